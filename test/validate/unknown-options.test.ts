// The main entry point's functions, and those of /files, /query and /client.
import { expect, test } from 'vitest';
import { createClient, packActions, unpackActions } from '../../src/client/index.js';
import { loadPolicies } from '../../src/files/index.js';
import {
  defineCatalog,
  defineOperator,
  formatDiagnostics,
  PBAC,
  validatePolicy,
} from '../../src/index.js';
import { planQuery, toMongo, toSQL } from '../../src/query/index.js';
import { allow, policy } from '../support/policies.js';

const document = policy(allow());
const pbac = new PBAC(document);
const parts = { readPolicy: String, readRequest: String, test: Object.is };
const listing = { action: 'a', columns: {} };
const planWith = (definition) => planQuery(pbac, { ...listing, columns: { key: definition } });
const always = { kind: 'always' } as const;
const join = { table: 'shares', on: 'doc_id', to: { table: 'docs', column: 'id' } };
const members = { user: { column: 'user_id', type: 'string' } };

const CALLS = {
  validatePolicy: (more) => validatePolicy(document, more),
  'validatePolicy: limits': (more) => validatePolicy(document, { limits: more }),
  'validatePolicy: warnings': (more) => validatePolicy(document, { warnings: more }),
  formatDiagnostics: (more) => formatDiagnostics([], '', more),
  defineCatalog: (more) => defineCatalog({ actions: {}, ...more }),
  'defineCatalog: an action': (more) => defineCatalog({ actions: { a: more } }),
  'defineCatalog: a key': (more) =>
    defineCatalog({ actions: {}, keys: { key: { type: 'string', ...more } } }),
  'defineCatalog: a second argument': (more) => defineCatalog({ actions: {} }, more),
  defineOperator: (more) => defineOperator({ ...parts, ...more }),
  loadPolicies: (more) => loadPolicies('examples/policies', more),
  planQuery: (more) => planQuery(pbac, { ...listing, ...more }),
  'planQuery: a column': (more) => planWith({ column: 'id', type: 'string', ...more }),
  'planQuery: a list': (more) => planWith({ join, members, ...more }),
  'planQuery: a join': (more) => planWith({ join: { ...join, ...more }, members }),
  'planQuery: a third argument': (more) => planQuery(pbac, listing, more),
  toSQL: (more) => toSQL(always, { dialect: 'postgres', ...more }),
  toMongo: (more) => toMongo(always, more),
  createClient: (more) => createClient(undefined, more),
  'createClient: an operator': (more) =>
    createClient(undefined, { conditions: { Same: { ...parts, ...more } } }),
  packActions: (more) => packActions(pbac, { a: 0 }, more),
  unpackActions: (more) => unpackActions('', { a: 0 }, more),
};

test.each(Object.entries(CALLS))('%s refuses a name that it does not know', async (_, call) => {
  await call({});
  const refusal = (async () => call({ boundary: document }))();
  await expect(refusal).rejects.toThrow(TypeError);
  await expect(refusal).rejects.toThrow('"boundary"');
});

test('the further arguments of map are no options', () => {
  expect([{ actions: { a: {} } }].map(defineCatalog)).toEqual([{ actions: { a: {} } }]);
  expect([listing].map(planQuery.bind(undefined, pbac))).toEqual([always]);
});

test("an operator that is a class's instance may have fields of its own", () => {
  class Counting {
    count = 0;
    readPolicy = String;
    readRequest = String;
    test = () => ++this.count > 0;
  }
  const Counted = new Counting();
  const conditional = policy(allow({ Condition: { Counted: { key: 'x' } } }));
  const engine = new PBAC(conditional, { conditions: { Counted } });
  expect([engine.evaluate({ action: 'a', context: { key: 'y' } }), Counted.count]).toEqual([
    true,
    1,
  ]);
});
