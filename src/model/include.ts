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

function populationOf(reach: Reach): object[] {
  return [
    ...referencedLists(reach).map(({ name }) => ({ path: name })),
    ...reach.children.map((child) => ({ path: child.link!.name, populate: populationOf(child) })),
  ];
}

/** Each stage works within the document that it looks up, so a relation that is null stays empty. */
function stagesOf(reach: Reach, schema: Schema): object[] {
  const { name: owner, id } = reach.resource;
  const lists = referencedLists(reach).map(({ name, table, on = `${owner}Id` }) => ({
    $lookup: { from: table, localField: id!.name, foreignField: on, as: name },
  }));
  const links = reach.children.flatMap((child) => {
    const { name, by } = child.link!;
    const pipeline = stagesOf(child, schema);
    const join = { localField: by, foreignField: child.resource.id!.name, as: name };
    return [
      {
        $lookup: {
          from: tableOf(schema, child.resource),
          ...join,
          ...(pipeline.length > 0 && { pipeline }),
        },
      },
      { $unwind: { path: `$${name}`, preserveNullAndEmptyArrays: true } },
    ];
  });
  return [...lists, ...links];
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
