import { describe, expect, test, vi } from 'vitest';
import { StringMatches } from '../../conditions/index.js';
import { compare } from '../../src/analysis/index.js';
import { defineCatalog, PBAC, PolicyError } from '../../src/index.js';
import { allow, policy } from '../support/policies.js';
import { ALL, bothWays, doing, is, on, when, whenAny } from './policies.js';
import { checked } from './support.js';

describe('engines', () => {
  test('boundaries count on both sides', () => {
    const bounded = new PBAC(ALL, { boundaries: [doing('doc:*'), on('a*')] });
    expect(bothWays(bounded, doing('doc:*'))).toEqual(['within', 'exceeds']);
    expect(bothWays(new PBAC(ALL, { boundaries: [[]] }), [])).toEqual(['within', 'within']);
  });

  test('a bound context and principal count on their own side', () => {
    const home = new PBAC(on('h/${user:id}/*'));
    const ana = home.with({ context: { user: { id: 'ana' } } });
    expect(bothWays(ana, on('h/ana/*'))).toEqual(['within', 'within']);
    expect(bothWays(ana, home)).toEqual(['exceeds', 'exceeds']);
    const staff = new PBAC(policy(allow({ Principal: { Role: 'staff' } })));
    expect(bothWays(staff, staff.with({ principal: { Role: 'staff' } }))).toEqual([
      'within',
      'exceeds',
    ]);
    const teams = new PBAC(when('StringEquals', '${teams}')).with({
      context: { teams: new Set(['a', 'b']) },
    });
    expect(bothWays(teams, when('StringEquals', ['b', 'a']))).toEqual(['within', 'within']);
  });

  test('a lazy bound value may be anything, and is not called', () => {
    const user = vi.fn(() => ({ id: 'ana' }));
    const view = new PBAC(on('h/${user:id}')).with({ context: { user } });
    expect(compare(view, []).result).toBe('unknown');
    expect(compare(view, on('h/*')).result).toBe('within');
    expect(user).not.toHaveBeenCalled();
  });

  test('replays are not audited', () => {
    const onDecision = vi.fn();
    expect(compare(new PBAC(ALL, { onDecision }), new PBAC([], { onDecision })).result).toBe(
      'exceeds',
    );
    expect(onDecision).not.toHaveBeenCalled();
  });

  test.each(['requestString', 'requestList', 'work'])('a ceiling with a lower %s', (name) => {
    const strict = new PBAC(ALL, { limits: { [name]: 500 } });
    expect(compare(new PBAC(ALL), strict)).toEqual({
      result: 'unknown',
      reason: expect.stringContaining(name),
    });
    expect(compare(strict, new PBAC(ALL)).result).toBe('within');
    expect(compare(ALL, strict).result).toBe('within');
  });

  test('a bound value past a limit is unreadable', () => {
    const pbac = new PBAC(when('StringLike', '*'), { limits: { requestString: 5 } });
    expect(compare(pbac.with({ context: { 'u:k': 'too long' } }), []).result).toBe('within');
  });
});

describe('custom operators', () => {
  const options = { conditions: { StringMatches, Even: (value) => value % 2 === 0 } };

  test('do no harm where they do not matter', () => {
    const narrow = policy(allow({ Resource: 'a/b', Condition: is('Even', true) }));
    expect(checked(narrow, on('a/*'), options).result).toBe('within');
    expect(checked(narrow, when('Even', true), options).result).toBe('within');
    expect(checked(narrow, new PBAC(when('Even', true), options), options).result).toBe('unknown');
    expect(compare(narrow, new PBAC(when('Even', true), options)).result).toBe('within');
  });

  test('are named where they do', () => {
    expect(compare(when('StringMatches', 'a+'), when('StringMatches', 'a*'), options)).toEqual({
      result: 'unknown',
      reason: 'The answer depends on the custom operator "StringMatches".',
    });
  });

  test('of one name may differ between engines', () => {
    const engine = (Is) => new PBAC(when('Is', 'a'), { conditions: { Is } });
    expect(
      checked(
        engine(() => true),
        engine(() => false),
      ).result,
    ).toBe('exceeds');
    expect(
      checked(
        engine(() => true),
        engine((value) => value !== 'rare'),
      ).result,
    ).toBe('unknown');
  });

  test('that two engines share are the same', () => {
    const engine = (Resource) =>
      new PBAC(policy(allow({ Resource, Condition: is('StringMatches', 'a+') })), options);
    expect(checked(engine('a'), engine('a*')).result).toBe('within');
  });
});

describe('a catalog', () => {
  const catalog = defineCatalog({
    actions: { 'doc:Read': { resource: 'doc/*' }, 'doc:List': {} },
    keys: { 'u:k': 'number', 'u:l': 'string[]', 'u:ip': 'ip', 'u:net': 'ip' },
  });

  test.each([
    ['actions', ALL, doing('doc:read', 'doc:list')],
    ['resources', doing('doc:read'), on('doc/*')],
    ['types', when('Null', false), whenAny(is('NumericLessThan', 1), is('NumericGreaterThan', 0))],
    ['lists', ALL, when('ForAllValues:StringLike', '*', 'u:l')],
  ])('narrows %s', (_, candidate, ceiling) => {
    expect(checked(candidate, ceiling).result).toBe('exceeds');
    expect(checked(candidate, ceiling, { catalog }).result).toBe('within');
  });

  test('gives its spelling and types to the example', () => {
    expect(checked(when('Null', false), [], { catalog }).request).toEqual({
      action: 'doc:Read',
      resource: 'doc/x',
      context: { 'u:k': 1 },
    });
  });

  test('leaves keys optional, and those that it lacks free', () => {
    expect(checked(ALL, when('Null', false), { catalog }).result).toBe('exceeds');
    expect(checked(ALL, when('StringLikeIfExists', '*', 'other'), { catalog }).result).toBe(
      'exceeds',
    );
  });

  test('lets an address that serves as a range be one', () => {
    const ceiling = when('IpAddress', ['0.0.0.0/0', '::/0'], 'u:net');
    expect(checked(when('IpAddress', '${u:net}', 'u:ip'), ceiling, { catalog }).result).toBe(
      'exceeds',
    );
  });

  test('of an engine narrows nothing, as in evaluate', () => {
    expect(checked(new PBAC(ALL, { catalog }), doing('doc:*')).result).toBe('exceeds');
  });
});

describe('bad input', () => {
  test.each([
    [{ step: 5 }, 'Did you mean "steps"?'],
    [{ steps: 0 }, '"steps" must be a whole number'],
    [{ catalog: { actions: [] } }, 'must be objects'],
    [{ limits: { star: 1 } }, 'Unknown limit'],
    [null, 'Expected an object'],
  ])('options %j', (options, message) => {
    expect(() => compare(ALL, ALL, options)).toThrow(message);
  });

  test.each([[undefined], [null], ['{}'], [{ Statement: { Effect: 'Allow' } }]])(
    'policy %j',
    (bad) => {
      expect(() => compare(bad, ALL)).toThrow(PolicyError);
      expect(() => compare(ALL, bad)).toThrow(PolicyError);
    },
  );
});
