import { expect, test } from 'vitest';
import * as analysis from '../../src/analysis/index.js';
import { PBAC } from '../../src/index.js';
import { toPrisma } from '../../src/query/index.js';
import * as review from '../../src/review/index.js';
import { allow, policy } from '../support/policies.js';
import { catalog } from './support.js';

const document = policy(allow());
const FUNCTIONS = { ...analysis, ...review, toPrisma };
/** The arguments of each function, up to its options. */
const ARGUMENTS = {
  compare: [document, document, {}],
  findAccess: [document, {}, {}],
  describePolicy: [document, {}],
  listGrants: [new PBAC(document, { catalog }), {}],
  policySchema: [catalog, {}],
  reviewPolicy: [document, {}],
  toPrisma: [{ kind: 'always' }, { provider: 'sqlite' }],
};

test.each(Object.keys(FUNCTIONS))('%s refuses an option that it does not know', (name) => {
  const given = ARGUMENTS[name];
  const call = (more) => FUNCTIONS[name](...given.slice(0, -1), { ...given.at(-1), ...more });
  expect(call({})).toBeDefined();
  expect(() => call({ boundaries: [] })).toThrow('Unknown option "boundaries"');
});

test('findAccess refuses options in the place of its query', () =>
  expect(() => analysis.findAccess(document, { catalog })).toThrow('Unknown query element'));
