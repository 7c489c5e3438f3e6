import { describe, expect, test } from 'vitest';
import { Directory, memoryStore, policyOf } from '../../src/roles/index.js';
import { postgresSql, postgresStore } from '../../src/roles/postgres/index.js';
import { redisStore } from '../../src/roles/redis/index.js';
import { Tenant } from '../../src/roles/tenant.js';
import { allowing, define, dump, open } from './support.js';

const UNKNOWN = { bogus: true };

/** For each method, the arguments that come before its options. */
const TENANT_METHODS = {
  for: ['ana'],
  forRoles: [['r']],
  rolesOf: ['ana'],
  hasRole: ['ana', 'r'],
  usersOf: ['r'],
  whoCan: [{ action: 'a:b' }],
  putPolicy: ['p', allowing('a:b')],
  getPolicy: ['r'],
  listPolicies: [],
  deletePolicy: ['p'],
  putRole: ['s', {}],
  updateRole: ['r', (role) => role],
  grant: ['r', ['a:b'], ['*']],
  revoke: ['r', ['a:c'], ['*']],
  getRole: ['r'],
  listRoles: [],
  deleteRole: ['s'],
  putUser: ['ana', {}],
  getUser: ['ana'],
  listUsers: [],
  deleteUser: ['ana'],
  assign: ['ana', ['r']],
  unassign: ['ana', ['r']],
  attach: ['ana', ['r']],
  detach: ['ana', ['r']],
  setBoundary: [[]],
  getBoundary: [],
  deleteBoundary: [],
  history: [],
  restore: ['role', 'r', 'revision'],
  export: [],
  import: [{ format: 1 }],
  exportStream: [],
  importStream: ['{"format":2}\n{"end":0}'],
};
const DIRECTORY_METHODS = {
  tenant: ['acme'],
  listTenants: [],
  tenantsOf: ['ana'],
  deleteTenant: ['acme'],
  stats: [],
  upgrade: [],
  close: [],
};

describe.each([
  ['a tenant', Tenant, TENANT_METHODS, (directory) => directory.tenant('acme')],
  ['a directory', Directory, DIRECTORY_METHODS, (directory) => directory],
])('%s', (_, { prototype }, methods, targetIn) => {
  test('has no method that this table leaves out', () => {
    expect(Object.getOwnPropertyNames(prototype).sort()).toEqual(
      ['constructor', ...Object.keys(methods)].sort(),
    );
  });

  test.each(Object.entries(methods))('refuses an unknown option to %s', async (name, given) => {
    const store = memoryStore();
    const directory = open({ store });
    await define(directory, 'r', 'a:b');
    const before = await dump(store);
    await expect(async () => targetIn(directory)[name](...given, UNKNOWN)).rejects.toThrow(
      'Unknown option "bogus"',
    );
    expect(await dump(store)).toEqual(before);
  });
});

const unused = () => undefined;
test.each([
  ['Directory', () => new Directory({ store: memoryStore(), ...UNKNOWN })],
  ['memoryStore', () => memoryStore(UNKNOWN)],
  ['postgresStore', () => postgresStore({ query: unused, listen: unused }, UNKNOWN)],
  ['postgresSql', () => postgresSql(UNKNOWN)],
  ['redisStore', () => redisStore({ eval: unused, duplicate: unused, connect: unused }, UNKNOWN)],
  ['policyOf', () => policyOf(['a:b'], ['*'], UNKNOWN)],
])('%s refuses an unknown option', (_, call) => {
  expect(call).toThrow('Unknown option "bogus"');
});

test('for refuses boundaries, from the cache too, and says where they go', async () => {
  const directory = open();
  const boundaries = [allowing('a:b')];
  await directory.for('ana');
  await expect(directory.for('ana', { boundaries })).rejects.toThrow('.with({ boundaries })');
  await expect(directory.for('ana', boundaries)).rejects.toThrow(TypeError);
});

test('what a caller of callbacks adds is not taken for options', async () => {
  const directory = open();
  for (const name of ['for', 'rolesOf', 'getUser', 'getRole', 'getPolicy', 'tenant', 'tenantsOf'])
    expect(await Promise.all(['a', 'b'].map(directory[name], directory))).toHaveLength(2);
  expect(await directory.rolesOf('ana', {})).toEqual([]);
  // Node gives a signal's name to its listener, and Fastify gives itself to an onClose hook.
  await directory.close('SIGTERM');
  await directory.close({ close: unused, server: {} });
});
