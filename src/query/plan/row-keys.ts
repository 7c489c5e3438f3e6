import type { Meter } from '../../../conditions/operator.js';
import { foldCase } from '../../../conditions/values.js';
import { bind, UNBOUND } from '../../engine/binding.js';
import { findBoundKey, isBound } from '../../engine/context.js';
import { ContextReader } from '../../engine/context-reader.js';
import { propertyNames } from '../../engine/properties.js';
import type { Key } from '../../policy/key.js';
import { quote } from '../../policy/wording.js';
import { isListColumn, type Column, type ObjectList } from '../tree.js';
import type { Mapping, Mappings } from './columns.js';
import {
  columnStates,
  listStates,
  throughListStates,
  type EnterList,
  type RowStates,
  type RowValue,
} from './row-states.js';

/** A key's parts, each ended by a colon, so that a key's text starts that of the keys beneath it. */
const partsOf = (key: string) => `${key.replace(/[/.]/g, ':')}:`;
/** `doc:` for `doc:owner:id:`, and nothing for a key of one part. */
const recordOf = (parts: string) => /^[^:]*:(?!$)/.exec(parts)?.[0];

/** A mapping, and for a key through a list, the mapping within its members. */
type Found = readonly [Mapping, Mapping?];

/** Whether the catalog says that the action has the key. */
export type IsListed = (key: Key, meter: Meter) => boolean;

/** Knows which keys the row gives while one query is planned. */
export class RowKeys {
  /** Has the request's context as a bound one, which tells a `null` from a key left out. */
  readonly #given: ContextReader;
  readonly #reasons = new Map<Key, string | undefined>();
  readonly #ofRow = new Map<string, RowStates | undefined>();
  readonly #row: Holder;
  readonly #members = new Map<RowValue, Holder>();
  #depth = 0;

  constructor(
    private readonly reader: ContextReader,
    private readonly mappings: Mappings,
    private readonly isListed: IsListed | undefined,
  ) {
    this.#given = new ContextReader(bind(UNBOUND, reader.context, undefined), reader.limits);
    this.#row = new Holder(mappings, undefined);
  }

  /** A bound key wins over a column, and a column over the request's context. */
  open(key: Key): RowStates | undefined {
    if (!this.#ofRow.has(key.name)) {
      const found = this.#find(key);
      this.#ofRow.set(key.name, found && this.#statesOf(this.#row, found));
    }
    return this.#ofRow.get(key.name);
  }

  openWithin(member: RowValue, key: Key): RowStates {
    const holder = this.#members.get(member)!;
    return this.#statesOf(holder, findIn(holder.mappings, key.name)!);
  }

  /**
   * Why one of the keys cannot be planned: it seems to be the row's, and has no column. To call it
   * absent would disarm a Deny that `evaluate` applies once it is given the whole record.
   */
  whyUnmapped(keys: readonly Key[]): string | undefined {
    for (const key of keys) {
      if (!this.#reasons.has(key)) this.#reasons.set(key, this.#whyUnmapped(key));
      const reason = this.#reasons.get(key);
      if (reason) return reason;
    }
    return undefined;
  }

  /** The first of the keys that the action has, and that neither a column nor a context gives. */
  forgottenAmong(keys: readonly Key[]): Key | undefined {
    const { isListed, reader } = this;
    return keys.find(
      (key) =>
        !key.list &&
        !key.isRequired &&
        isListed?.(key, reader) &&
        !this.#find(key) &&
        !isBound(key, reader) &&
        !this.#isGiven(key),
    );
  }

  #find(key: Key): Found | undefined {
    if (key.list) {
      const members = this.#find(key.list)?.at(-1)?.members;
      return members && findIn(members, key.name);
    }
    const found = findIn(this.mappings, key.name);
    return found && !isBound(key, this.reader) ? found : undefined;
  }

  #statesOf(holder: Holder, [mapping, inner]: Found): RowStates {
    return holder.remember(inner ?? mapping, () => {
      if (mapping.column) return columnStates(holder.columnOf(mapping), mapping.expected);
      const enter: EnterList = (test) => {
        const list = holder.listOf(mapping, ++this.#depth);
        if (!this.#members.has(list)) this.#members.set(list, new Holder(mapping.members, list));
        try {
          return test(list);
        } finally {
          this.#depth--;
        }
      };
      return inner
        ? throughListStates(
            enter,
            (list) => this.#members.get(list)!.columnOf(inner),
            mapping.expected,
          )
        : listStates(enter, mapping.expected);
    });
  }

  #whyUnmapped(key: Key): string | undefined {
    const name = quote(key.fullName);
    const found = this.#find(key);
    if (this.#goesThroughTwoLists(key, found))
      return `the key ${name} goes through two lists. Test it with "AnyMember".`;
    if (found) return undefined;
    if (key.list)
      return (
        this.#find(key.list) &&
        `the key ${name} has no column. Add one to the "members" of ${quote(key.list.name)}.`
      );
    if (isBound(key, this.reader)) return undefined;
    const parts = partsOf(foldCase(key.name));
    const mapped = Array.from(this.mappings.keys(), partsOf);
    if (mapped.some((other) => other.startsWith(parts) || parts.startsWith(other)))
      return `the key ${name} holds, lies within or respells the key of a column. Give it a column of its own.`;
    const isBeside = mapped.map(recordOf).some((record) => record && parts.startsWith(record));
    return isBeside && !this.#isGiven(key)
      ? `the key ${name} has no column. Add one, or set the key to null in the context if rows never have it.`
      : undefined;
  }

  /** Whether the key leads through a list of objects to another list, or to something within that one. */
  #goesThroughTwoLists(key: Key, found: Found | undefined): boolean {
    if (found) return isListMapping(found[1]);
    if (!key.list && isBound(key, this.reader)) return false;
    const mappings = key.list ? this.#find(key.list)?.at(-1)?.members : this.mappings;
    const parts = partsOf(foldCase(key.name));
    return [...(mappings ?? [])].some(([outer, { members = [] }]) =>
      [...members].some(
        ([inner, mapping]) => mapping.members && parts.startsWith(partsOf(outer) + partsOf(inner)),
      ),
    );
  }

  /** `doc: null` says that rows have no other keys, but `doc: undefined` is no statement. */
  #isGiven(key: Key): boolean {
    const { kind } = findBoundKey(key, this.#given);
    if (kind !== 'absent') return kind !== 'unnamed';
    const context = this.reader.context as Record<string, unknown>;
    const head = foldCase(key.head);
    return !propertyNames(context).some(
      (name) => foldCase(name) === head && context[name] === undefined,
    );
  }
}

function isListMapping(mapping: Mapping | undefined): boolean {
  return mapping !== undefined && (!mapping.column || isListColumn(mapping.column));
}

function findIn(mappings: Mappings, name: string): Found | undefined {
  const folded = foldCase(name);
  const own = mappings.get(folded);
  if (own) return [own];
  for (const [listName, list] of mappings) {
    const isBeneath =
      list.members && folded.startsWith(listName) && /[:/.]/.test(folded.charAt(listName.length));
    const inner = isBeneath ? list.members.get(folded.slice(listName.length + 1)) : undefined;
    if (inner) return [list, inner];
  }
  return undefined;
}

/** The row, or one member of a list. Formulas compare columns by identity, so each is made once. */
class Holder {
  readonly #states = new Map<Mapping, RowStates>();
  readonly #columns = new Map<Mapping, Column>();
  readonly #lists = new Map<Mapping, ObjectList[]>();

  constructor(
    readonly mappings: Mappings,
    private readonly within: ObjectList | undefined,
  ) {}

  remember(mapping: Mapping, make: () => RowStates): RowStates {
    if (!this.#states.has(mapping)) this.#states.set(mapping, make());
    return this.#states.get(mapping)!;
  }

  columnOf(mapping: Mapping): Column {
    const { within } = this;
    if (!within) return mapping.column!;
    if (!this.#columns.has(mapping)) this.#columns.set(mapping, { ...mapping.column!, within });
    return this.#columns.get(mapping)!;
  }

  listOf(mapping: Mapping, depth: number): ObjectList {
    const { within } = this;
    const lists = this.#lists.get(mapping) ?? [];
    this.#lists.set(mapping, lists);
    return (lists[depth] ??= { ...mapping.list!, depth, ...(within && { within }) });
  }
}
