// The records that a decision about one resource can read: the record, its parents, and what they point to.
import { foldCase } from '../../../conditions/values.js';
import { didYouMean, quote } from '../../policy/wording.js';
import { faultIn, hasOwnRules, type Resource, type ToOne } from './resource.js';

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
  /** Its head and those of all that lies beyond it, in lower case. */
  readonly heads: readonly string[];
}

/** A relation other than the parent is followed for one step only, so that what must be loaded stays small. */
export function reachOf(root: Resource, resources: ReadonlyMap<string, Resource>): Reach {
  const grow = (from: Omit<Reach, 'children' | 'heads'>, owners: readonly Resource[]): Reach => {
    const children = (from.isOwner ? from.resource.links : []).map((link) => {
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
    });
    const heads = Object.freeze([foldCase(from.head), ...children.flatMap((child) => child.heads)]);
    return { ...from, children, heads };
  };
  const reach = grow(
    { resource: root, head: root.name, link: undefined, path: [], mayBeNull: false, isOwner: true },
    [root],
  );
  checkHeads(reach);
  checkFields(reach);
  const tenanted = tenantedIn(reach);
  if (tenanted.length > 0 && tenanted.every(({ mayBeNull }) => mayBeNull))
    throw faultIn(root.name, 'has a parent that may be null, so it needs a "tenant" of its own.');
  if (root.isSharedByTenants && tenanted.length > 0)
    throw faultIn(root.name, 'has "tenant: false", but inherits the tenant of its parent.');
  const withTenant = reach.children.find((child) => hasTenant(child.resource, resources));
  if (tenanted.length === 0 && withTenant && root.actions.length > 0 && !root.isSharedByTenants)
    throw faultIn(
      root.name,
      `points to ${quote(withTenant.resource.name)}, which has a tenant, but has none itself. Make that its "parent", give it a "tenant", or write "tenant: false" if all tenants share it.`,
    );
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

/** For one of those that `tenantedIn` gives. */
export function tenantKeyOf({ head, resource }: Reach): string {
  return `${head}:${resource.tenant!.name}`;
}

/** Whether it or a parent has a tenant. `seen` ends a circle of parents, which its own reach refuses. */
function hasTenant(
  resource: Resource,
  resources: ReadonlyMap<string, Resource>,
  seen: readonly Resource[] = [],
): boolean {
  if (resource.tenant) return true;
  const parent = resources.get(resource.links.find(({ isParent }) => isParent)?.target ?? '');
  return !!parent && !seen.includes(parent) && hasTenant(parent, resources, [...seen, resource]);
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

/** A related record is loaded whole for the decision, and has rules of its own for who may see it. */
function checkFields(root: Reach): void {
  for (const { path, link, resource } of allIn(root).slice(1)) {
    const prefix = `${path.join('.')}.`;
    const part = root.resource.fields.find(
      (one) => one.startsWith(prefix) && one !== prefix + resource.id!.name,
    );
    if (part && hasOwnRules(resource))
      throw faultIn(
        root.head,
        `lists ${quote(part)} as a field, which would show it whatever the policies on ${quote(resource.name)} say. Redact that record with an action of its own.`,
      );
    // Of a Mongoose `ref` of the record itself, `redact` shows only the id.
    const own = path.length === 1 && link!.by === link!.name ? [] : [path];
    const relations = [...own, ...resource.lists.map(({ name }) => [...path, name])];
    const field = relations
      .map((one) => one.join('.'))
      .find((one) => root.resource.fields.includes(one));
    if (field)
      throw faultIn(
        root.head,
        `lists the relation ${quote(field)} as a field. ${hasOwnRules(resource) ? 'Redact that record with an action of its own.' : `List the parts to show, such as "${field}.name".`}`,
      );
  }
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
