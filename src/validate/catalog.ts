import type { Meter, ValueType } from '../../conditions/operator.js';
import { foldCase, isRecord, toArray } from '../../conditions/values.js';
import {
  hasWildcard,
  matchWildcard,
  parseWildcard,
  type Wildcard,
} from '../../conditions/wildcard.js';
import { checkOptionNames } from '../policy/options.js';
import { didYouMean, quote } from '../policy/wording.js';

export type KeyType = ValueType | `${ValueType}[]`;

export interface ActionDefinition {
  /** The patterns that this action's resources fit. Default: any resource. */
  readonly resource?: string | readonly string[];
  readonly description?: string;
}

/** The actions and context keys of an application. It is plain JSON. */
export interface Catalog<Action extends string = string> {
  readonly actions: Readonly<Record<Action, ActionDefinition>>;
  /** A name may hold wildcards, as in `doc:tag/*`. Default: no keys. */
  readonly keys?: Readonly<Record<string, KeyType>>;
}

/**
 * Checks a catalog, and gives a frozen copy whose action names are types.
 *
 * @example
 * const catalog = defineCatalog({
 *   actions: { 'doc:read': { resource: 'doc/*' }, 'doc:list': {} },
 *   keys: { 'user:id': 'string', 'user:teams': 'string[]', 'doc:tag/*': 'string' },
 * });
 */
export function defineCatalog<Action extends string>(definition: Catalog<Action>): Catalog<Action> {
  const index = new CatalogIndex(definition);
  const frozen = JSON.parse(JSON.stringify(definition), (_, value: unknown) =>
    Object.freeze(value),
  ) as Catalog<Action>;
  indexes.set(frozen, index);
  return frozen;
}

const indexes = new WeakMap<Catalog, CatalogIndex>();

/** A catalog that did not come from `defineCatalog` may change, so it is read each time. */
export function catalogIndex(catalog: Catalog): CatalogIndex {
  return indexes.get(catalog) ?? new CatalogIndex(catalog);
}

export interface KnownAction {
  readonly name: string;
  readonly folded: string;
  /** `undefined` if any resource fits. */
  readonly resources: readonly KnownResource[] | undefined;
}

export interface KnownResource {
  readonly source: string;
  readonly pattern: Wildcard;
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

/** A checked catalog, ready for look-ups in any letter case. */
export class CatalogIndex {
  readonly actions = new Map<string, KnownAction>();
  readonly keyNames: readonly string[];
  readonly #keys = new Map<string, KeyType>();
  readonly #keyPatterns: [Wildcard, KeyType][] = [];
  readonly #resources = new Map<string, KnownResource>();

  constructor(catalog: Catalog) {
    checkOptionNames(catalog, ['actions', 'keys'], 'catalog element');
    const { actions, keys = {} } = catalog;
    if (!isRecord(actions) || !isRecord(keys))
      throw new TypeError('A catalog\'s "actions" and "keys" must be objects.');
    for (const [name, definition] of Object.entries(actions)) this.#addAction(name, definition);
    for (const [name, type] of Object.entries(keys)) this.#addKey(name, type);
    this.keyNames = Object.keys(keys);
  }

  /** An exact name wins over a pattern, and an earlier pattern over a later one. */
  typeOf(key: string, meter: Meter): KeyType | undefined {
    const folded = foldCase(key);
    return (
      this.#keys.get(folded) ??
      this.#keyPatterns.find(([pattern]) => matchWildcard(pattern, folded, meter))?.[1]
    );
  }

  /** The actions that a normalized pattern matches. */
  actionsMatching(text: string, meter: Meter): KnownAction[] {
    if (!hasWildcard(text)) return this.actions.has(text) ? [this.actions.get(text)!] : [];
    const pattern = parseWildcard(text);
    meter.spend(2 * this.actions.size);
    return [...this.actions.values()].filter(({ folded }) => matchWildcard(pattern, folded, meter));
  }

  #addAction(name: string, definition: ActionDefinition): void {
    const folded = foldCase(name);
    if (name === '' || name !== name.trim() || hasWildcard(name)) {
      throw new TypeError(
        `The catalog's action ${quote(name)} must be a plain name, without wildcards or outer spaces.`,
      );
    }
    if (this.actions.has(folded))
      throw new TypeError(
        `The catalog has the action ${quote(name)} twice: letter case is ignored.`,
      );
    checkOptionNames(definition, ['resource', 'description'], 'action setting');
    const sources = definition.resource === undefined ? undefined : toArray(definition.resource);
    if (sources && (sources.length === 0 || sources.some((source) => typeof source !== 'string'))) {
      throw new TypeError(
        `The resource of the catalog's action ${quote(name)} must be a pattern, or a list of them.`,
      );
    }
    this.actions.set(folded, {
      name,
      folded,
      resources: sources?.map((source) => this.#resource(source)),
    });
  }

  #resource(source: string): KnownResource {
    const resource = this.#resources.get(source) ?? {
      source,
      pattern: parseWildcard(source, 'resource'),
    };
    this.#resources.set(source, resource);
    return resource;
  }

  #addKey(name: string, type: KeyType): void {
    if (!KEY_TYPES.includes(type)) {
      const hint =
        (typeof type === 'string' && didYouMean(type, KEY_TYPES)) ||
        ` Use ${VALUE_TYPES.join(', ')}, or one of these with [].`;
      throw new TypeError(`The catalog's key ${quote(name)} has an unknown type.${hint}`);
    }
    const folded = foldCase(name);
    if (this.#keys.has(folded))
      throw new TypeError(`The catalog has the key ${quote(name)} twice: letter case is ignored.`);
    this.#keys.set(folded, type);
    if (hasWildcard(name)) this.#keyPatterns.push([parseWildcard(folded), type]);
  }
}

export function splitKeyType(type: KeyType): {
  readonly member: ValueType;
  readonly isList: boolean;
} {
  return { member: type.replace('[]', '') as ValueType, isList: type.endsWith('[]') };
}
