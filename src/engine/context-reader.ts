import type { Trial } from '../../conditions/form.js';
import { UNREADABLE, type UnreadableCause } from '../../conditions/outcome.js';
import { Steps } from '../../conditions/steps.js';
import { isLiteral } from '../../conditions/value-kind.js';
import type { Key } from '../policy/key.js';
import { LimitReached, type Limits } from '../policy/limits.js';
import type { Binding } from './binding.js';
import { findKey } from './context.js';
import type { KeyValue } from './finding.js';
import { LazyEntry } from './lazy-context.js';
import { propertyNames } from './properties.js';

/** A key that a test needed and did not get. */
export type KeyNote =
  | { readonly key: string; readonly state: 'absent' }
  | { readonly key: string; readonly state: 'unreadable'; readonly cause: UnreadableCause };

/** What a model knows of its keys. It decides what a missing or mistyped value counts as. */
export interface DeclaredKeys {
  /** The value that tests get for a key, given the one that the contexts have. */
  check(key: Key, value: KeyValue, reader: ContextReader): KeyValue;
  has(key: Key): boolean;
}

// A larger object is a hash table, whose names have to be sorted when they are listed.
const MOST_NAMES_IN_ORDER = 128;
const STEPS_PER_NAME = { inOrder: 3, sorted: 30 };

/** Where keys and the principal are read from, with the work that is left for that. */
export class ContextReader implements Trial {
  bound: readonly unknown[];
  context: unknown;
  principal: unknown;
  limits: Limits;
  workLeft: number;
  /** Why the value under test was unreadable, if it was. */
  cause: UnreadableCause | undefined = undefined;
  /** Collects while a test is being explained. */
  notes: KeyNote[] | undefined = undefined;
  /** Whether the caller is asynchronous, and so can wait for a lazy entry. */
  canWait = false;
  /** The lazy entry that a test asked for last, if that entry has not loaded. */
  wanted: LazyEntry | undefined = undefined;
  /** Set if a model has built the request. */
  declared: DeclaredKeys | undefined = undefined;
  private values: Map<string, KeyValue> | undefined = undefined;
  private names: Map<object, readonly string[]> | undefined = undefined;

  constructor(binding: Binding, limits: Limits, context?: unknown) {
    this.bound = binding.contexts;
    this.context = context;
    this.principal = binding.principal;
    this.limits = limits;
    this.workLeft = limits.work;
  }

  /** The key's value for a test. If the key lies beneath an entry that has not loaded, it is wanted. */
  read(key: Key): KeyValue {
    const value = this.lookUp(key);
    if (value instanceof LazyEntry) this.wanted = value;
    return value;
  }

  /** A key is looked up once, so that all statements see one value, however many of them read it. */
  lookUp(key: Key): KeyValue {
    const values = (this.values ??= new Map<string, KeyValue>());
    let value = values.get(key.name);
    if (value === undefined && !values.has(key.name))
      values.set(key.name, (value = this.checked(key, this.find(key))));
    return value;
  }

  checked(key: Key, value: KeyValue): KeyValue {
    return this.declared === undefined ? value : this.declared.check(key, value, this);
  }

  protected find(key: Key): KeyValue {
    return findKey(key, this).value;
  }

  /** An object is listed once, or many absent keys of a wide row would use up the work. */
  namesOf(holder: object): readonly string[] {
    let names = this.names?.get(holder);
    if (!names) {
      names = propertyNames(holder);
      const perName = STEPS_PER_NAME[names.length > MOST_NAMES_IN_ORDER ? 'sorted' : 'inOrder'];
      this.spend(Steps.allocate + names.length * perName + (isLiteral(holder) ? 0 : Steps.reflect));
      (this.names ??= new Map()).set(holder, names);
    }
    return names;
  }

  /** Drops all that was read, for when a context has changed. */
  forget(): void {
    this.values = this.names = this.wanted = undefined;
  }

  spend(steps: number): void {
    if ((this.workLeft -= steps) < 0) throw new LimitReached('work');
  }

  unreadable(cause: UnreadableCause): typeof UNREADABLE {
    this.cause = cause;
    return UNREADABLE;
  }

  noteAbsent(key: Named): void {
    this.notes?.push({ key: key.fullName, state: 'absent' });
  }

  /** Blames the key for the recorded cause. Without one, a variable was to blame. */
  noteCause(key: Named): typeof UNREADABLE {
    return this.cause ? this.noteUnreadable(key, this.cause) : UNREADABLE;
  }

  noteUnreadable(key: Named, cause: UnreadableCause): typeof UNREADABLE {
    this.notes?.push({ key: key.fullName, state: 'unreadable', cause });
    return UNREADABLE;
  }
}

interface Named {
  readonly fullName: string;
}
