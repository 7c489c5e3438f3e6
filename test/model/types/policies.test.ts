// The compiler and the catalog check state the same rules twice, so this holds them equal.
import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { expect, it, onTestFinished } from 'vitest';
import { Registry } from '../../../conditions/registry.js';
import { defineModel } from '../../../src/model/index.js';
import { scratchFor } from '../../support/doc-examples.js';
import { compile } from './compile.js';

const TYPES = ['string', 'integer', 'number', 'boolean', 'date', 'uuid', 'ip', 'arn', 'binary'];
const definition = {
  context: { user: { teams: 'string[]' }, env: Object.fromEntries(TYPES.map((one) => [one, one])) },
  resources: {
    billing: { actions: ['view'] },
    org: { attributes: { id: 'string' } },
    person: { parent: 'org', attributes: { id: 'string' } },
    folder: {
      actions: ['read'],
      attributes: { id: 'string', sizes: 'number[]?' },
      relations: {
        owner: { one: 'person?', as: 'keeper' },
        shares: { many: { userId: 'string', level: ['view', 'Edit'] } },
      },
    },
    doc: {
      parent: 'folder',
      actions: { read: {}, create: {}, export: { kind: 'no-record' } },
      attributes: { id: 'integer', state: ['draft', 'final', null] },
      fields: ['title', 'place.city'],
    },
  },
};

const VALUES = {
  // A key may be a uuid, and only the run time checks the form of those.
  String: 'abcdef00-0000-4000-8000-000000000000',
  Arn: 'a',
  Numeric: 1,
  Date: '2030-01-01',
  Bool: true,
  Null: true,
  Binary: 'YQ==',
  Ip: '10.0.0.1',
  Member: { Null: { userId: false } },
};
const valueFor = (operator) => VALUES[new RegExp(Object.keys(VALUES).join('|')).exec(operator)[0]];
const pairs = (ones, others, make) =>
  ones.flatMap((one) => others.map((other) => make(one, other)));
const on = (Action, more = {}) => ({ Effect: 'Deny', Action, ...more });
const testOf = (operator, key, value = valueFor(operator), Action = 'doc:read') =>
  on(Action, { Condition: { [operator]: { [key]: value } } });

const ALL_OPERATORS = new Registry().names();
const SOME_OPERATORS = [
  'StringEquals',
  'ArnLike',
  'NumericLessThan',
  'DateEquals',
  'Bool',
  'Null',
  'BinaryEquals',
  'NotIpAddress',
  'ForAnyValue:StringLike',
  'ForAllValues:NumericEquals',
];
const KEYS = [
  ...TYPES.map((type) => `env:${type}`),
  'user:teams',
  'user:roles',
  'req:CurrentTime',
  'folder:sizes',
  'folder:shares',
  'folder:shares.userId',
  'folder:shares/userId',
  'folder:shares.nobody',
  'doc:title',
  'id',
];
const ACTIONS = [
  '*',
  'doc:*',
  '*:read',
  'd?c:re*',
  'doc:create',
  'doc:export',
  'folder:read',
  'billing:view',
  'pbac:*',
  'pbac:Read',
  'doc:raed',
  'dok:*',
  '*:raed',
  ['billing:view', 'doc:read'],
];
const SOME_ACTIONS = ACTIONS.filter((pattern) => pattern !== '*');
const SCOPED_KEYS = [
  'doc:id',
  'folder:id',
  'keeper:id',
  'owner:id',
  'person:id',
  'org:id',
  'user:id',
  'pbac:user',
];
const RESOURCES = [
  '*',
  'doc/*',
  'doc/1',
  'do*',
  'doc',
  'docs/1',
  'folder/${user:id}',
  'doc/${user:teams}',
  'doc/${user:di}',
  '${user:id}',
  'billing',
  'billing/1',
  'role/a',
];

const STATEMENTS = [
  ...pairs(ALL_OPERATORS, ['env:string', 'env:number', 'env:date'], testOf),
  ...[
    'NullIfExists',
    'AnyMemberIfExists',
    'ForAnyValue:AnyMember',
    'ForAnyValues:Bool',
    'NotBool',
  ].map((operator) => testOf(operator, 'folder:shares')),
  ...pairs([...SOME_OPERATORS, 'AnyMember', 'NoMember', 'EveryMember'], KEYS, testOf),
  ...pairs(ACTIONS, SCOPED_KEYS, (Action, key) => testOf('Null', key, true, Action)),
  ...pairs(SOME_ACTIONS, SCOPED_KEYS, (NotAction, key) => ({
    Effect: 'Deny',
    NotAction,
    Condition: { Null: { [key]: true } },
  })),
  ...pairs(
    ACTIONS,
    ['*', 'title', 'ti*', 'place', 'place.city', 'place.*', 'place.zip', 'title.en', 'sizes'],
    (Action, Field) => on(Action, { Field }),
  ),
  ...pairs(ACTIONS, RESOURCES, (Action, Resource) => on(Action, { Resource })),
  ...pairs(
    ['StringEquals', 'StringNotEqualsIgnoreCase', 'StringNotLike'],
    ['draft', 'DRAFT', 'dr*', 'drat', 'x*', 1, ['final', 'done'], '${user:id}'],
    (operator, value) => testOf(operator, 'doc:state', value),
  ),
  ...pairs(
    [
      ['Bool', 'env:boolean'],
      ['Null', 'doc:id'],
      ['NumericEquals', 'env:number'],
    ],
    [true, 'false', 'TRUE', 'no', 0, 2, '1.5', null],
    ([operator, key], value) => testOf(operator, key, value),
  ),
  ...pairs(
    [
      ['StringEquals', 'env:string'],
      ['NumericEquals', 'env:number'],
      ['DateLessThan', 'env:date'],
    ],
    KEYS,
    ([operator, key], variable) => testOf(operator, key, `\${${variable}}`),
  ),
  ...pairs(
    ['a-${KEY}', '$<KEY>', "${ KEY, 'a, b' }", '${user:id}${KEY}', '${*}$<KEY>-${$}'],
    KEYS,
    (text, key) => testOf('StringLike', 'env:string', text.replace('KEY', key)),
  ),
  ...[{ level: 'Edit' }, { level: 'edit' }, { userId: '${folder:id}' }, { 'user:id': 'a' }].map(
    (StringEquals) => testOf('AnyMember', 'folder:shares', { StringEquals }),
  ),
];

it('the compiler refuses a statement exactly if the catalog does', () => {
  const model = defineModel(definition);
  const faultOf = (statement) => {
    try {
      return void model.policy(statement);
    } catch (error) {
      return error.message;
    }
  };
  const folder = scratchFor('docs/policies.md');
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const file = join(folder, 'policies.mts');
  const calls = STATEMENTS.map((statement) => `model.policy(${JSON.stringify(statement)});`);
  const head = `import { defineModel } from 'pbac-engine/model';\nconst model = defineModel(${JSON.stringify(definition)});`;
  writeFileSync(file, [head, ...calls].join('\n'));

  const [lines] = compile(ts, [file]).values();
  const errors = new Map(lines.map(({ code, errors }) => [code, errors[0]]));
  const verdicts = calls.map((call, at) => [call, errors.get(call), faultOf(STATEMENTS[at])]);
  expect(verdicts.filter(([, compiled, run]) => !compiled !== !run)).toEqual([]);
  expect(errors.size).toBeGreaterThan(calls.length / 4);
  expect(errors.size).toBeLessThan((calls.length * 3) / 4);
});
