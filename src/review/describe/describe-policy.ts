import { foldCase, toArray } from '../../../conditions/values.js';
import { writtenStatements } from '../../analysis/side.js';
import type { PolicyInput, PolicyStatement } from '../../policy/document.js';
import {
  coversEveryResource,
  type Policy,
  type PrincipalElement,
  type Statement,
} from '../../policy/normal-form.js';
import { Budget } from '../../policy/limits.js';
import { checkOptionNames } from '../../policy/options.js';
import { catalogIndex, type CatalogIndex, type KnownAction } from '../../validate/catalog.js';
import { readPolicyLists } from '../../validate/read-document.js';
import { POLICY_OPTIONS, resolveSettings, type PolicyOptions } from '../../validate/settings.js';
import { describeConditions, literally } from './conditions.js';
import {
  inSentence,
  quoted,
  series,
  toParts,
  written,
  type Phrase,
  type SentencePart,
} from './parts.js';

/** One word, as "edit" is, or words that end as "see the history of" does. A name may follow in brackets. */
const TAKES_OBJECT = /(?:^\S+| (?:of|on|to|for|in|from|with))(?: \(\S+\))?$/;

export interface StatementDescription {
  readonly index: number;
  readonly sid?: string;
  readonly effect: 'Allow' | 'Deny';
  /** The sentence, which is the texts of the parts in a row. */
  readonly text: string;
  readonly parts: readonly SentencePart[];
}

/**
 * One sentence for each statement. The catalog's descriptions stand in for the names of actions and keys.
 *
 * @example
 * describePolicy(policy, { catalog })[0].text;
 * // "May edit or delete doc/* if the document's owner is the user's id."
 *
 * @throws {PolicyError} if the document is invalid.
 */
export function describePolicy(
  policy: PolicyInput,
  options: PolicyOptions = {},
): StatementDescription[] {
  checkOptionNames(options, POLICY_OPTIONS);
  if (Array.isArray(policy)) throw new TypeError('describePolicy takes one document, not a list.');
  // A stored policy may name what the catalog no longer has, and must still be shown.
  const [read] = readPolicyLists([[policy]], { ...resolveSettings(options), checks: [] })[0]!;
  return describeStatements(read!, options.catalog && catalogIndex(options.catalog));
}

export function describeStatements(
  policy: Policy,
  catalog: CatalogIndex | undefined,
): StatementDescription[] {
  const verbs = verbsOf(catalog);
  return policy.statements.map((statement) => {
    const { index, sid, effect, principal, conditions } = statement;
    const may = `${principal ? 'may' : 'May'}${effect === 'Deny' ? ' not' : ''}`;
    const parts = toParts([
      principal ? [describePrincipal(principal), ' '] : '',
      { kind: 'effect', text: may },
      ' ',
      describeActions(statement, writtenStatements(policy)[index]!, verbs),
      describeResources(statement, catalog),
      describeFields(statement),
      conditions.length > 0 ? [' if ', describeConditions(conditions, catalog, effect)] : '',
      '.',
    ]);
    return {
      index,
      ...(sid !== undefined && { sid }),
      effect,
      text: parts.map(({ text }) => text).join(''),
      parts,
    };
  });
}

/** By folded name. Two actions with one description would read as the same, so they keep their names. */
function verbsOf(catalog: CatalogIndex | undefined): Map<string, string> {
  const named = new Map<string, string[]>();
  for (const { folded, description } of catalog?.actions.values() ?? []) {
    const verb = inSentence(description);
    if (verb) named.set(verb, [...(named.get(verb) ?? []), folded]);
  }
  const nameOf = (folded: string) => catalog!.actions.get(folded)!.name;
  return new Map(
    [...named].flatMap(([verb, actions]) =>
      actions.map(
        (folded) => [folded, actions.length > 1 ? `${verb} (${nameOf(folded)})` : verb] as const,
      ),
    ),
  );
}

/** It ends where the resource can follow: "edit ", or "perform doc:share on ". */
function describeActions(
  { action }: Statement,
  { Action, NotAction }: PolicyStatement,
  verbs: ReadonlyMap<string, string>,
): Phrase {
  if (!action.negated && action.values.includes('*'))
    return [{ kind: 'action', text: 'do anything' }, ' to '];
  const names = toArray(Action ?? NotAction!).map((name) => name.trim());
  const described = names.flatMap((name) => verbs.get(foldCase(name)) ?? []);
  const others = names
    .filter((name) => !verbs.has(foldCase(name)))
    .map((name) => written('action', name));
  const items = [
    ...described.map((text): Phrase => ({ kind: 'action', text })),
    ...others.map((name, at) => [at === 0 ? 'perform ' : '', name]),
  ];
  if (action.negated) return ['do anything (except ', series(items, 'or'), ') to '];
  const takesObject = others.length === 0 && TAKES_OBJECT.test(described.at(-1)!);
  return [series(items, 'or'), takesObject ? ' ' : ' on '];
}

/** "any task", if all the statement's actions are on that type of resource. */
function everyResourceOf({ action }: Statement, catalog: CatalogIndex | undefined): string {
  if (action.negated || !catalog?.hasResourceTypes) return 'any resource';
  const meter = new Budget(Infinity);
  let shared: KnownAction | undefined;
  for (const pattern of action.values) {
    const matching = catalog.actionsMatching(pattern, meter);
    shared ??= matching[0];
    const label = shared?.resourceLabel;
    if (!label || matching.length === 0 || matching.some((one) => one.resourceLabel !== label))
      return 'any resource';
  }
  return `any ${inSentence(shared!.resourceLabel)}`;
}

function describeResources(statement: Statement, catalog: CatalogIndex | undefined): Phrase {
  const { resource } = statement;
  if (!resource || coversEveryResource(statement))
    return { kind: 'resource', text: everyResourceOf(statement, catalog) };
  // One pattern may have several readings.
  const patterns = [...new Map(resource.values.map((value) => [value.source, value])).values()];
  const listed = patterns.map((value) => [literally(value), written('resource', value.source)]);
  return resource.negated ? ['any resource except ', series(listed, 'and')] : series(listed, 'or');
}

function describeFields({ effect, field }: Statement): Phrase {
  if (!field) return '';
  const listed = series(
    field.values.map(({ source }): Phrase => ({ kind: 'field', text: quoted(source) })),
    'and',
  );
  if (field.negated) return [' (for every field except ', listed, ')'];
  return [
    ` (${effect === 'Allow' ? 'only ' : ''}for the field${field.values.length > 1 ? 's' : ''} `,
    listed,
    ')',
  ];
}

function describePrincipal({ negated, everyone, ids }: PrincipalElement): Phrase {
  const listed = [...ids].flatMap(([type, own]) => {
    const name = /^\p{Lu}\w*$/u.test(type) ? type : quoted(type);
    return Array.from(own, (id): Phrase => ({
      kind: 'principal',
      text: id === '*' ? `any ${name}` : `the ${name} ${quoted(id)}`,
    }));
  });
  if (everyone && negated)
    return ['A caller who is not ', { kind: 'principal', text: 'anyone at all' }];
  if (everyone) return { kind: 'principal', text: 'Anyone' };
  return negated
    ? ['Anyone except ', series(listed, 'and')]
    : ['A caller who is ', series(listed, 'or')];
}
