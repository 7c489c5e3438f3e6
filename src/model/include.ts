// What each ORM must be told to load, so that a record has all that a decision reads.
import { tableOf } from './columns.js';
import type { Reach } from './schema/reach.js';
import type { Schema } from './schema/schema.js';

type Tree = Record<string, unknown>;

/** `wrap` puts the relations of a relation where the ORM expects them. */
function treeOf({ resource, children }: Reach, wrap: (inner: Tree) => Tree): Tree {
  const tree: Tree = Object.fromEntries(resource.lists.map(({ name }) => [name, true]));
  for (const child of children) {
    const inner = treeOf(child, wrap);
    tree[child.link!.name] = Object.keys(inner).length === 0 || wrap(inner);
  }
  return tree;
}

/**
 * In MongoDB, a list is embedded unless it names a collection. A look-up in a collection that does
 * not exist would replace an embedded list with an empty one, and so disarm a Deny.
 */
const referencedLists = ({ resource }: Reach) =>
  resource.lists.filter(({ table }) => table !== undefined);

/** A reference to a deleted document stays an id. As `null` it would disarm a Deny on that document. */
const keepDangling = (found: unknown, id: unknown) => found ?? id;

function populationOf(reach: Reach): object[] {
  const links = reach.children.map((child) => {
    const { name, by } = child.link!;
    const populate = populationOf(child);
    return { path: name, populate, ...(by === name && { transform: keepDangling }) };
  });
  return [...referencedLists(reach).map(({ name }) => ({ path: name })), ...links];
}

/** No attribute can have this name. */
const FOUND = 'pbac:found';

function stagesOf(reach: Reach, schema: Schema): object[] {
  const { name: owner, id } = reach.resource;
  const lists = referencedLists(reach).map(({ name, table, on = `${owner}Id` }) => ({
    $lookup: { from: table, localField: id!.name, foreignField: on, as: name },
  }));
  return [...lists, ...reach.children.flatMap((child) => stagesToFollow(child, schema))];
}

/** Further stages work within the document that is looked up, so a relation that is null stays so. */
function stagesToFollow(reach: Reach, schema: Schema): object[] {
  const { name, by } = reach.link!;
  const id = reach.resource.id!.name;
  // Without the second test, a key that is null or missing would match every document that has no id.
  const isNamed = { $match: { $expr: { $eq: [`$${id}`, '$$key'] }, [id]: { $ne: null } } };
  const pipeline = [isNamed, ...stagesOf(reach, schema)];
  const from = tableOf(schema, reach.resource);
  // As with `keepDangling`, a key that finds nothing must not be lost.
  const otherwise = by === name ? `$${by}` : null;
  return [
    { $lookup: { from, let: { key: `$${by}` }, pipeline, as: FOUND } },
    { $set: { [name]: { $ifNull: [{ $arrayElemAt: [`$${FOUND}`, 0] }, otherwise] } } },
    { $unset: FOUND },
  ];
}

const STYLES = new Map<unknown, (reach: Reach, schema: Schema) => object>([
  ['prisma', (reach) => treeOf(reach, (include) => ({ include }))],
  ['drizzle', (reach) => treeOf(reach, (inner) => ({ with: inner }))],
  ['typeorm', (reach) => treeOf(reach, (inner) => inner)],
  ['mongoose', populationOf],
  ['mongodb', stagesOf],
]);

export function includeFor(schema: Schema, resource: string, style: unknown = 'prisma'): object {
  const write = STYLES.get(style);
  if (!write) throw new TypeError(`The style must be one of ${[...STYLES.keys()].join(', ')}.`);
  return write(schema.reach(resource), schema);
}
