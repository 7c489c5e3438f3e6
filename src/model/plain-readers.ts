// Copying a record costs about as much as deciding on it. The engine can read the record itself if no
// policy could tell it from its copy, which is so if each reads only declared keys, spelled as declared.
import { foldCase } from '../../conditions/values.js';
import type { Engine } from '../create-engine.js';
import type { PolicySet } from '../engine/policy-set.js';
import type { Key } from '../policy/key.js';
import { allConditions, keysOf, type Policy, type Statement } from '../policy/normal-form.js';
import type { Schema } from './schema/schema.js';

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
