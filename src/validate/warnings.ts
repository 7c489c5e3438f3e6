import { IpAddress, type Range } from '../../conditions/ip.js';
import { foldCase } from '../../conditions/values.js';
import { hasWildcard, matchesEverything, parseWildcard } from '../../conditions/wildcard.js';
import { CURRENT_VERSION, VERSION_WITHOUT_VARIABLES } from '../policy/document.js';
import { atKey } from '../policy/fault.js';
import { coversEveryResource, type Condition, type Policy } from '../policy/normal-form.js';
import { quote } from '../policy/wording.js';
import { backstopsOf, checkDenyVariables, requiredKeys } from './absent-keys.js';
import type { Findings } from './findings.js';
import { Places } from './places.js';
import { checkTexts, checkValueText } from './text-warnings.js';

/** Reports what is legal and probably wrong. A statement with an error is left until it is mended. */
export function checkWarnings(policy: Policy, findings: Findings): void {
  const version: unknown = policy.document.Version;
  const faulty = policy.statements.map((statement) =>
    findings.hasErrorWithin(new Places(policy, statement).path),
  );
  if (version === VERSION_WITHOUT_VARIABLES) {
    findings.warn(
      'old-version',
      ['Version'],
      `Under this version, \${…} is plain text. Use "${CURRENT_VERSION}".`,
    );
  } else if (typeof version === 'string' && version !== CURRENT_VERSION) {
    findings.warn(
      'unknown-version',
      ['Version'],
      `The version ${quote(version)} is read as "${CURRENT_VERSION}". It names the language, not a revision of your policy.`,
    );
  }
  const sids = new Set<string>();
  const backstops = backstopsOf(policy);
  for (const statement of policy.statements) {
    if (faulty[statement.index]) continue;
    const places = new Places(policy, statement);
    const { sid } = statement;
    if (sid && sids.has(sid))
      findings.warn(
        'duplicate-sid',
        [...places.path, 'Sid'],
        `An earlier statement also has the Sid ${quote(sid)}.`,
      );
    if (sid) sids.add(sid);
    checkBreadth(places, findings);
    checkTexts(places, findings);
    const required = requiredKeys(statement);
    for (const condition of statement.conditions)
      checkCondition(condition, required, places, findings);
    if (statement.effect === 'Deny') checkDenyVariables(required, backstops, places, findings);
  }
}

function checkBreadth({ statement, source, path }: Places, findings: Findings): void {
  const { effect, action, resource, conditions } = statement;
  if (!resource) {
    findings.warn(
      'no-resource',
      path,
      'This statement has no "Resource", so it covers every resource. Write "Resource": "*" if you mean that.',
    );
  }
  if (effect !== 'Allow') return;
  for (const name of ['Action', 'Resource', 'Principal']) {
    if (source[`Not${name}`] === undefined) continue;
    findings.warn(
      'allow-with-not',
      atKey([...path, `Not${name}`]),
      `An Allow with "Not${name}" covers everything else, and whatever is added later. Prefer "${name}".`,
    );
  }
  const everyAction =
    !action.negated &&
    action.values.some(
      (text) => text.startsWith('*') && matchesEverything(parseWildcard(text.replace(':', ''))),
    );

  if (everyAction && coversEveryResource(statement)) {
    findings.warn(
      'allow-all',
      path,
      `This allows every action on every resource${conditions.length > 0 ? ', whenever its condition holds' : ''}.`,
    );
  }
}

function checkCondition(
  condition: Condition,
  required: ReadonlySet<string>,
  places: Places,
  findings: Findings,
): void {
  const { name, form, key, values } = condition;
  if (form.quantifier && form.ifExists) {
    findings.warn(
      'redundant-if-exists',
      places.key(condition),
      `"IfExists" changes nothing under "${form.quantifier}".`,
    );
  }
  if (
    form.quantifier === 'ForAllValues' &&
    places.statement.effect === 'Allow' &&
    !required.has(foldCase(key.name))
  ) {
    findings.warn(
      'unguarded-for-all-values',
      places.key(condition),
      `"ForAllValues" also holds when ${quote(key.name)} is absent. To require the key, add "Null": { ${quote(key.name)}: false }.`,
    );
  }
  const comparesExactly = form.builtIn && form.base.startsWith('StringEquals');
  for (const [position, { source, operand }] of values.entries()) {
    if (typeof source !== 'string') continue;
    const path = places.value(condition, position);
    checkValueText(source, path, findings);
    if (comparesExactly && hasWildcard(source.replace(/\$[{<][*?][}>]/g, ''))) {
      findings.warn(
        'literal-wildcard',
        path,
        `Under ${quote(name)}, * and ? are plain text. For a pattern, use "${form.negated ? 'StringNotLike' : 'StringLike'}".`,
      );
    }
    if (form.operator === IpAddress && (operand as Range | undefined)?.hasHostBits) {
      findings.warn(
        'host-bits',
        path,
        `${quote(source)} covers its whole network, not only this address. For one address, leave out the part from "/".`,
      );
    }
  }
}
