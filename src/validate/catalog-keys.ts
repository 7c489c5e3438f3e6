import type { Meter, ValueType } from '../../conditions/operator.js';
import { foldCase, isRecord } from '../../conditions/values.js';
import {
  hasWildcard,
  matchWildcard,
  parseWildcard,
  type Wildcard,
} from '../../conditions/wildcard.js';
import { checkOptionNames } from '../policy/options.js';
import { didYouMean, quote } from '../policy/wording.js';

export type KeyType = ValueType | `${ValueType}[]`;

/** An `integer` is a `number` without a fraction. */
type DeclaredType = KeyType | 'integer' | 'integer[]';

interface KeySettings {
  /** The key is unreadable where it is absent. */
  readonly required?: boolean;
  /** What people call it, as it would stand in a sentence: "the document's owner". */
  readonly description?: string;
  /** Its name alone, as it would stand on a form: "owner". */
  readonly label?: string;
  /** For a name with a wildcard: that stands for one name, and never for a path through objects. */
  readonly oneLevel?: boolean;
}

/** A key's type, or an object that says more. */
export type KeyDefinition =
  | DeclaredType
  | (KeySettings & {
      readonly type: DeclaredType;
      /** All the values that the key, or a member of its list, can have. */
      readonly values?: readonly (string | number)[];
    })
  /** A list of objects, with the keys of its members. */
  | (KeySettings & { readonly members: { readonly [name: string]: KeyDefinition } });

/** It has either a `type` or `members`. */
export interface KnownKey {
  /** As the catalog spells it. */
  readonly name: string;
  /** The name has no wildcard. */
  readonly isNamed: boolean;
  readonly type: KeyType | undefined;
  readonly isInteger: boolean;
  readonly values: readonly (string | number)[] | undefined;
  readonly members: KeyIndex | undefined;
  readonly isRequired: boolean;
  readonly isOneLevel: boolean;
  readonly description: string | undefined;
  /** For a key through a list: the list, from whose members its values are gathered. */
  readonly gatheredFrom?: KnownKey;
}

const VALUE_TYPES: readonly ValueType[] = [
  'string',
  'number',
  'boolean',
  'date',
  'ip',
  'arn',
  'binary',
];
export const KEY_TYPES = VALUE_TYPES.flatMap((type): KeyType[] => [type, `${type}[]`]);

const DECLARED_TYPES: readonly unknown[] = [...KEY_TYPES, 'integer', 'integer[]'];
const isString = (value: unknown) => typeof value === 'string';
const LISTABLE = new Map([
  ['string', isString],
  ['arn', isString],
  ['number', Number.isFinite],
  ['integer', Number.isSafeInteger],
]);
const SEPARATORS = /[:/.]/g;

export function splitKeyType(type: KeyType): {
  readonly member: ValueType;
  readonly isList: boolean;
} {
  return { member: type.replace('[]', '') as ValueType, isList: type.endsWith('[]') };
}

/** The checked keys of a catalog, or of one list's members, for look-ups in any letter case. */
export class KeyIndex {
  /** For suggestions. It has the keys through lists too. */
  readonly names: string[] = [];
  hasRequired = false;
  readonly #exact = new Map<string, KnownKey>();
  readonly #lists: [string, KnownKey][] = [];
  readonly #patterns: [Wildcard, KnownKey][] = [];

  /** `within` is the name of the list, for messages. */
  constructor(definitions: Readonly<Record<string, KeyDefinition>>, within = '') {
    for (const [name, definition] of Object.entries(definitions)) {
      const folded = foldCase(name);
      const known = readDefinition(definition, name, within);
      if (this.#exact.has(folded))
        throw new TypeError(
          `The catalog has the key ${quote(within + name)} twice: letter case is ignored.`,
        );
      this.#exact.set(folded, known);
      this.hasRequired ||= known.isRequired || known.members?.hasRequired === true;
      this.names.push(name, ...(known.members?.names.map((member) => `${name}.${member}`) ?? []));
      if (hasWildcard(name)) this.#patterns.push([parseWildcard(folded), known]);
      else if (known.members) this.#lists.push([folded, known]);
    }
  }

  get all(): KnownKey[] {
    return [...this.#exact.values()];
  }

  /** An exact name wins over a key through a list, that over a pattern, and an earlier one over a later. */
  find(name: string, meter: Meter): KnownKey | undefined {
    const folded = foldCase(name);
    return (
      this.#exact.get(folded) ??
      this.#throughList(folded, meter) ??
      this.#patterns.find(
        ([pattern, known]) =>
          matchWildcard(pattern, folded, meter) &&
          (!known.isOneLevel || depthOf(folded) === depthOf(known.name)),
      )?.[1]
    );
  }

  /** Such a key is a list itself, and is absent only where the list that it goes through is. */
  #throughList(folded: string, meter: Meter): KnownKey | undefined {
    for (const [name, list] of this.#lists) {
      const isBeneath = folded.startsWith(name) && /[:/.]/.test(folded.charAt(name.length));
      const inner = isBeneath
        ? list.members!.find(folded.slice(name.length + 1), meter)
        : undefined;
      if (inner)
        return {
          ...inner,
          name: `${list.name}.${inner.name}`,
          type: inner.type && `${splitKeyType(inner.type).member}[]`,
          isRequired: list.isRequired,
          gatheredFrom: list,
        };
    }
    return undefined;
  }
}

function depthOf(name: string): number {
  return name.match(SEPARATORS)?.length ?? 0;
}

function readDefinition(definition: KeyDefinition, name: string, within: string): KnownKey {
  const fault = (text: string) =>
    new TypeError(`The catalog's key ${quote(within + name)} ${text}`);
  const settings: Record<string, unknown> = isRecord(definition)
    ? definition
    : { type: definition };
  checkOptionNames(
    settings,
    ['type', 'members', 'required', 'description', 'label', 'values', 'oneLevel'],
    'key setting',
  );
  const {
    type,
    members,
    values,
    description,
    required: isRequired = false,
    oneLevel: isOneLevel = false,
  } = settings;
  const isNamed = !hasWildcard(name);
  if (typeof isRequired !== 'boolean') throw fault('needs true or false in "required".');
  if (typeof isOneLevel !== 'boolean') throw fault('needs true or false in "oneLevel".');
  if (isOneLevel && isNamed) throw fault('has "oneLevel", but no wildcard.');
  if (description !== undefined && typeof description !== 'string')
    throw fault('needs text in "description".');
  if (settings.label !== undefined && typeof settings.label !== 'string')
    throw fault('needs text in "label".');
  const common = { name, isNamed, isRequired, isOneLevel, description };
  if (members !== undefined) {
    if (type !== undefined || values !== undefined)
      throw fault(
        `has both "${type === undefined ? 'values' : 'type'}" and "members". A list of objects needs no type.`,
      );
    if (!isRecord(members) || Object.keys(members).length === 0)
      throw fault('needs an object of keys in "members".');
    const index = new KeyIndex(members as Record<string, KeyDefinition>, `${within}${name}.`);
    return { ...common, type, isInteger: false, values, members: index };
  }
  if (typeof type !== 'string' || !DECLARED_TYPES.includes(type)) {
    const hint =
      (typeof type === 'string' && didYouMean(type, DECLARED_TYPES as string[])) ||
      ` Use ${VALUE_TYPES.join(', ')}, integer, or one of these with [].`;
    throw fault(`has an unknown type.${hint}`);
  }
  const single = type.replace('[]', '');
  const isListable = LISTABLE.get(single);
  if (values !== undefined && !isListable)
    throw fault(`has the type ${type}, which takes no "values".`);
  if (
    values !== undefined &&
    !(Array.isArray(values) && values.length > 0 && Array.from(values).every(isListable!))
  )
    throw fault(`needs a list of ${single}s in "values".`);
  return {
    ...common,
    type: type.replace('integer', 'number') as KeyType,
    isInteger: single === 'integer',
    values: values && [...(values as (string | number)[])],
    members,
  };
}
