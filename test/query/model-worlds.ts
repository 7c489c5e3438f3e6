// Generates models, each with the tables and the rows of its database. The names of tables and
// columns are worked out here again, so that a fault in the model's naming shows.

/** Seeded choices. A model, its rows and its policies depend on each other, so they are drawn in turn. */
export function diceOf(seed) {
  let state = seed >>> 0;
  function next() {
    state = (state + 0x9e3779b9) >>> 0;
    const mixed = Math.imul(state ^ (state >>> 16), 0x85ebca6b);
    return (Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35) >>> 0) / 2 ** 32;
  }
  const below = (count) => Math.floor(next() * count);
  return {
    below,
    chance: (share) => next() < share,
    pick: (choices) => choices[below(choices.length)],
    some: (least, most, make) => Array.from({ length: least + below(most - least + 1) }, make),
  };
}

const uuidOf = (n) => `abcdef00-0000-4000-8000-${String(n).padStart(12, '0')}`;

/** All tables count their ids from the same start, so that a join on the wrong table finds rows. */
export const ID_OF = { string: (n) => `k${n}`, integer: (n) => n, uuid: uuidOf };
export const LISTED = ['ana', 'open', 'shut'];
export const VALUES = {
  string: ['ana', 'ana', 'Ana', 'bo', 'open', 'k1', '1', '', 'a'.repeat(61)],
  listed: [...LISTED, ...LISTED, 'Open', 'lost'],
  integer: [0, 1, 2, 3, -1],
  number: [0, 1, 1.5, 2, -0.25],
  boolean: [true, false],
  date: ['2001-01-01', '2001-01-01T00:00:00.001Z', '2999-06-01'].map((text) => new Date(text)),
  uuid: [1, 2, 3].map(uuidOf),
};

/** Only a document can hold these. */
const MISTYPED = {
  string: [1, true, ['ana']],
  listed: [1, ['ana']],
  integer: [1.5, 'ana', [1]],
  number: ['ana', true],
  boolean: ['true', 2],
  date: [true, []],
  uuid: [1],
};

/** Every table draws from these, so a column that is looked up in the wrong one is found there. */
const ATTRIBUTES = {
  name: 'string',
  ownerId: 'string',
  state: 'listed',
  size: 'integer',
  score: 'number',
  isHidden: 'boolean',
  madeAt: 'date',
  token: 'uuid',
  tags: 'string[]',
};
const OWN_COLUMNS = ['value', 'type', 'list', 'key', 'Odd Name'];

const snake = (name) => name.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);
const capital = (name) => name[0].toUpperCase() + name.slice(1);
const OWN_NAMING = { table: (name) => `t_${name}`, column: (name) => `c_${name}` };
const NAMINGS = [
  [undefined, { table: snake, column: snake }],
  ['snake_case_plural', { table: (name) => `${snake(name)}s`, column: snake }],
  ['prisma', { table: capital, column: (name) => name }],
  [OWN_NAMING, OWN_NAMING],
];

/**
 * `number` keeps the names of several worlds apart within one database. `traits` says what the back
 * end can hold: `hasArrays`, `breaksSchema` for a NULL in a required column, and `isMongo`.
 */
export function worldOf(seed, number, traits) {
  const dice = diceOf(seed + number * 7919);
  const [naming, names] = NAMINGS[(number + (number >> 2)) % NAMINGS.length];
  const shop = { dice, names, traits, tenantType: Object.keys(ID_OF)[number % 3] };
  const team = resourceOf(shop, `team${number}`, dice.chance(0.5));
  const chain = [];
  for (const noun of ['space', 'project', 'task', 'note'].slice(0, 4 - (number % 4))) {
    const parent = chain.at(-1);
    const mayLackParent = dice.chance(0.35);
    const hasTenant = chain.some(({ tenant }) => tenant)
      ? mayLackParent || dice.chance(0.3)
      : dice.chance(0.5);
    const resource = resourceOf(shop, noun + number, hasTenant);
    if (!hasTenant && !chain.some(({ tenant }) => tenant)) resource.definition.tenant = false;
    if (parent) addLink(shop, resource, parent, { isParent: true, isOptional: mayLackParent });
    if (dice.chance(0.6))
      addLink(shop, resource, team, { name: 'team', isOptional: dice.chance(0.7) });
    if (dice.chance(0.4)) addLink(shop, resource, resource, { name: 'origin', isOptional: true });
    chain.push(resource);
  }
  const resources = [team, ...chain];
  for (const resource of resources) fillRows(shop, resource);
  const definition = {
    context: { user: { teams: 'string[]', level: 'integer', manager: 'string?' } },
    resources: Object.fromEntries(resources.map((one) => [one.name, one.definition])),
    naming,
    optionalMayBeMissing: traits.isMongo,
    exactCollation: traits.exactCollation,
  };
  const tables = resources.flatMap((one) => [one, ...one.lists]);
  return { definition, resources, chain, tables, tenantType: shop.tenantType };
}

function addField({ dice, names }, table, declared, field) {
  const { name, type, isList, isOptional } = field;
  const free = OWN_COLUMNS.filter((one) => table.fields.every(({ column }) => column !== one));
  const column = declared && dice.chance(0.2) ? dice.pick(free) : undefined;
  const written =
    type === 'listed'
      ? [...LISTED, ...(isOptional ? [null] : [])]
      : `${type}${isList ? '[]' : ''}${isOptional ? '?' : ''}`;
  if (declared) declared[name] = column ? { type: written, column } : written;
  table.fields.push({ ...field, isDeclared: !!declared, column: column ?? names.column(name) });
  return table.fields.at(-1);
}

function addAttributes(shop, table, declared, share) {
  const { dice, traits } = shop;
  for (const [name, written] of Object.entries(ATTRIBUTES)) {
    const [type, isList] = [written.replace('[]', ''), written.endsWith('[]')];
    if (name === 'name' || (dice.chance(share) && (traits.hasArrays || !isList)))
      addField(shop, table, declared, { name, type, isList, isOptional: dice.chance(0.5) });
  }
}

function resourceOf(shop, name, hasTenant) {
  const { dice, names, traits, tenantType } = shop;
  const definition = { actions: ['read'], attributes: {}, relations: {} };
  if (dice.chance(0.25)) definition.table = `all_${name}`;
  if (dice.chance(0.3)) definition.id = traits.isMongo ? '_id' : 'code';
  const table = definition.table ?? names.table(name);
  const resource = { name, table, definition, fields: [], lists: [], links: [] };
  const add = (field) => addField(shop, resource, definition.attributes, field);
  resource.id = add({ name: definition.id ?? 'id', type: dice.pick(Object.keys(ID_OF)) });
  if (hasTenant) {
    definition.tenant = 'orgId';
    resource.tenant = add({ name: 'orgId', type: tenantType, isOptional: dice.chance(0.25) });
  }
  addAttributes(shop, resource, definition.attributes, 0.55);
  for (const noun of ['member', 'label']) if (dice.chance(0.55)) addList(shop, resource, noun);
  return resource;
}

function addList(shop, owner, noun) {
  const { dice, names, traits } = shop;
  const definition = { many: {} };
  if (dice.chance(0.4)) definition.table = `${owner.name}_to_${noun}`;
  if (dice.chance(0.3)) definition.on = 'heldBy';
  const list = {
    name: owner.name + capital(noun),
    relation: `${noun}s`,
    table: definition.table ?? names.table(owner.name + capital(noun)),
    isEmbedded: traits.isMongo && !definition.table,
    owner,
    fields: [],
  };
  list.id = addField(shop, list, undefined, { name: 'id', type: 'integer' });
  const on = { name: definition.on ?? `${owner.name}Id`, type: owner.id.type };
  list.on = addField(shop, list, undefined, on);
  list.on.column = definition.on ?? list.on.column;
  addAttributes(shop, list, definition.many, 0.4);
  owner.definition.relations[list.relation] = definition;
  owner.lists.push(list);
}

function addLink(shop, holder, target, { isParent, isOptional, name: given }) {
  const { dice, traits } = shop;
  const { definition } = holder;
  const name = given ?? dice.pick([target.name, 'holder']);
  const by = dice.pick([undefined, `${name}Key`, traits.isMongo ? name : undefined]);
  const isDeclared = by !== name && dice.chance(0.5);
  const field = { name: by ?? `${name}Id`, type: target.id.type, isOptional };
  const key = addField(shop, holder, isDeclared && definition.attributes, field);
  const one = target.name + (isOptional && !isDeclared ? '?' : '');
  const as = isParent ? undefined : holder.name + capital(name);
  const isPlain = name === target.name && !by;
  if (isParent) definition.parent = isPlain ? one : name;
  if (!isPlain) definition.relations[name] = { one, by, as };
  holder.links.push({ name, head: as ?? target.name, target, key, isParent, isOptional });
}

function valuesFor({ dice, traits }, { fields }) {
  const entries = fields.map(({ name, type, isList, isOptional }) => {
    const one = () => dice.pick(VALUES[type]);
    const isNull = dice.chance(isOptional ? 0.3 : traits.breaksSchema ? 0.06 : 0);
    const member = () => (traits.breaksSchema && dice.chance(0.06) ? null : one());
    const isMistyped = traits.isMongo && name in ATTRIBUTES && dice.chance(0.06);
    if (isMistyped) return [name, dice.pick(isList ? ['ana', 1] : MISTYPED[type])];
    return [name, isNull ? null : isList ? dice.some(0, 3, member) : one()];
  });
  return Object.fromEntries(entries);
}

const ROWS = 14;

function fillRows(shop, resource) {
  const { dice } = shop;
  const { id, tenant, links, lists } = resource;
  resource.rows = Array.from({ length: ROWS }, (_, at) => {
    const row = { ...valuesFor(shop, resource), [id.name]: ID_OF[id.type](at + 1) };
    if (tenant && row.orgId !== null) row.orgId = ID_OF[tenant.type](dice.chance(0.88) ? 1 : 2);
    for (const { key, isOptional } of links)
      row[key.name] = isOptional && dice.chance(0.3) ? null : ID_OF[key.type](1 + dice.below(ROWS));
    return row;
  });
  /** This row is deleted once the records have been loaded, which leaves keys that dangle. */
  resource.lostId = ID_OF[id.type](ROWS);
  for (const list of lists) {
    list.rows = resource.rows
      .flatMap((row) => dice.some(0, 3, () => row[id.name]))
      .map((key, at) => ({ ...valuesFor(shop, list), id: at + 1, [list.on.name]: key }));
  }
}

/** The resource and those whose keys its policies can read, each with the first part of those keys. */
export function reachedFrom(resource, head = resource.name, isOwner = true) {
  const links = isOwner ? resource.links : [];
  return [
    { head, resource },
    ...links.flatMap((link) => reachedFrom(link.target, link.head, !!link.isParent)),
  ];
}

/** The row with its relations, put together without the model. `rowsOf` gives a table's rows. */
export function recordOf(resource, row, rowsOf, isOwner = true) {
  const record = { ...row };
  for (const list of resource.lists)
    record[list.relation] = rowsOf(list).filter(
      (one) => one[list.on.name] === row[resource.id.name],
    );
  for (const { name, target, key, isParent } of isOwner ? resource.links : []) {
    const found = rowsOf(target).find((one) => one[target.id.name] === row[key.name]);
    record[name] = found ? recordOf(target, found, rowsOf, !!isParent) : null;
  }
  return record;
}

export function reachesLostRow(resource, record, isOwner = true) {
  return (isOwner ? resource.links : []).some(
    ({ name, target, isParent }) =>
      record[name] &&
      (String(record[name][target.id.name]) === String(target.lostId) ||
        reachesLostRow(target, record[name], !!isParent)),
  );
}
