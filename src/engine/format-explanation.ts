import type { UnreadableCause } from '../../conditions/outcome.js';
import { escapeInvisible, quote } from '../policy/wording.js';
import type { Explanation, FailedCheck, StatementReport, Verdict } from './explanation.js';
import type { KeyNote } from './context-reader.js';

const CAUSES: Record<UnreadableCause, string> = {
  'wrong-type': 'its value is not of the type that is needed',
  list: 'it is a list, where one value is needed',
  'too-large': 'it is longer than the limit',
  ambiguous: 'the context spells it in two ways',
  unreachable:
    'it lies beneath a value that does not show it, such as an id in place of its object',
  required: 'it is required, and absent',
  undeclared: 'the model does not declare it',
  'not-stored': 'the snapshot may have left it out',
  lazy: 'it is, or lies beneath, a function or a promise',
  'not-loaded': 'it was not needed, so it was not loaded',
  threw: 'reading it threw an error',
  'operator-failed': 'the operator threw an error or gave no boolean',
};

const REFUSALS: Record<NonNullable<Verdict['refusal']>, string> = {
  'other-tenant': "the record does not belong to the caller's tenant",
  'no-tenant': 'the caller has no "user:tenant"',
  'unknown-field': 'the model does not declare this field',
  'id-field': 'only the application may set an id',
  'nested-write': 'a write through a relation cannot be checked',
  'protected-part': 'the value would replace a part that the caller may not write',
};

/** Prints an explanation for people, with control characters escaped. */
export function formatExplanation(explanation: Explanation): string {
  const { statements, others, overridden } = explanation;
  const lines = [summarize(explanation), ...statements.flatMap(describeStatement)];
  if (overridden)
    lines.splice(
      1,
      0,
      `A bound value overrode another for ${overridden.map((key) => quote(key)).join(', ')}.`,
    );
  if (statements.length > 0 && others.length > 0) lines.push('Other statements for this action:');
  const cut = explanation.incomplete ? ['There are more statements than could be listed.'] : [];
  return [...lines, ...others.flatMap(describeStatement), ...cut].join('\n');
}

/** One line on the request and its decision. */
export function summarize(verdict: Verdict): string {
  const { allowed, action, resource, field } = verdict;
  const on = resource === '' ? '' : ` on ${quote(resource)}`;
  const part = field === undefined ? '' : `, field ${quote(field)}`;
  const request = `${quote(action)}${on}${part}`;
  return allowed ? `Allowed: ${request}` : `Denied: ${request}, because ${reason(verdict)}`;
}

function reason({ decision, boundary, limit, refusal, incomplete }: Verdict): string {
  if (refusal) return REFUSALS[refusal];
  if (limit) return `the limit "${limit.name}" (${limit.value}) was passed`;
  if (decision === 'explicit-deny') return 'a Deny applies';
  if (incomplete) return 'the policies do not allow it';
  return boundary === undefined ? 'no Allow applies' : `boundary ${boundary} does not allow it`;
}

function describeStatement(report: StatementReport): string[] {
  const { boundary, document, policy, index, sid, effect, outcome, failures } = report;
  const owner = `${boundary === undefined ? '' : `boundary ${boundary}, `}policy ${policy === undefined ? document : quote(policy)}`;
  const result = {
    match: 'matches',
    'no-match': 'does not match',
    unreadable: 'meets an unreadable value',
  }[outcome];
  return [
    `  ${effect}${sid ? ` ${quote(sid)}` : ''} (${owner}, statement ${index}) ${result}`,
    ...failures.map((failure) => `    ${describeFailure(failure)}`),
  ];
}

function describeFailure({ element, operator, key, outcome, keys }: FailedCheck): string {
  const test =
    operator === undefined ? element : `${escapeInvisible(operator)} ${quote(key ?? '')}`;
  const why = keys.length > 0 ? ` (${keys.map(describeNote).join('; ')})` : '';
  return `${test}: ${outcome === 'no-match' ? 'no match' : outcome}${why}`;
}

function describeNote(note: KeyNote): string {
  return note.state === 'absent'
    ? `${quote(note.key)} is absent`
    : `${quote(note.key)}: ${CAUSES[note.cause]}`;
}
