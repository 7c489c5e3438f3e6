import type { Form } from '../../conditions/form.js';
import { matchesEverything, type Wildcard } from '../../conditions/wildcard.js';
import type { PolicyDocument } from './document.js';
import type { Key } from './key.js';
import type { Template, Variable } from './template.js';

/** A checked policy. Lists keep the document's order and length, so positions carry over. */
export interface Policy {
  /** The engine's own copy. */
  readonly document: PolicyDocument;
  /** What explanations call it: its `Id`, or the name under which it is stored. */
  readonly id: string | undefined;
  readonly statements: readonly Statement[];
}

export interface Statement {
  readonly index: number;
  readonly sid: string | undefined;
  readonly effect: 'Allow' | 'Deny';
  /** Patterns, trimmed and case-folded. */
  readonly action: Element<string>;
  readonly resource: Element<ResourcePattern> | undefined;
  readonly principal: PrincipalElement | undefined;
  readonly field: Element<FieldPattern> | undefined;
  readonly conditions: readonly Condition[];
}

export interface Element<Value> {
  readonly negated: boolean;
  readonly values: readonly Value[];
}

export interface ResourcePattern {
  readonly source: string;
  readonly pattern: Wildcard;
  /** What fills the pattern's slots, in order. */
  readonly variables: readonly Variable[];
}

export interface FieldPattern {
  readonly source: string;
  readonly itself: Wildcard;
  readonly beneath: Wildcard;
}

export interface PrincipalElement {
  readonly negated: boolean;
  /** Anonymous callers too. */
  readonly everyone: boolean;
  /** By type. The id `*` stands for any id of that type. */
  readonly ids: ReadonlyMap<string, ReadonlySet<string>>;
}

/** One key under one operator. */
export interface Condition {
  /** The operator as written. */
  readonly name: string;
  readonly form: Form;
  readonly key: Key;
  readonly values: readonly ConditionValue[];
}

export interface ConditionValue {
  readonly source: unknown;
  /** What the operator read, if the value has no variable. */
  readonly operand: unknown;
  /** Set if the value has a variable. */
  readonly template: Template | undefined;
}

export type ElementName = 'Action' | 'Resource' | 'Principal' | 'Field';

export function writtenName<Name extends ElementName>(
  name: Name,
  { negated }: { readonly negated: boolean },
): Name | `Not${Name}` {
  return negated ? `Not${name}` : name;
}

export function coversEveryResource({ resource }: Statement): boolean {
  return (
    !resource ||
    (!resource.negated && resource.values.some(({ pattern }) => matchesEverything(pattern)))
  );
}

/** Whether a match keeps the caller out: a Deny's `Resource`, or an Allow's `NotResource`. */
export function keepsOut(
  effect: Statement['effect'],
  { negated }: { readonly negated: boolean },
): boolean {
  return (effect === 'Deny') !== negated;
}

export function variablesOf(value: ConditionValue): Variable[] {
  return value.template?.filter((part) => part.text === undefined) ?? [];
}

/** Every context key that the statement may read. */
export function keysOf({ resource, conditions }: Statement): Key[] {
  const variables = [
    ...(resource?.values.flatMap((value) => value.variables) ?? []),
    ...conditions.flatMap((condition) => condition.values.flatMap(variablesOf)),
  ];
  return [...conditions, ...variables].map(({ key }) => key);
}
