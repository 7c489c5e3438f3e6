// Checks the policies that an application writes in its own code. A mistake that is only a warning in a
// customer's upload is an error here, since nobody would see the warning.
import { outcomeWhenAbsent } from '../../conditions/form.js';
import { MATCH } from '../../conditions/outcome.js';
import { foldCase, toArray } from '../../conditions/values.js';
import { CURRENT_VERSION, type PolicyDocument } from '../policy/document.js';
import type { Key } from '../policy/key.js';
import { Budget } from '../policy/limits.js';
import {
  variablesIn,
  type Policy,
  type Statement,
  type ValueCondition,
} from '../policy/normal-form.js';
import { describe, quote } from '../policy/wording.js';
import {
  catalogIndex,
  type Catalog,
  type CatalogIndex,
  type KnownAction,
} from '../validate/catalog.js';
import type { Findings } from '../validate/findings.js';
import { Places } from '../validate/places.js';
import { PolicyError } from '../validate/policy-error.js';
import { readPolicyLists } from '../validate/read-document.js';
import { Validator } from '../validate/validator.js';
import type { Attribute } from './schema/attribute.js';
import type { Schema } from './schema/schema.js';
import { typed } from './values.js';

/** Gives the function behind `model.policy`. */
export function policyMaker(
  schema: Schema,
  catalog: Catalog,
): (statements: unknown) => PolicyDocument {
  const validator = new Validator({
    catalog,
    conditions: schema.operators,
    warnings: { 'literal-variable': 'error' },
  });
  const index = catalogIndex(catalog);
  const check = (policy: Policy, findings: Findings) => {
    for (const statement of policy.statements) {
      for (const { condition, keyPath, valuePath } of new Places(policy, statement).conditions()) {
        if (condition.members) continue;
        const lacking = allowedWithoutKey(statement, condition, index);
        if (lacking)
          findings.error(
            'key-mismatch',
            keyPath,
            `${quote(lacking.key)} does not exist for ${quote(lacking.action)}, so this would always allow that action. Give it a statement of its own, or use ${quote(`${condition.name}IfExists`)} if you mean that.`,
          );
        const at = misspeltIdIn(condition, schema);
        if (at >= 0)
          findings.error(
            'unknown-value',
            valuePath(at),
            `${quote(condition.key.fullName)} never has the value ${describe(condition.values[at]!.source)}. Write the whole id, in lower case.`,
          );
      }
    }
  };
  return (statements) => {
    const document = { Version: CURRENT_VERSION, Statement: toArray(statements) };
    const { policy, diagnostics } = validator.check(document);
    if (!policy) throw new PolicyError(diagnostics);
    readPolicyLists([document], { ...validator.settings, checks: [check] });
    return document as PolicyDocument;
  };
}

/** An action of the Allow that lacks a key of the condition, if that alone satisfies the condition. */
function allowedWithoutKey(
  { effect, action, resource, conditions }: Statement,
  condition: ValueCondition,
  index: CatalogIndex,
): { action: string; key: string } | undefined {
  const { key, form } = condition;
  const isSatisfied = (one: ValueCondition['form']) => outcomeWhenAbsent(one) === MATCH;
  if (effect !== 'Allow' || resource || key.list) return undefined;
  if (!form.negated || form.ifExists || !isSatisfied(form)) return undefined;
  const meter = new Budget(Infinity);
  const lacks = ({ keys }: KnownAction, { name }: Key) => {
    const known = index.keys.find(name, meter);
    return known !== undefined && keys?.has(known.gatheredFrom ?? known) === false;
  };
  const named = new Set(action.values.flatMap((pattern) => index.actionsMatching(pattern, meter)));
  for (const known of index.actions.values()) {
    if (named.has(known) === action.negated) continue;
    // Another condition may keep the action out.
    if (conditions.some((one) => lacks(known, one.key) && (one.members ?? !isSatisfied(one.form))))
      continue;
    const variables = variablesIn(condition).filter(({ fallback }) => fallback === undefined);
    const missing = [key, ...variables.map((variable) => variable.key)].find((one) =>
      lacks(known, one),
    );
    if (missing) return { action: known.name, key: missing.name };
  }
  return undefined;
}

/** The position of a value that no `uuid` or `objectId` can equal, or -1. */
function misspeltIdIn({ key, form, values }: ValueCondition, schema: Schema): number {
  const attribute = form.base === 'StringEquals' ? attributeOf(key, schema) : undefined;
  if (attribute?.type !== 'uuid' && attribute?.type !== 'objectId') return -1;
  const single = { ...attribute, isList: false };
  return values.findIndex(
    ({ template, operand }) => !template && typed(single, operand) !== operand,
  );
}

function attributeOf({ fullName }: Key, { heads, context }: Schema): Attribute | undefined {
  const [head = '', name, member] = foldCase(fullName).split(/[:/.]/);
  const named = <Part extends { name: string }>(parts: readonly Part[] = [], wanted?: string) =>
    parts.find((part) => foldCase(part.name) === wanted);
  const { attributes = context.get(head), lists } = heads.get(head)?.resource ?? {};
  return member === undefined
    ? named(attributes, name)
    : named(named(lists, name)?.attributes, member);
}
