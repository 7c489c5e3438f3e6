import { describe, expect, test } from 'vitest';
import { defineCatalog, PBAC } from '../../src/index.js';
import { allow, deny, policy } from '../support/policies.js';
import { allowing, can, define, denying, open, refusal } from './support.js';

async function withEveryone(document, options) {
  const directory = open(options);
  await directory.putPolicy('all', document);
  await directory.putRole('everyone', { policies: ['all'] });
  return directory;
}

describe('for', () => {
  test('binds the id, the tenant, all roles and the principal', async () => {
    const events = [];
    const Condition = { 'ForAnyValue:StringEquals': { 'user:roles': 'base' } };
    const directory = await withEveryone(
      allowing('a:b', { Resource: '${user:tenant}/${user:id}', Condition }),
      { onDecision: (event) => events.push(event) },
    );
    const acme = directory.tenant('acme');
    await directory.putRole('base', {});
    await acme.putRole('left', { inherits: ['base'] });
    await acme.putRole('right', { inherits: ['base'] });
    await acme.putRole('top', { inherits: ['left', 'right'] });
    await acme.assign('ana', ['top']);
    expect(await can(acme, 'ana', 'a:b', { resource: 'acme/ana' })).toBe(true);
    expect(await can(acme, 'ana', 'a:b', { resource: 'acme/bo' })).toBe(false);
    expect(await can(acme, 'bo', 'a:b', { resource: 'acme/bo' })).toBe(false);
    const Role = ['base', 'everyone', 'left', 'right', 'top'];
    expect(events[0].principal).toEqual({ User: 'ana', Role });
    expect(await acme.rolesOf('ana')).toEqual(Role);
    expect([await acme.hasRole('ana', 'base'), await acme.hasRole('bo', 'base')]).toEqual([
      true,
      false,
    ]);
  });

  test.each(['user:id', 'USER:ID', 'user.id', 'user/tenant', 'user:tenant', 'user:roles'])(
    'lets no request supply %s',
    async (key) => {
      const document = allowing('a:b', {
        Condition: { 'ForAnyValue:StringEquals': { [key]: 'x' } },
      });
      const directory = await withEveryone(document);
      const engines = [directory.for(undefined), directory.for('ana'), directory.forRoles([])];
      for (const context of [{ [key]: 'x' }, { user: { id: 'x', tenant: 'x', roles: ['x'] } }]) {
        expect(new PBAC(document).evaluate({ action: 'a:b', context })).toBe(true);
        for (const pbac of await Promise.all(engines)) {
          expect(pbac.evaluate({ action: 'a:b', context })).toBe(false);
          expect(pbac.with({ context }).evaluate({ action: 'a:b' })).toBe(false);
          expect(PBAC.fromJSON(pbac.toJSON()).evaluate({ action: 'a:b', context })).toBe(false);
        }
      }
    },
  );

  test('lets no request supply a principal, and leaves other keys to it', async () => {
    const directory = await withEveryone(
      policy(
        allow({ Action: 'a:own', Principal: { User: '*' } }),
        allow({ Action: 'a:team', Condition: { StringEquals: { 'user:team': 'x' } } }),
      ),
    );
    const request = { principal: { User: 'ana' }, context: { user: { team: 'x' } } };
    expect((await directory.for(null)).allowedActions(request, ['a:own', 'a:team'])).toEqual([
      'a:team',
    ]);
  });

  test('applies everyone to all, and authenticated to those with an id', async () => {
    const directory = open();
    const acme = directory.tenant('acme');
    const allowed = async (pbac) => (await pbac).allowedActions({}, ['a:all', 'a:known']);
    expect(await allowed(acme.for('stranger'))).toEqual([]);
    await define(directory, 'everyone', 'a:all');
    await define(acme, 'authenticated', 'a:known');
    expect(await allowed(acme.for(undefined))).toEqual(['a:all']);
    for (const pbac of [
      acme.for('stranger'),
      acme.for('undefined'),
      acme.for(0),
      acme.forRoles([]),
    ])
      expect(await allowed(pbac)).toEqual(['a:all', 'a:known']);
    expect(await allowed(directory.for('stranger'))).toEqual(['a:all']);
  });

  test('takes a number for its digits, and refuses what is no id', async () => {
    const directory = open();
    await define(directory, 'viewer', 'a:b');
    await directory.tenant(7).assign(42, ['viewer']);
    for (const id of [42, 42n, '42'])
      expect(await can(directory.tenant('7'), id, 'a:b')).toBe(true);
    const tooLong = ['a'.repeat(257), '€'.repeat(86)];
    for (const id of [
      '',
      1.5,
      NaN,
      2 ** 53,
      {},
      ['42'],
      true,
      'a\0',
      'a\n',
      '\ud800',
      ...tooLong,
    ]) {
      await expect(directory.for(id)).rejects.toThrow(TypeError);
      await expect(directory.assign(id, ['viewer'])).rejects.toThrow(TypeError);
      expect(() => directory.tenant(id)).toThrow(TypeError);
    }
    for (const missing of [undefined, null]) {
      expect(() => directory.tenant(missing)).toThrow('tenant name must be a string');
      await expect(directory.assign(missing, ['viewer'])).rejects.toThrow('user id must be');
    }
  });

  test('gives a view that cannot change what other callers get', async () => {
    const onDecision = ({ principal }) => Reflect.set(principal.Role, 1, 'admin');
    const directory = await withEveryone(allowing('a:b', { Principal: { Role: 'admin' } }), {
      onDecision,
    });
    const pbac = await directory.for('ana');
    expect(() => pbac.add(allowing('*'))).toThrow('A view cannot take policies');
    pbac.evaluate({ action: 'a:b' });
    pbac.evaluate = () => true;
    (await directory.rolesOf('ana')).push('admin');
    (await directory.getPolicy('all')).document.Statement[0].Principal = '*';
    expect([await can(directory, 'ana', 'a:b'), await can(directory, 'bo', 'a:b')]).toEqual([
      false,
      false,
    ]);
  });

  test('explains by the stored name', async () => {
    const directory = await withEveryone({ ...policy(deny()), Id: 'written-id' });
    const explanation = JSON.stringify((await directory.for('ana')).explain({ action: 'a:b' }));
    expect(explanation).toContain('"all"');
    expect(explanation).not.toContain('written-id');
  });

  test('passes on the catalog, custom operators and limits', async () => {
    const directory = await withEveryone(allowing('a:b', { Condition: { Twice: { n: 2 } } }), {
      catalog: defineCatalog({ actions: { 'a:b': {}, 'a:c': {} }, keys: { n: 'number' } }),
      conditions: { Twice: (value, wanted) => value === 2 * wanted },
      limits: { requestString: 20 },
    });
    const pbac = await directory.for('ana');
    expect(pbac.allowedActions({ context: { n: 4 } })).toEqual(['a:b']);
    expect(pbac.allowedActions({ context: { n: 4 }, resource: 'r'.repeat(21) })).toEqual([]);
  });
});

describe('forRoles', () => {
  test('uses the given roles in place of the stored ones', async () => {
    const directory = open();
    await directory.putPolicy('own', allowing('a:own', { Resource: '${user:id}' }));
    await directory.putRole('base', { policies: ['own'] });
    await directory.putRole('member', { inherits: ['base'] });
    await define(directory, 'admin', 'a:admin');
    await directory.assign('ana', ['admin']);
    const allowed = async (pbac) =>
      (await pbac).allowedActions({ resource: 'ana' }, ['a:own', 'a:admin']);
    expect(await allowed(directory.for('ana'))).toEqual(['a:admin']);
    expect(await allowed(directory.forRoles(['member'], { user: 'ana' }))).toEqual(['a:own']);
    expect(await allowed(directory.forRoles(['member']))).toEqual([]);
    expect(await allowed(directory.for('ana'))).toEqual(['a:admin']);
  });

  test('refuses an unknown role unless told to skip it, and then does not bind it', async () => {
    const directory = await withEveryone(allowing('a:b', { Principal: { Role: 'ghost' } }));
    const pbac = await directory.forRoles(['ghost'], { ignoreUnknown: true });
    expect(pbac.evaluate({ action: 'a:b' })).toBe(false);
    await refusal(directory.forRoles(['ghost']), 'not-found', '"ghost"');
    for (const roles of ['admin', undefined, [undefined], new Array(1)])
      await expect(directory.forRoles(roles)).rejects.toThrow(TypeError);
    await expect(directory.forRoles([], { ignoreUnknown: 'false' })).rejects.toThrow(TypeError);
  });

  test('sees a change to a role at once', async () => {
    const acme = open().tenant('acme');
    await define(acme, 'viewer', 'a:b');
    expect((await acme.forRoles(['viewer'])).evaluate({ action: 'a:b' })).toBe(true);
    await acme.putPolicy('viewer', denying('a:b'));
    expect((await acme.forRoles(['viewer'])).evaluate({ action: 'a:b' })).toBe(false);
  });
});
