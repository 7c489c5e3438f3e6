// The records that a decision about one resource can read: the record, its parents, and what they point to.
import { didYouMean, quote } from '../../policy/wording.js';
import { faultIn, type Resource, type ToOne } from './resource.js';

export interface Reach {
  readonly resource: Resource;
  /** The first part of its keys, and its entry in the context. */
  readonly head: string;
  /** The relation that leads here. The record itself has none. */
  readonly link: ToOne | undefined;
  /** The relations from the record up to here. */
  readonly path: readonly string[];
  /** Some relation on the path may be `null`. */
  readonly mayBeNull: boolean;
  /** It is the record or one of its parents, so its tenant is the record's. */
  readonly isOwner: boolean;
  readonly children: readonly Reach[];
}

/** A relation other than the parent is followed for one step only, so that what must be loaded stays small. */
export function reachOf(root: Resource, resources: ReadonlyMap<string, Resource>): Reach {
  const grow = (from: Omit<Reach, 'children'>, owners: readonly Resource[]): Reach => ({
    ...from,
    children: (from.isOwner ? from.resource.links : []).map((link) => {
      const resource = targetOf(from.resource, link, resources);
      if (link.isParent && owners.includes(resource))
        throw faultIn(
          resource.name,
          'is among its own parents. For a tree, give each record a list of its ancestors as an attribute.',
        );
      const next = {
        resource,
        head: link.head,
        link,
        path: [...from.path, link.name],
        mayBeNull: from.mayBeNull || link.isOptional,
        isOwner: link.isParent,
      };
      return grow(next, [...owners, resource]);
    }),
  });
  const reach = grow(
    { resource: root, head: root.name, link: undefined, path: [], mayBeNull: false, isOwner: true },
    [root],
  );
  checkHeads(reach);
  const tenanted = tenantedIn(reach);
  if (tenanted.length > 0 && tenanted.every(({ mayBeNull }) => mayBeNull))
    throw faultIn(root.name, 'has a parent that may be null, so it needs a "tenant" of its own.');
  return reach;
}

/** The reach and all that lies beyond it. */
export function allIn(reach: Reach): Reach[] {
  return [reach, ...reach.children.flatMap(allIn)];
}

/** The record and those of its parents that name a tenant. All of them must name the caller's. */
export function tenantedIn(reach: Reach): Reach[] {
  return allIn(reach).filter(({ isOwner, resource }) => isOwner && resource.tenant);
}

function targetOf(
  owner: Resource,
  { name, target }: ToOne,
  resources: ReadonlyMap<string, Resource>,
): Resource {
  const resource = resources.get(target);
  if (resource?.id) return resource;
  const fault = resource
    ? 'which has no attributes.'
    : `which is no resource.${didYouMean(target, [...resources.keys()])}`;
  throw faultIn(owner.name, `points with ${quote(name)} to ${quote(target)}, ${fault}`);
}

function checkHeads(root: Reach): void {
  const known = new Map<string, Reach>();
  const placeOf = ({ path }: Reach) => quote([root.head, ...path].join('.'));
  for (const reach of allIn(root)) {
    const other = known.get(reach.head);
    if (other)
      throw faultIn(
        root.head,
        `gets the keys "${reach.head}:*" from both ${placeOf(other)} and ${placeOf(reach)}. Give a relation another name for its keys with "as".`,
      );
    known.set(reach.head, reach);
  }
}
