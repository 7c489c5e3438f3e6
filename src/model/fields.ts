// The fields that a model declares are the most that can be read or written, whatever the policies allow.
import { isList } from '../../conditions/value-kind.js';
import { BoundEngine } from '../bound-engine.js';
import { coversField } from '../engine/match.js';
import type { PolicySet } from '../engine/policy-set.js';
import { deniedFields } from '../fields/denied-fields.js';
import type { RecordRequest } from '../fields/record-access.js';
import { hasParts } from '../fields/values.js';
import { entriesOf, type Entry } from '../fields/writes/entries.js';
import { isFlat } from '../fields/writes/judge.js';
import { looksLikeNestedWrite, partsOf } from '../fields/writes/prisma-values.js';
import { boundEngineOf, PBAC } from '../pbac.js';
import { Budget } from '../policy/limits.js';
import type { Change } from './difference.js';
import { isWithin, topOf } from './paths.js';
import type { Resource } from './schema/resource.js';

export interface DeclaredFields {
  /** The record's own properties that are fields, or that hold some. */
  readonly names: ReadonlySet<string>;
  /** The fields beneath which none is declared. */
  readonly scalars: readonly string[];
  /** A boundary that allows only the declared fields. */
  readonly boundary: PolicySet;
  readonly hasNested: boolean;
}

const known = new WeakMap<Resource, DeclaredFields>();

export function fieldsOf(resource: Resource): DeclaredFields {
  if (!known.has(resource)) {
    const { fields } = resource;
    const only = new PBAC({
      Id: 'model',
      Statement: { Sid: 'DeclaredFields', Effect: 'Allow', Action: '*', Field: fields },
    });
    known.set(resource, {
      names: new Set(fields.map(topOf)),
      scalars: fields.filter((field) => !fields.some((other) => other.startsWith(`${field}.`))),
      boundary: boundEngineOf(only).engine.policies,
      hasNested: fields.some((field) => field.includes('.')),
    });
  }
  return known.get(resource)!;
}

export function isDeclaredField(resource: Resource, path: unknown): boolean {
  const statement = fieldsOf(resource).boundary.policies[0]!.statements[0]!;
  return typeof path === 'string' && coversField(statement, path, new Budget(Infinity));
}

/** Whether the path is declared, and so are some parts beneath it. */
export function isHolder(resource: Resource, path: string): boolean {
  return resource.fields.includes(path) && !fieldsOf(resource).scalars.includes(path);
}

/**
 * Whether changes may have this key. A declared part may be written alone, by its dotted path, unless
 * policies read the value that holds it. The new record could not be worked out then.
 */
export function isWritableName(resource: Resource, name: string): boolean {
  const { fields, attributes, lists, links } = resource;
  if (fieldsOf(resource).names.has(name)) return true;
  const top = topOf(name);
  return (
    fields.includes(name) && ![...attributes, ...lists, ...links].some((one) => one.name === top)
  );
}

/** Nested writes must have been ruled out, so that all that matters of a value is whether it has parts. */
export function firstDeniedField(
  pbac: PBAC,
  request: RecordRequest,
  changes: readonly Change[],
  resource: Resource,
): string | undefined {
  const patch = new Map<string, unknown>();
  for (const [path, value] of changes.flatMap((change) => fieldsWrittenBy(change, resource)))
    patch.set(path, isFlat(value) ? (patch.get(path) ?? null) : [{}]);
  const options = { mode: 'replace', scalars: fieldsOf(resource).scalars } as const;
  return deniedFields(pbac, request, Object.fromEntries(patch), options)[0];
}

/**
 * The fields that a change writes. To set a holder such as `address`, of which only `address.city` is
 * declared, is to write each declared part, and each other part that the old or the new value has.
 */
function fieldsWrittenBy([path, value, old]: Change, resource: Resource): Entry[] {
  const prefix = `${path}.`;
  const parts = resource.fields.filter((field) => field.startsWith(prefix));
  if (parts.length === 0 || isDeclaredField(resource, path)) return [[path, value]];
  const given = [value, old].flat().filter(hasParts).flatMap(entriesOf);
  return [
    ...parts.map((part): Entry => [part, null]),
    ...given.flatMap(([name, inner]) => fieldsWrittenBy([prefix + name, inner], resource)),
  ];
}

/** A value that only looks like one of Prisma's nested writes is plain JSON if the model declares its parts. */
export function isNestedWrite({ fields }: Resource, field: string, value: unknown): boolean {
  const isDeclared = (name: string) => fields.some((one) => isWithin(one, `${field}.${name}`));
  return looksLikeNestedWrite(value) && !partsOf(value)!.every(([name]) => isDeclared(name));
}

/** For one of the model's lists that is a field: the names that its members may show and take. */
export function memberPartsOf({ fields, lists }: Resource, field: string): string[] | undefined {
  const list = fields.includes(field) ? lists.find(({ name }) => name === field) : undefined;
  const parts = fields.flatMap((one) => (one.startsWith(`${field}.`) ? one.split('.')[1]! : []));
  return list && [...list.attributes.map(({ name }) => name), ...parts];
}

/** The path of the first part that a written member has, and that is not among those. */
export function undeclaredMemberPart(
  resource: Resource,
  field: string,
  value: unknown,
): string | undefined {
  const parts = memberPartsOf(resource, field);
  if (!parts || !isList(value)) return undefined;
  const [name] =
    [...value]
      .filter(hasParts)
      .flatMap(entriesOf)
      .find(([one]) => !parts.includes(one)) ?? [];
  return name === undefined ? undefined : `${field}.${name}`;
}

/** The view, held to the declared parts of the record's properties. The caller picks those properties. */
export function withinFields(view: BoundEngine, resource: Resource): BoundEngine {
  const { hasNested, boundary } = fieldsOf(resource);
  if (!hasNested) return view;
  const { engine, binding } = view;
  return new BoundEngine({ ...engine, boundaries: [...engine.boundaries, boundary] }, binding);
}
