// Copying a record costs about as much as deciding on it. The engine can read the record itself if no
// policy could tell it from its copy, which is so if each reads only declared keys, spelled as declared.
import { foldCase } from '../../conditions/values.js';
import type { Engine } from '../create-engine.js';
import type { PolicySet } from '../engine/policy-set.js';
import type { Key } from '../policy/key.js';
import { allConditions, keysOf, type Policy, type Statement } from '../policy/normal-form.js';
import type { Attribute } from './schema/attribute.js';
import type { Resource } from './schema/resource.js';
import type { Schema } from './schema/schema.js';
import { typed } from './values.js';

/** Gives a test of whether an engine may be handed the application's own records. */
export function plainReaderTest({ heads }: Schema): (engine: Engine) => boolean {
  const known = new WeakMap<PolicySet, { readonly size: number; readonly isPlain: boolean }>();
  // A directory's users have sets of their own, which share their policies.
  const knownPolicies = new WeakMap<Policy, boolean>();

  function isPlainKey({ path: [name, member, ...deeper], list, head }: Key): boolean {
    const reach = heads.get(foldCase(list?.head ?? head));
    if (!reach) return deeper.length === 0;
    const isNamed = (part: { name: string }) => name === `${reach.head}:${part.name}`;
    const { attributes, lists } = reach.resource;
    if (member === undefined) return attributes.some(isNamed) || lists.some(isNamed);
    return (
      deeper.length === 0 &&
      lists.some(
        (one) => isNamed(one) && one.attributes.some((attribute) => attribute.name === member),
      )
    );
  }

  /** A custom operator gets a list's members whole. */
  function isPlainPolicy(policy: Policy): boolean {
    if (!knownPolicies.has(policy)) {
      const isPlain = ({ resource, conditions }: Statement) =>
        keysOf({ resource, conditions }).every(isPlainKey) &&
        allConditions(conditions).every((one) => one.members ?? !one.form.isRaw);
      knownPolicies.set(policy, policy.statements.every(isPlain));
    }
    return knownPolicies.get(policy)!;
  }

  function isPlainSet(set: PolicySet): boolean {
    const { policies } = set;
    let entry = known.get(set);
    if (entry?.size !== policies.length)
      known.set(set, (entry = { size: policies.length, isPlain: policies.every(isPlainPolicy) }));
    return entry.isPlain;
  }

  // An audit log must not get more of a record than the model declares.
  return ({ policies, boundaries, onDecision }) =>
    onDecision === undefined && isPlainSet(policies) && boundaries.every(isPlainSet);
}

/** Whether a copy would have the same values. An instance of a class is copied, so that its getters run once. */
export function fitsAsItIs(
  record: Readonly<Record<string, unknown>>,
  { attributes, lists }: Resource,
): boolean {
  if (!valuesFit(record, attributes)) return false;
  for (let at = 0; at < lists.length; at++) {
    const list = lists[at]!;
    const members = record[list.name];
    if (!Array.isArray(members)) return false;
    for (let position = 0; position < members.length; position++)
      if (!valuesFit(members[position], list.attributes)) return false;
  }
  return true;
}

function valuesFit(holder: unknown, attributes: readonly Attribute[]): boolean {
  if (typeof holder !== 'object' || holder === null || holder.constructor !== Object) return false;
  const values = holder as Record<string, unknown>;
  let at = 0;
  // The runtime reads a property several times faster within this loop. It finds the attributes as
  // long as they stand in the object's own order, and the second loop finds the rest.
  for (const name in values) {
    const attribute = attributes[at]!;
    if (name !== attribute.name) continue;
    if (!fitsUnchanged(attribute, values[name])) return false;
    if (++at === attributes.length) return true;
  }
  for (; at < attributes.length; at++)
    if (!fitsUnchanged(attributes[at]!, values[attributes[at]!.name])) return false;
  return true;
}

const fitsUnchanged = (attribute: Attribute, value: unknown) => typed(attribute, value) === value;
