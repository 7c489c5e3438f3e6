import {
  CURRENT_VERSION,
  type PolicyDocument,
  type PolicyStatement,
} from '../../policy/document.js';
import { refuseOptions } from '../../policy/no-options.js';
import { describe, quote } from '../../policy/wording.js';

export function checkPatterns(list: unknown, noun: 'action' | 'resource'): string[] {
  if (!Array.isArray(list))
    throw new TypeError(`Expected a list of at least one ${noun}, not ${describe(list)}.`);
  if (list.length === 0)
    throw new TypeError(`The list of ${noun}s is empty. It needs at least one ${noun}.`);
  return Array.from(list, (pattern: unknown) => {
    if (typeof pattern === 'string' && pattern.trim() !== '') return pattern;
    throw new TypeError(
      `Each ${noun} must be a string that is not empty, not ${describe(pattern)}.`,
    );
  });
}

export const isNegated = (pattern: string): boolean => pattern.trimStart().startsWith('!');

/** A `!` would be plain text, so the pattern would quietly exclude nothing. */
export function checkPlain(patterns: string[], advice: string): string[] {
  const negated = patterns.find(isNegated);
  if (negated === undefined) return patterns;
  throw new TypeError(`The pattern ${quote(negated)} cannot start with "!" here. ${advice}`);
}

export const checkResources = (resources: unknown): string[] =>
  checkPlain(checkPatterns(resources, 'resource'), 'Write a policy with NotResource or a Deny.');

/**
 * A policy from a list of actions. One that starts with `!` becomes a Deny, which wins over every
 * Allow that the caller has, wherever it stands in the list.
 *
 * @example
 * await acme.putPolicy('support', policyOf(['users.*', '!users.delete']));
 */
export function policyOf(actions: readonly string[], resources?: readonly string[]): PolicyDocument;
export function policyOf(
  actions: readonly string[],
  resources: readonly string[] = ['*'],
  ...extra: unknown[]
): PolicyDocument {
  refuseOptions(extra);
  const all = checkPatterns(actions, 'action');
  const covered = checkResources(resources);
  const denied = all.filter(isNegated).map((action) => action.trimStart().slice(1));
  if (denied.length > 0) checkPlain(checkPatterns(denied, 'action'), 'Use a single one.');
  const statementOf = (Effect: PolicyStatement['Effect'], Action: string[]): PolicyStatement[] =>
    Action.length > 0 ? [{ Effect, Action, Resource: [...covered] }] : [];
  return {
    Version: CURRENT_VERSION,
    Statement: [
      ...statementOf(
        'Allow',
        all.filter((action) => !isNegated(action)),
      ),
      ...statementOf('Deny', denied),
    ],
  };
}
