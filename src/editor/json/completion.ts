import type { Completion, CompletionContext, CompletionResult } from '@codemirror/autocomplete';
import schema from '../../../schema.json' with { type: 'json' };
import { CURRENT_VERSION } from '../../policy/document.js';
import { MEMBER_OPERATORS } from '../../policy/normal-form.js';
import type { KeyIndex } from '../../validate/catalog-keys.js';
import { JsonTokens } from '../../validate/json-tokens.js';
import type { Setup } from '../model/setup.js';
import {
  choicesFor,
  findKey,
  isMemberOperator,
  operatorsFor,
  patternsOf,
  typeOf,
  variableOf,
  variablesFor,
  wordsFor,
} from '../model/vocabulary.js';

interface Offer {
  readonly value: string | number | boolean;
  readonly detail?: string | undefined;
}

/** The keys that lead to the cursor, and what is being written there. Lists add no step. */
interface Spot {
  readonly path: readonly string[];
  readonly isKey: boolean;
  /** The keys that the object has before the cursor. */
  readonly taken: ReadonlySet<string>;
  /** Where the token at the cursor starts. */
  readonly from: number;
}

/**
 * The offers at the cursor. They are worked out again with each keystroke. Without `update`,
 * CodeMirror would keep the old list in view until the typing pauses, and ignore a click or Tab on it.
 */
export function complete(context: CompletionContext, setup: Setup): CompletionResult | null {
  const result = completionsAt(context, setup);
  return result && { ...result, update: (_result, _from, _to, next) => complete(next, setup) };
}

/** The text is half written, so this follows tokens and parses nothing. */
function completionsAt(context: CompletionContext, setup: Setup): CompletionResult | null {
  const { state, pos, explicit } = context;
  const spot =
    pos > setup.settings.limits.documentBytes ? undefined : spotAt(state.sliceDoc(0, pos));
  if (!spot || (spot.from === pos && !explicit)) return null;
  const typed = state.sliceDoc(spot.from, pos);
  const after = state.sliceDoc(pos, Math.min(state.doc.lineAt(pos).to, pos + 200));
  const isQuoted = typed.startsWith('"');

  const variable = isQuoted && !spot.isKey && /\$\{[^{}]*$/.exec(typed);
  if (variable) {
    const options = variablesFor(setup.catalog, undefined).map((key) => ({
      label: variableOf(key),
      detail: key.description ?? key.type!,
    }));
    const to = pos + (/^[^{}"]*\}/.exec(after)?.[0].length ?? 0);
    return { from: spot.from + variable.index, to: pos, options: options.map(replacing(to - pos)) };
  }

  // The rest of the string is replaced too, if it has its closing quote.
  const rest = isQuoted ? (/^[^"\s,]*"/.exec(after)?.[0].length ?? 0) : 0;
  const colon = spot.isKey && !/^\s*:/.test(after.slice(rest)) ? ': ' : '';
  const options = offersAt(spot, setup)
    .filter(({ value }) => !spot.isKey || !spot.taken.has(String(value)))
    .map(({ value, detail }, position) =>
      replacing(
        rest,
        JSON.stringify(value) + colon,
        isQuoted ? 1 : 0,
      )({
        label: String(value),
        ...(detail && { detail }),
        sortText: String(position).padStart(6, '0'),
      }),
    );
  return { from: spot.from + (isQuoted ? 1 : 0), options };
}

/** Makes an option replace `ahead` characters after the cursor, and `behind` before its start. */
function replacing(ahead: number, text?: string, behind = 0) {
  return (option: Completion): Completion => ({
    ...option,
    apply(view, _, from, to) {
      const insert = text ?? option.label;
      view.dispatch({
        changes: { from: from - behind, to: to + ahead, insert },
        selection: { anchor: from - behind + insert.length },
        userEvent: 'input.complete',
      });
    },
  });
}

function spotAt(before: string): Spot | undefined {
  const tokens = new JsonTokens(before);
  const open: { isObject: boolean; isKey: boolean; key?: string; taken: Set<string> }[] = [];
  let from = before.length;
  for (let token = tokens.next(); token !== 'end'; token = tokens.next()) {
    const holder = open.at(-1);
    if (tokens.end === before.length && !'{}[]:,'.includes(token)) {
      if (token === 'string' || token.endsWith('comment')) return undefined;
      from = tokens.start;
    } else if (token === '{' || token === '[') {
      if (open.length > 100) return undefined;
      open.push({ isObject: token === '{', isKey: token === '{', taken: new Set() });
    } else if (token === '}' || token === ']') open.pop();
    else if (!holder?.isObject) continue;
    else if (token === ',' || token === ':') holder.isKey = token === ',';
    else if (token === 'string' && holder.isKey)
      holder.taken.add((holder.key = tokens.value as string));
  }
  const holder = open.at(-1);
  const path = open.flatMap(({ isKey, key }) => (isKey ? [] : (key ?? [])));
  return holder && { path, isKey: holder.isKey, taken: holder.taken, from };
}

const plain = (values: readonly Offer['value'][]): Offer[] => values.map((value) => ({ value }));

function offersAt({ path, isKey }: Spot, setup: Setup): Offer[] {
  const [top, element, ...rest] = path;
  if (top === undefined) return isKey ? plain(['Version', 'Statement', 'Id']) : [];
  if (top === 'Version') return plain([CURRENT_VERSION]);
  if (top !== 'Statement') return [];
  if (element === undefined)
    return isKey ? plain(Object.keys(schema.definitions.Statement.properties)) : [];
  const { catalog } = setup;
  const name = element.replace(/^Not/, '');
  if (name === 'Condition') return conditionOffers(rest, isKey, catalog?.keys, setup);
  if (name === 'Principal') return plain(isKey ? (catalog?.principals ?? []) : ['*']);
  if (isKey) return [];
  if (name === 'Effect') return plain(['Allow', 'Deny']);
  const actions = [...(catalog?.actions.values() ?? [])];
  if (name === 'Resource' || name === 'Field')
    return plain(patternsOf(actions, name === 'Field' ? 'fields' : 'resources'));
  if (name !== 'Action') return [];
  const services = new Set(actions.flatMap((action) => /^[^:]+:/.exec(action.name)?.[0] ?? []));
  return [
    ...actions.map((action) => ({ value: action.name, detail: action.description })),
    ...plain([...services, ''].map((service) => `${service}*`)),
  ];
}

function conditionOffers(
  [operator, key, ...rest]: readonly string[],
  isKey: boolean,
  keys: KeyIndex | undefined,
  setup: Setup,
): Offer[] {
  const { registry } = setup.settings;
  if (operator === undefined) {
    // Keys of one type take the same operators.
    const kinds = [...new Map(keys?.all.map((known) => [known.type, known])).values()];
    const names = keys
      ? kinds.flatMap((known) => operatorsFor(known, registry))
      : [...operatorsFor(undefined, registry), ...MEMBER_OPERATORS];
    return isKey
      ? [...new Set(names)].map((value) => ({ value, detail: wordsFor(value, registry) }))
      : [];
  }
  if (key === undefined) {
    return (isKey ? (keys?.all ?? []) : [])
      .filter((known) => operatorsFor(known, registry).includes(operator))
      .map(({ name, description, type }) => ({ value: name, detail: description ?? type }));
  }
  const known = findKey(keys, key);
  if (isMemberOperator(operator, registry))
    return conditionOffers(rest, isKey, known?.members, setup);
  if (isKey) return [];
  const form = registry.resolve(operator);
  const variables = form?.kind === 'presence' ? [] : variablesFor(setup.catalog, typeOf(known));
  return [
    ...plain(choicesFor(form, known) ?? known?.values ?? []),
    ...variables
      .filter((variable) => variable !== known)
      .map((variable) => ({ value: variableOf(variable), detail: variable.description })),
  ];
}
