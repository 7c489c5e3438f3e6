import { expect, test } from 'vitest';
import { policySchema } from '../../src/review/index.js';
import { folderWith } from '../files/folder.js';
import { allow, deny, policy } from '../support/policies.js';
import { shell } from './pbac.js';

const doc = (Action, rest?) => allow({ Action, Resource: 'doc/*', ...rest });
const catalog = { actions: { 'doc:read': {}, 'doc:edit': {} }, keys: { 'user:id': 'string' } };
const source = JSON.stringify(catalog);
const operator = '{ Shorter: (text, most) => text.length < most }';
const importModel = `import { defineModel } from '${new URL('../../dist/model.mjs', import.meta.url)}';`;
const model = `defineModel({
  resources: { doc: { actions: ['read'], attributes: { id: 'string' } } },
  operators: ${operator},
})`;
const cwd = folderWith({
  'read.json': policy(doc('doc:read')),
  'twice.json': [policy(doc('doc:read')), policy(doc('doc:read'))],
  'plan.json': policy(doc('doc:*'), deny({ Condition: { Bool: { 'user:locked': true } } })),
  'site.json': policy(allow(), deny({ Resource: '/admin/*' })),
  'admin.json': policy(allow({ Action: 'http:GET', Resource: '/Admin/*' })),
  'own.json': policy(doc('doc:read', { Condition: { Shorter: { 'user:id': 9 } } })),
  'odd.json': policy(doc('a\u001b[2J', { Resource: 'b\u009b' })),
  'kind.json': policy(doc('doc:read', { Condition: { StringEquals: { 'doc:kind': 'a' } } })),
  'lists.yaml':
    '- action: doc:read\n  resource: doc/${doc:id}\n  backEnd: mysql\n  columns: { doc:id: { column: id, type: string } }',
  'bad-lists.yaml': '- { action: doc:read, columns: {}, backEnd: oracle }',
  'catalog.json': catalog,
  'stray.yaml':
    'keys: { user:id: string }\nactions:\n  a: { keys: [user:id] }\n  b: { keys: [usr:id] }',
  'named.mjs': `export const catalog = ${source}; export const conditions = ${operator};`,
  'default.mjs': `export default ${source}; export const conditions = ${operator};`,
  'common.cjs': `module.exports = { catalog: ${source}, conditions: ${operator} };`,
  'model.mjs': `${importModel} export const model = ${model};`,
  'default-model.mjs': `${importModel} export default ${model};`,
  'empty.mjs': 'export const other = 1;',
});
const run = (line) => shell(cwd, `pbac ${line}`);

test.concurrent.each([
  ['validate read.json --within plan.json', 1, '[exceeds-ceiling]'],
  ['validate read.json --within plan.json --enforced', 0, 'within the ceiling'],
  ['validate admin.json --within site.json --paths', 1, '"/Admin/x"'],
  ['validate twice.json --strict', 0, 'of document 0 covers all that it does. [redundant]'],
  ['validate twice.json --warning redundant=error', 1, '[redundant]'],
  ['validate read.json kind.json --lists lists.yaml', 1, '1 of 2 files invalid'],
  ['validate own.json --catalog named.mjs', 0, 'valid'],
  ['validate own.json --catalog default.mjs', 0, 'valid'],
  ['validate own.json --catalog common.cjs', 0, 'valid'],
  ['validate own.json --catalog model.mjs', 0, 'valid'],
  ['validate own.json --catalog default-model.mjs', 0, 'valid'],
  ['validate kind.json --catalog model.mjs', 1, '[unknown-key]'],
  ['describe read.json --catalog catalog.json', 0, 'doc:edit  never'],
  ['describe odd.json', 0, 'May perform "a\\u001b[2J" on "b\\u009b".\n\na\\u001b[2J'],
])('%s', async (line, code, output) =>
  expect(await run(line)).toMatchObject({ code, stdout: expect.stringContaining(output) }),
);

test.concurrent.each([
  ['validate read.json --lists bad-lists.yaml', 'bad-lists.yaml:1:3'],
  ['validate read.json --catalog stray.yaml', 'stray.yaml:4:3'],
  ['validate read.json --catalog empty.mjs', 'must export "catalog"'],
  ['validate read.json --catalog missing.mjs', 'Cannot load the catalog "missing.mjs"'],
  ['describe read.json --catalog catalog.json --action doc:raed', 'Did you mean "doc:read"?'],
  ['schema', 'Name a catalog'],
])('exit 2: %s', async (line, message) =>
  expect(await run(line)).toMatchObject({ code: 2, stderr: expect.stringContaining(message) }),
);

test('describe places each statement', async () => {
  const { grants } = JSON.parse(
    (await run('describe read.json --boundary plan.json --format json')).stdout,
  );
  expect(grants).toMatchObject([
    {
      access: 'sometimes',
      statements: [{ file: 'read.json' }, { file: 'plan.json', boundary: 0 }, { effect: 'Deny' }],
    },
  ]);
});

test('schema prints what policySchema gives', async () =>
  expect(JSON.parse((await run('schema --catalog catalog.json')).stdout)).toEqual(
    policySchema(catalog),
  ));
