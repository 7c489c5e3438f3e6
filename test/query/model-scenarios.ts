// Generates policies and callers for a generated model.
import { policy } from '../support/policies.js';
import { ID_OF, LISTED, reachedFrom, VALUES } from './model-worlds.js';

const ORDERS = ['Equals', 'NotEquals', 'LessThan', 'GreaterThanEquals'];
const EQUALITIES = ['StringEquals', 'StringEquals', 'StringNotEquals'];
const OPERATORS = {
  text: [...EQUALITIES, ...EQUALITIES, 'StringLike', 'StringNotLike', 'StringEqualsIgnoreCase'],
  number: ORDERS.map((order) => `Numeric${order}`),
  date: ORDERS.map((order) => `Date${order}`),
  boolean: ['Bool'],
};
const familyOf = ({ type }) => (type === 'integer' ? 'number' : type in OPERATORS ? type : 'text');

const OF_CALLER = [
  { key: 'user:id', type: 'string' },
  { key: 'user:manager', type: 'string' },
  { key: 'user:teams', type: 'string', isList: true },
  { key: 'user:level', type: 'integer' },
  { key: 'req:CurrentTime', type: 'date' },
];

const keysIn = ({ fields }, prefix, more) =>
  fields
    .filter(({ isDeclared }) => isDeclared)
    .map((field) => ({ ...field, key: prefix + field.name, ...more }));

function keysOf(reached) {
  const lists = reached.flatMap(({ head, resource }) =>
    resource.lists.map((list) => ({ key: `${head}:${list.relation}`, list })),
  );
  const throughLists = lists.flatMap(({ key, list }) =>
    keysIn(list, `${key}.`, { isThrough: true }).filter(({ isList }) => !isList),
  );
  const columns = reached.flatMap(({ head, resource }) => keysIn(resource, `${head}:`));
  return { lists, columns, throughLists };
}

const isMany = ({ isList, isThrough }) => isList || isThrough;

function literalFor(dice, field, operator) {
  const { type } = field;
  if (operator.includes('Like') && type !== 'uuid' && dice.chance(0.7))
    return dice.pick(['a*', 'o*', '*n*', '?', '*', 'k1*']);
  const value = dice.pick(type === 'listed' ? LISTED : VALUES[type]);
  return value instanceof Date ? value.toISOString() : value;
}

function valueFor({ dice, keys, columnShare }, field, operator) {
  const family = familyOf(field);
  const source = dice.chance(columnShare)
    ? [...keys.columns, ...keys.throughLists]
    : dice.chance(0.25)
      ? OF_CALLER
      : [];
  const other = dice.pick(source.filter((one) => familyOf(one) === family));
  if (!other) return dice.some(1, 2, () => literalFor(dice, field, operator));
  if (family !== 'text' || isMany(other) || dice.chance(0.7)) return `\${${other.key}}`;
  return dice.pick([`\${${other.key}, 'ana'}`, `k\${${other.key}}`, `\${${other.key}}*`]);
}

function testOn(shop, field) {
  const { dice } = shop;
  if (dice.chance(0.14)) return { Null: { [field.key]: dice.chance(0.5) } };
  const base = dice.pick(OPERATORS[familyOf(field)]);
  const prefix = isMany(field) ? dice.pick(['ForAnyValue:', 'ForAllValues:']) : '';
  const operator = prefix + base + (dice.chance(0.25) ? 'IfExists' : '');
  return { [operator]: { [field.key]: valueFor(shop, field, base) } };
}

const joined = (tests) => Object.assign({}, ...tests);

function conditionOf(shop) {
  const { dice, foreignKeys } = shop;
  const keys = foreignKeys.columns.length > 0 && dice.chance(0.06) ? foreignKeys : shop.keys;
  if (keys.lists.length > 0 && dice.chance(0.45)) {
    const { key, list } = dice.pick(keys.lists);
    if (dice.chance(0.08)) return { Null: { [key]: dice.chance(0.5) } };
    if (dice.chance(0.3)) return testOn(shop, dice.pick(keys.throughLists));
    const tests = dice.some(1, 2, () => testOn(shop, dice.pick(keysIn(list, ''))));
    return { [dice.pick(['AnyMember', 'NoMember', 'EveryMember'])]: { [key]: joined(tests) } };
  }
  return testOn(shop, dice.pick(dice.chance(0.1) ? OF_CALLER : keys.columns));
}

function resourcesOf({ dice, resource: { name, id }, keys, columnShare }) {
  const names = [`${name}/*`, 'other/*', `${name}/\${user:id}`];
  if (dice.chance(columnShare)) {
    const { key } = dice.pick(keys.columns.filter(({ type, isList }) => type in ID_OF && !isList));
    return [`${name}/\${${key}}`];
  }
  if (id.type === 'string') names.push(`${name}/k1*`);
  return dice.some(1, 3, () =>
    dice.chance(0.6) ? `${name}/${ID_OF[id.type](1 + dice.below(6))}` : dice.pick(names),
  );
}

function statementOf(shop, Effect) {
  const { dice, resource } = shop;
  const statement = { Effect, Action: dice.pick(['*', '*', `${resource.name}:read`]) };
  if (dice.chance(0.15)) statement[dice.pick(['Resource', 'NotResource'])] = resourcesOf(shop);
  else if (Effect === 'Allow' && dice.chance(0.15)) return statement;
  const tests = dice.some(1, dice.chance(0.4) ? 2 : 1, () => conditionOf(shop));
  return { ...statement, Condition: joined(tests) };
}

function policyOf(shop) {
  const { dice } = shop;
  const denies = dice.some(0, 2, () => statementOf(shop, 'Deny'));
  const allows =
    denies.length > 0 && dice.chance(0.5)
      ? [{ Effect: 'Allow', Action: '*' }]
      : dice.some(1, 3, () => statementOf(shop, 'Allow'));
  return policy(...allows, ...denies);
}

function callerOf(dice, tenantType) {
  const tenant = ID_OF[tenantType](1);
  const usually = (good, odd) => dice.pick(dice.chance(0.88) ? good : odd);
  const user = {
    id: usually(['ana', 'bo', 'k1'], [undefined, null, 1, ['ana']]),
    tenant: usually([tenant, String(tenant)], [undefined, null, [tenant], true, 'K1', '01', 2]),
    roles: [],
    teams: usually([[], ['ana'], ['bo', 'open']], [undefined, null, 'ana', ['ana', 1]]),
    level: usually([1, 2, '2'], [undefined, null, 'high', 1.5]),
    manager: usually(['ana', 'open', null], [undefined, 7]),
  };
  return dice.chance(0.02) ? {} : { user };
}

/**
 * `columnShare` is how often a policy's value is another column, and `measures` whether limits may be
 * low. Prisma can neither compare columns nor measure a value.
 */
export function scenarioOf(dice, world, { columnShare, measures }) {
  const resource = dice.chance(0.6) ? world.chain.at(-1) : dice.pick(world.chain);
  const reached = reachedFrom(resource);
  const foreign = world.resources
    .map((one) => ({ head: one.name, resource: one }))
    .filter(({ head }) => reached.every((one) => one.head !== head));
  const shop = { dice, resource, columnShare, keys: keysOf(reached), foreignKeys: keysOf(foreign) };
  return {
    resource,
    policy: policyOf(shop),
    boundaries: dice.chance(0.15) ? [policyOf(shop)] : [],
    limits: measures && dice.chance(0.15) ? { requestList: 2, requestString: 60 } : {},
    hasCatalog: dice.chance(0.5),
    context: callerOf(dice, world.tenantType),
  };
}
