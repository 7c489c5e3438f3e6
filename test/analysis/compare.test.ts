import { describe, expect, test } from 'vitest';
import { compare } from '../../src/analysis/index.js';
import { PBAC } from '../../src/index.js';
import { allow, deny, policy } from '../support/policies.js';
import { ALL, bothWays, doing, is, on, unless, when, whenAll, whenAny } from './policies.js';
import { checked } from './support.js';

// prettier-ignore
const NARROWER = {
  'action case': [doing('DOC:Read '), doing('doc:r*')],
  'actions that need two patterns': [doing('a?*'), doing('a?', 'a??*', 'b')],
  NotAction: [policy({ Effect: 'Allow', NotAction: 'iam:*' }), policy({ Effect: 'Allow', NotAction: 'iam:Create*' })],
  'a Deny on an action': [policy(allow(), deny({ Action: '*:delete' })), ALL],
  'a confined star': [on('arn:a:*:r:1:x'), on('arn:a:*:x')],
  'an escaped star': [on('a${*}'), on('a*')],
  'a code point': [on('😀'), on('?')],
  NotResource: [on('a/*'), policy({ Effect: 'Allow', Action: '*', NotResource: 'b/*' })],
  'a variable': [on('home/${user:id}/docs/*'), on('home/${user:id}/*')],
  'a variable under a star': [on('home/${user:id}/*'), on('home/*')],
  'a variable that may be empty': [on('a${v}b?*'), on('a${v}b*')],
  'variables side by side': [on('${a}${b}/x'), on('${a}${b}/*')],
  'a default': [on('t/${u:t}'), on("t/${u:t, 'shared'}")],
  'a pinned variable': [policy(allow({ Resource: 'h/${v}', Condition: is('StringEquals', 'ana', 'v') })), on('h/a*')],
  'a variable under a condition': [policy(allow({ Resource: 'h/${a}', Condition: is('StringLike', 'x', 'a') })), on('h/${a}')],
  'a key equal to a variable': [policy(allow({ Resource: 'h/${a}', Condition: is('StringEquals', '${a}', 'b') })), on('h/${b}')],
  'an unreadable variable arms a Deny': [policy(allow({ Resource: 'a' }), deny({ Resource: 'b/${v}' })), on('a')],
  principals: [policy(allow({ Principal: { User: 'ana' } })), policy(allow({ Principal: { User: '*' } }))],
  'the anonymous caller': [policy(allow({ Principal: { User: '*' } })), policy(allow({ Principal: '*' }))],
  'an unreadable principal': [policy(allow(), deny({ NotPrincipal: { User: 'a' } })), policy(allow({ Principal: { User: ['a', 'b'] } }))],
  'a field beneath': [policy(allow({ Field: 'a.b' })), policy(allow({ Field: 'a' }))],
  'the record as such': [policy(allow(), deny({ Field: '*' })), policy(allow(), deny({ Field: '?*' }))],
  IfExists: [when('StringEquals', 'a'), when('StringEqualsIfExists', 'a')],
  'letter case': [when('StringEquals', ['É', 'é']), when('StringEqualsIgnoreCase', ['é', 'b'])],
  'the Kelvin sign': [when('StringEquals', ['k', 'K']), when('StringEqualsIgnoreCase', 'k')],
  'caseless text with a variable': [when('StringEquals', '${v}'), when('StringEqualsIgnoreCase', '${v}')],
  'a number as text': [when('ArnLike', '1'), when('StringLike', '1')],
  'text as a number': [when('StringEquals', '5'), when('NumericLessThan', 6)],
  numbers: [when('NumericLessThan', 10), when('NumericLessThanEquals', 10)],
  'a narrow gap': [when('NumericLessThanEquals', 0.1), when('NumericLessThan', 0.11)],
  'huge integers': [when('NumericLessThan', '9007199254740993'), when('NumericLessThan', '9007199254740994')],
  'a chain of variables': [whenAll({ NumericLessThan: { a: '${b}', b: 5 } }), when('NumericLessThan', 5, 'a')],
  dates: [when('DateLessThan', '2026'), when('DateLessThan', '2026-01-01T00:00:00.001Z')],
  booleans: [when('StringEquals', 'true'), when('Bool', true)],
  bytes: [when('BinaryEquals', 'YQ=='), when('BinaryNotEquals', 'Yg==')],
  addresses: [when('IpAddress', '10.1.0.0/16'), when('IpAddress', '10.0.0.0/8')],
  IPv6: [when('IpAddress', '0.0.0.0/0'), when('NotIpAddress', '2001:db8::/32')],
  'the empty text': [when('StringEquals', ''), when('StringLike', '*')],
  'a list of one': [when('StringEquals', 'a'), when('ForAnyValue:StringEquals', 'a')],
  'all values': [when('ForAllValues:StringEquals', 'a'), when('ForAllValues:StringLike', 'a*')],
  'a list in a variable': [when('StringEquals', '${l}'), when('ForAnyValue:StringLike', '${l}')],
  'a value of no type': [when('StringLike', '*'), when('Null', false)],
  'a key that Null cannot read': [whenAny(is('Null', true), is('Null', false)), ALL],
  'the same, with a one-letter name': [whenAny(is('Null', true, 'k'), is('Null', false, 'k')), ALL],
};

// prettier-ignore
const EQUAL = {
  'a star and its cases': [on('a*'), on('a', 'a?*')],
  'two halves of a range': [when('IpAddress', '10.0.0.0/8'), when('IpAddress', ['10.0.0.0/9', '10.128.0.0/9'])],
  'a mapped range': [when('IpAddress', '10.0.0.0/8'), when('IpAddress', '::ffff:10.0.0.0/104')],
  'an Allow and a Deny': [when('IpAddress', '10.0.0.0/8'), unless('NotIpAddress', '10.0.0.0/8')],
  'two forms of a date': [when('DateEquals', '2026-03-01T12:00:00Z'), when('DateEquals', 1772366400)],
  'no number is an ARN': [when('StringLike', 'arn:*'), when('ArnLike', 'arn:*')],
  'both booleans': [when('Bool', [true, false]), whenAny(is('Bool', 'TRUE'), is('Bool', 'false'))],
  'all, and none that is not': [when('ForAllValues:StringEquals', 'a'), unless('ForAnyValue:StringNotEquals', 'a')],
};

// prettier-ignore
const APART = {
  'a colon in a variable': [on('arn:a:s:${v}:1:x'), on('arn:a:s:*:1:x')],
  'two variables': [on('h/${a}'), on('h/${b}')],
  'two spellings of a key': [when('StringEquals', 'a', 'u:k'), when('StringEquals', 'a', 'U:K')],
  'a key beneath another': [when('Null', false, 'u'), when('Null', false, 'u:k')],
  'a variable and plain text': [on('${v}'), { ...on('${v}'), Version: '2008-10-17' }],
  'a Deny that a variable arms': [on('home/*'), policy(allow(), deny({ Resource: 'tmp/${user:id}' }))],
  'the empty list': [when('ForAllValues:StringEquals', 'a'), when('ForAnyValue:StringEquals', 'a')],
  'equality with a list': [when('StringEquals', '${b}', 'a'), when('StringEquals', '${a}', 'b')],
  'caseless text around a variable': [when('StringEqualsIgnoreCase', '${v}@a'), when('StringEqualsIgnoreCase', '${v}@b')],
};

describe('what is proved', () => {
  test.each(Object.entries(NARROWER))('narrower: %s', (_, pair) => {
    expect(bothWays(...pair)).toEqual(['within', 'exceeds']);
  });
  test.each(Object.entries(EQUAL))('equal: %s', (_, pair) => {
    expect(bothWays(...pair)).toEqual(['within', 'within']);
  });
  test.each(Object.entries(APART))('apart: %s', (_, pair) => {
    expect(bothWays(...pair)).toEqual(['exceeds', 'exceeds']);
  });

  test.each([
    ['${v}?', '${v}*', { v: '\ud83d' }],
    ['${v}${w}', '${v}*', { v: '\ud83d', w: '\ude00' }],
    ['\ud83d?', '\ud83d*', {}],
  ])('half a surrogate pair keeps %j from being within %j', (narrow, wide, context) => {
    const request = { action: 'a', resource: '😀', context };
    const differs = new PBAC(on(narrow)).evaluate(request) && !new PBAC(on(wide)).evaluate(request);
    expect(differs).toBe(true);
    expect(checked(on(narrow), on(wide)).result).not.toBe('within');
  });

  test('an action pattern with half a surrogate pair', () => {
    expect(checked(doing('\ud83d?'), doing('\ud83d*')).result).toBe('unknown');
  });

  test('no policies allow nothing', () => {
    expect(bothWays([], ALL)).toEqual(['within', 'exceeds']);
  });
});

describe('examples', () => {
  test('name the statement as an explanation does', () => {
    const second = {
      ...policy(allow({ Action: 'a' }), allow({ Sid: 'Wide', Action: 'S3:Get*' })),
      Id: 'p',
    };
    expect(checked([doing('a'), second], doing('a'))).toEqual({
      result: 'exceeds',
      request: { action: 'S3:Getx', resource: 'x' },
      statement: { document: 1, policy: 'p', index: 1, sid: 'Wide' },
    });
  });

  // prettier-ignore
  test.each([
    [when('NumericLessThan', 1000), when('NumericLessThan', 500), 500],
    [when('DateLessThan', '2027'), when('DateLessThan', '2026'), '2026-01-01T00:00:00Z'],
    [when('IpAddress', '10.0.0.0/8'), when('IpAddress', '10.0.0.0/9'), '10.128.0.1'],
    [ALL, when('Bool', true), false],
    [ALL, when('ForAllValues:StringEquals', 'a'), ['x']],
    [whenAny(is('StringLike', 'a*'), is('Null', false)), when('StringLike', 'a*'), 'x'],
  ])('have well-typed values (%#)', (candidate, ceiling, value) => {
    expect(checked(candidate, ceiling).request.context).toEqual({ 'u:k': value });
  });

  test('prefer a well-typed request under a later action', () => {
    const candidate = policy(allow({ Action: ['a', 'b'] }));
    const ceiling = policy(
      allow(),
      deny({ Action: 'a', Resource: 'z${v}', Condition: { StringNotLike: { v: '*' } } }),
      deny({ Action: 'b', Condition: is('Bool', true) }),
    );
    expect(checked(candidate, ceiling).request).toMatchObject({
      action: 'b',
      context: { 'u:k': true },
    });
  });

  test('are plain JSON, unless only a function or a Date will do', () => {
    const tables = Object.entries({ ...NARROWER, ...APART });
    const odd = tables.filter(([, [narrow, wide]]) => {
      const { request } = compare(wide, narrow);
      const copy = JSON.parse(JSON.stringify(request));
      return !new PBAC(wide).evaluate(copy) || new PBAC(narrow).evaluate(copy);
    });
    expect(odd.map(([name]) => name)).toEqual(['the same, with a one-letter name']);
  });

  test('may use a key named __proto__', () => {
    const candidate = JSON.parse(
      '{"Statement":{"Effect":"Allow","Action":"*","Condition":{"Bool":{"__proto__":true}}}}',
    );
    expect(JSON.stringify(checked(candidate, []).request.context)).toBe('{"__proto__":true}');
  });
});
