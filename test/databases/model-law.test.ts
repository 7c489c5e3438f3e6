// The law for a model: a list holds exactly the records that `can` allows. MODEL_WORLDS, QUERY_RUNS
// and QUERY_SEED give more models, more policies and others.
import { expect, onTestFinished, test } from 'vitest';
import { PBAC, PolicyError } from '../../src/index.js';
import { defineModel } from '../../src/model/index.js';
import { QueryError } from '../../src/query/index.js';
import { seed } from '../query/law.js';
import { scenarioOf } from '../query/model-scenarios.js';
import { diceOf, reachesLostRow, worldOf } from '../query/model-worlds.js';
import { openMongo, openPrisma, openSql } from './model-stores.js';

const WORLDS = Number(process.env.MODEL_WORLDS ?? 12);
const RUNS = Number(process.env.QUERY_RUNS ?? 400);

// These are the refusals that docs/queries.md lists, as far as the generated policies can meet them.
const CASE_OF_COLUMN = /ignore case/;
const BY_PRISMA =
  /Prisma cannot (compare one column|compare a member|ignore case|ask more of a list|match a pattern against a (integer|uuid))/;
const PREFIX_ONLY = /no pattern but a prefix/;

const SQL = { hasArrays: true, breaksSchema: true, measures: true, columnShare: 0.25 };
const PRISMA = { columnShare: 0.02 };
const sql = (dialect) => (worlds) => openSql(dialect, worlds);
const prisma = (provider) => (worlds) => openPrisma(provider, worlds);

const BACK_ENDS = [
  ['PostgreSQL', sql('postgres'), SQL, []],
  ['SQLite', sql('sqlite'), SQL, [CASE_OF_COLUMN]],
  ['MariaDB', sql('mysql'), SQL, [CASE_OF_COLUMN]],
  ['MongoDB', openMongo, { ...SQL, isMongo: true }, [CASE_OF_COLUMN]],
  ['Prisma on PostgreSQL', prisma('postgresql'), { ...PRISMA, hasArrays: true }, [BY_PRISMA]],
  ['Prisma on SQLite', prisma('sqlite'), PRISMA, [BY_PRISMA, PREFIX_ONLY]],
  ['Prisma on MariaDB', prisma('mysql'), { ...PRISMA, exactCollation: true }, [BY_PRISMA]],
];

/** The catalog refuses some policies, such as one with a key that its action does not have. */
function accessOf(model, { policy, boundaries, limits, hasCatalog, context }) {
  const catalog = hasCatalog ? model.catalog : undefined;
  try {
    return model.for(new PBAC(policy, { boundaries, limits, catalog }), context);
  } catch (error) {
    if (catalog && error instanceof PolicyError) return undefined;
    throw error;
  }
}

/** Holds one scenario to the law, and names what came of it. */
async function outcomeOf(store, model, records, scenario, refusals) {
  const { resource } = scenario;
  const me = accessOf(model, scenario);
  if (!me) return 'invalid';
  const action = `${resource.name}:read`;
  let plan, listed;
  try {
    plan = me.plan(action);
    listed = (await store.list(model, resource, plan)).map(String);
  } catch (error) {
    const isListed = refusals.some((refusal) => refusal.test(error.message));
    if (error instanceof QueryError && error.statement && isListed) return 'refused';
    throw error;
  }
  expect(new Set(listed).size).toBe(listed.length);
  const withoutStages = store.listWithoutStages?.(resource, plan).map(String) ?? [];
  const answers = new Set();
  for (const record of records) {
    const id = String(record[resource.id.name]);
    if (id === String(resource.lostId)) continue;
    const isAllowed = me.can(action, record);
    // What a list cannot reach may keep a row out, but must never let one in.
    const mayBeLeftOut = reachesLostRow(resource, record);
    const isRight = isAllowed
      ? listed.includes(id) || mayBeLeftOut
      : !listed.includes(id) && !withoutStages.includes(id);
    if (!isRight) expect.fail(`can says ${isAllowed} for ${JSON.stringify(record)}`);
    if (!mayBeLeftOut) answers.add(isAllowed);
  }
  return answers.size === 2 ? 'dividing' : plan.kind;
}

test.each(BACK_ENDS)('%s lists exactly what can allows', async (name, open, traits, refusals) => {
  const worlds = Array.from({ length: WORLDS }, (_, number) => worldOf(seed, number, traits));
  const models = worlds.map(({ definition }) => defineModel(definition));
  const store = await open(worlds);
  onTestFinished(() => store.close());
  const records = new Map();
  for (const [at, { chain, resources }] of worlds.entries()) {
    for (const resource of chain) records.set(resource, await store.load(models[at], resource));
    for (const resource of resources) await store.lose(resource);
  }

  const shares = { dividing: 0, conditional: 0, always: 0, never: 0, refused: 0, invalid: 0 };
  const dice = diceOf(seed);
  for (let run = 0; run < RUNS; run++) {
    const [world, model] = [worlds[run % WORLDS], models[run % WORLDS]];
    const scenario = scenarioOf(dice, world, traits);
    const { resource } = scenario;
    try {
      shares[await outcomeOf(store, model, records.get(resource), scenario, refusals)] += 1 / RUNS;
    } catch (error) {
      const given = { ...scenario, resource: resource.name, model: world.definition.resources };
      error.message += `\nSeed ${seed}, run ${run}: ${JSON.stringify(given)}`;
      throw error;
    }
  }
  if (process.env.QUERY_RUNS) console.log(name, shares);
  // A plan that keeps all rows, or none, would prove little.
  expect(shares.dividing).toBeGreaterThan(0.3);
  expect(shares.never).toBeGreaterThan(0.02);
  expect(shares.refused + shares.invalid).toBeLessThan(0.3);
});
