import type { Meter } from '../../conditions/operator.js';
import { Steps } from '../../conditions/steps.js';
import { foldCase, isRecord, toArray } from '../../conditions/values.js';
import {
  hasWildcard,
  matchWildcard,
  parseWildcard,
  type Wildcard,
} from '../../conditions/wildcard.js';
import type { PolicyCondition } from '../policy/document.js';
import { Key } from '../policy/key.js';
import { Budget } from '../policy/limits.js';
import { refuseOptions } from '../policy/no-options.js';
import { checkOptionNames } from '../policy/options.js';
import { didYouMean, quote } from '../policy/wording.js';
import { KeyIndex, type KeyDefinition, type KeyType, type KnownKey } from './catalog-keys.js';

export interface ActionDefinition {
  /** The patterns that this action's resources fit. Default: any resource. */
  readonly resource?: string | readonly string[];
  /** What it lets one do, as it would stand in a sentence: "edit". */
  readonly description?: string;
  /** The patterns of all its fields. Nothing is beneath a field unless it is listed too. Default: any field. */
  readonly fields?: readonly string[];
  /** The catalog's keys that exist for it, by their names or by patterns. Default: all. */
  readonly keys?: readonly string[];
  /** The one of the catalog's `resources` that it acts on. */
  readonly resourceType?: string;
}

/** A type of resource, in the words that people use for it. */
export interface ResourceType {
  /** What people call one of them: "project". */
  readonly label?: string;
  /** The type of resource that holds this one. */
  readonly parent?: string;
  /**
   * The keys that name a record's tenant. A request is denied if one of them differs from `user:tenant`.
   * Every record has the first one.
   */
  readonly tenantKeys?: readonly string[];
  /** Conditions by the words for them, such as "shared with them". */
  readonly conditions?: Readonly<Record<string, PolicyCondition>>;
}

/** The actions and context keys of an application. It is plain JSON. */
export interface Catalog<
  Action extends string = string,
  Definition extends KeyDefinition = KeyDefinition,
> {
  readonly actions: Readonly<Record<Action, ActionDefinition>>;
  /** A name may hold wildcards, as in `doc:tag/*`. Default: no keys. */
  readonly keys?: Readonly<Record<string, Definition>>;
  /** The types that a `Principal` may name. Default: any. */
  readonly principals?: readonly string[];
  /** The types of resource, with their tenants and the words for them. A model fills this in. */
  readonly resources?: Readonly<Record<string, ResourceType>>;
}

/**
 * Checks a catalog, and gives a frozen copy whose action names are types.
 *
 * @example
 * const catalog = defineCatalog({
 *   actions: { 'doc:read': { resource: 'doc/*' }, 'doc:list': {} },
 *   keys: { 'user:id': 'string', 'user:teams': 'string[]', 'doc:tag/*': { type: 'string', oneLevel: true } },
 * });
 */
export function defineCatalog<Action extends string>(
  definition: Catalog<Action, KeyType>,
): Catalog<Action, KeyType>;
export function defineCatalog<Action extends string>(definition: Catalog<Action>): Catalog<Action>;
export function defineCatalog<Action extends string>(
  definition: Catalog<Action>,
  ...extra: unknown[]
): Catalog<Action> {
  refuseOptions(extra);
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
  readonly resources: readonly KnownPattern[] | undefined;
  /** With the objects that hold them. `undefined` if they are not listed, as for `keys`. */
  readonly fields: readonly KnownPattern[] | undefined;
  readonly keys: ReadonlySet<KnownKey> | undefined;
  /** Those of its keys that name the tenant of its record. */
  readonly tenantKeys: readonly Key[];
  readonly description: string | undefined;
  /** What people call the type of resource that it acts on. */
  readonly resourceLabel: string | undefined;
  /** The same for actions with the same resources and fields. */
  readonly shape: number;
}

export interface KnownPattern {
  readonly source: string;
  readonly pattern: Wildcard;
}

/** A checked catalog, ready for look-ups in any letter case. */
export class CatalogIndex {
  readonly actions = new Map<string, KnownAction>();
  readonly keys: KeyIndex;
  readonly principals: readonly string[] | undefined;
  /** The keys that name the tenant of any action's record, by their names. */
  readonly tenantKeys = new Map<string, Key>();
  /** Some action lists its keys. */
  listsKeys = false;
  readonly hasResourceTypes: boolean;
  readonly #patterns = new Map<string, KnownPattern>();
  readonly #keysByPattern = new Map<string, KnownKey[]>();
  readonly #shapes = new Map<string, number>();

  constructor(catalog: Catalog) {
    checkOptionNames(catalog, ['actions', 'keys', 'principals', 'resources'], 'catalog element');
    const { actions, keys = {}, resources = {} } = catalog;
    if (!isRecord(actions) || !isRecord(keys))
      throw new TypeError('A catalog\'s "actions" and "keys" must be objects.');
    if (!isRecord(resources)) throw new TypeError('A catalog\'s "resources" must be an object.');
    for (const type of Object.values(resources))
      checkOptionNames(type, ['label', 'parent', 'tenantKeys', 'conditions'], 'resource setting');
    this.hasResourceTypes = Object.keys(resources).length > 0;
    this.keys = new KeyIndex(keys);
    this.principals = readNames(catalog.principals, 'The catalog\'s "principals"');
    for (const [name, definition] of Object.entries(actions))
      this.#addAction(name, definition, resources);
  }

  /** The key with this `Key.path`. */
  keyAt(path: readonly string[], meter: Meter): KnownKey | undefined {
    let known: KnownKey | undefined;
    for (const [depth, name] of path.entries())
      known = (depth === 0 ? this.keys : known?.members)?.find(name, meter);
    return known;
  }

  isRequired(path: readonly string[]): boolean {
    return this.keys.hasRequired && this.keyAt(path, new Budget(Infinity))?.isRequired === true;
  }

  /** The actions that a normalized pattern matches. */
  actionsMatching(text: string, meter: Meter): KnownAction[] {
    if (!hasWildcard(text)) return this.actions.has(text) ? [this.actions.get(text)!] : [];
    const pattern = parseWildcard(text);
    meter.spend(Steps.visit * this.actions.size);
    return [...this.actions.values()].filter(({ folded }) => matchWildcard(pattern, folded, meter));
  }

  #addAction(
    name: string,
    definition: ActionDefinition,
    types: NonNullable<Catalog['resources']>,
  ): void {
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
    checkOptionNames(
      definition,
      ['resource', 'description', 'fields', 'keys', 'resourceType'],
      'action setting',
    );
    const sources = definition.resource === undefined ? undefined : toArray(definition.resource);
    if (sources && (sources.length === 0 || sources.some((source) => typeof source !== 'string'))) {
      throw new TypeError(
        `The resource of the catalog's action ${quote(name)} must be a pattern, or a list of them.`,
      );
    }
    const listed = (setting: 'fields' | 'keys') =>
      readNames(definition[setting], `The "${setting}" of the catalog's action ${quote(name)}`);
    const fields = listed('fields')?.flatMap(withHolders);
    const keys = listed('keys')?.flatMap((pattern) => this.#keysNamed(pattern, name));
    const { resourceType } = definition;
    if (resourceType !== undefined && !Object.hasOwn(types, resourceType))
      throw new TypeError(
        `The "resourceType" of the catalog's action ${quote(name)} is not among its "resources".`,
      );
    const type = resourceType === undefined ? undefined : types[resourceType];
    const tenantKeys = (readNames(type?.tenantKeys, '"tenantKeys"') ?? [])
      .flatMap((key) => this.#keysNamed(key, name))
      .filter((key) => keys?.includes(key) !== false)
      .map((key) => new Key(key.name));
    const label = type?.label ?? resourceType;
    const shape = JSON.stringify([sources, fields]);
    if (!this.#shapes.has(shape)) this.#shapes.set(shape, this.#shapes.size);
    this.listsKeys ||= keys !== undefined;
    for (const key of tenantKeys) this.tenantKeys.set(key.name, key);
    this.actions.set(folded, {
      name,
      folded,
      resources: sources?.map((source) => this.#pattern(source, 'resource')),
      fields: fields && Array.from(new Set(fields), (source) => this.#pattern(source)),
      keys: keys && new Set(keys),
      tenantKeys,
      description: typeof definition.description === 'string' ? definition.description : undefined,
      resourceLabel: typeof label === 'string' ? label : undefined,
      shape: this.#shapes.get(shape)!,
    });
  }

  #keysNamed(text: string, action: string): KnownKey[] {
    const [pattern, meter] = [parseWildcard(foldCase(text)), new Budget(Infinity)];
    const keys =
      this.#keysByPattern.get(text) ??
      this.keys.all.filter(({ name }) => matchWildcard(pattern, foldCase(name), meter));
    this.#keysByPattern.set(text, keys);
    if (keys.length > 0) return keys;
    throw new TypeError(
      `The catalog's action ${quote(action)} lists the unknown key ${quote(text)}.${didYouMean(text, this.keys.names)}`,
    );
  }

  #pattern(source: string, syntax?: 'resource'): KnownPattern {
    const name = `${syntax} ${source}`;
    if (!this.#patterns.has(name))
      this.#patterns.set(name, { source, pattern: parseWildcard(source, syntax) });
    return this.#patterns.get(name)!;
  }
}

function readNames(given: unknown, what: string): string[] | undefined {
  if (given === undefined) return undefined;
  const names: unknown[] = Array.isArray(given) ? Array.from(given) : [undefined];
  if (names.every((name): name is string => typeof name === 'string' && name !== '')) return names;
  throw new TypeError(`${what} must be a list of names.`);
}

/** `address.city` and `address`, since a request may ask for either. */
function withHolders(field: string): string[] {
  return field.split('.').map((_, at, names) => names.slice(0, at + 1).join('.'));
}
