import { LRUCache } from 'lru-cache';
import type { Engine } from '../../create-engine.js';
import { PolicySet } from '../../engine/policy-set.js';
import type { Policy } from '../../policy/normal-form.js';
import { readPolicyLists } from '../../validate/read-document.js';
import { firstExpiry, inForce } from '../data/expiry.js';
import { itemKey } from '../data/keys.js';
import { checkCount } from '../data/names.js';
import type { StoreReader } from '../data/store-reader.js';
import { label, type Item } from '../data/records.js';
import { DirectoryError } from '../directory-error.js';
import { bytesOf, implicitRoles, readGrant, type Caller, type Grant } from './grants.js';
import { LayeredSet } from './layered-set.js';

/** What callers with the same assignments share. It names its engine, and so does not keep it. */
export interface Profile {
  readonly roles: readonly string[];
  readonly engineKey: string;
}

/** What an entry counts for beside its text. */
const OVERHEAD = 500;
/** Compiling blocks the process, for every tenant. */
export const MOST_BYTES = 16 * 1024 * 1024;

export interface Loaded {
  readonly profile: Profile;
  readonly engine: Engine;
  /** When the first of the caller's roles and policies ends. */
  readonly expiresAt: number;
}

interface Cached {
  readonly key: string;
  readonly engine: Engine;
  /** The key of the engine that this one adds to. */
  readonly beneath: string | undefined;
  /** The keys of the engines that add to this one, and so keep it in memory. */
  readonly above: Set<string>;
}

// Keys are whole texts and not hashes of them: two callers who shared a key would share their rights.
const versionOf = (item: Item) => `${itemKey(item)} ${item.revision}`;
const keyOf = (items: readonly Item[]) => items.map(versionOf).join(' ');

/** Compiled policies, and engines made of them. Keys hold revisions, so no entry goes stale. */
export class Engines {
  readonly #policies: LRUCache<string, readonly Policy[]>;
  readonly #engines: LRUCache<string, Cached>;
  readonly #profiles: LRUCache<string, Profile>;

  constructor(
    private readonly base: Engine,
    private readonly maxSize: number,
  ) {
    this.#policies = new LRUCache({ maxSize });
    this.#profiles = new LRUCache({ maxSize });
    this.#engines = new LRUCache({
      maxSize,
      disposeAfter: ({ key, beneath, above }) => {
        if (beneath !== undefined) this.#engines.peek(beneath)?.above.delete(key);
        for (const other of above) this.#engines.delete(other);
      },
    });
  }

  get stats(): { engines: number; policyBytes: number } {
    return { engines: this.#engines.size, policyBytes: this.#engines.calculatedSize };
  }

  engineOf({ engineKey }: Profile): Engine | undefined {
    return this.#get(engineKey)?.engine;
  }

  /** Takes no trip to the store if a caller with the same assignments came before. */
  async load(
    reader: StoreReader,
    caller: Caller,
    stored: Item<'user'> | undefined,
  ): Promise<Loaded> {
    await reader.values([]);
    const user = stored && { ...stored, body: inForce(stored.body) };
    const expiresAt = firstExpiry(user?.body);
    const { scope, sharedVersion, ownVersion } = reader;
    const held = user && [user.body.roles, user.body.policies];
    const key = JSON.stringify([
      scope,
      sharedVersion,
      ownVersion,
      implicitRoles(caller),
      caller.claims,
      held,
    ]);
    const known = this.#profiles.get(key);
    const compiled = known && this.engineOf(known);
    if (compiled) return { profile: known, engine: compiled, expiresAt };

    const grant = await readGrant(reader, caller, user);
    checkCount(
      bytesOf([...grant.policies, ...grant.boundaries]),
      'bytes of policies for one caller',
      MOST_BYTES,
    );
    const { key: engineKey, engine } = this.#assemble(grant);
    const profile = { roles: grant.roles, engineKey };
    this.#profiles.set(key, profile, this.#sized(key.length + grant.roles.join().length));
    return { profile, engine, expiresAt };
  }

  clear(): void {
    for (const cache of [this.#policies, this.#engines, this.#profiles]) cache.clear();
  }

  #get(key: string): Cached | undefined {
    const cached = this.#engines.get(key);
    if (cached?.beneath !== undefined) this.#engines.get(cached.beneath);
    return cached;
  }

  /** The bulk of a caller's policies is indexed once for all who share it, and the extras on top. */
  #assemble({ policies, extras, boundaries }: Grant): Cached {
    const compile = (items: readonly Item<'policy'>[]) =>
      items.flatMap((item) => this.#compile(item, [item.body.document]));
    const [bulk, rest] = [
      policies.filter((item) => !extras.has(item)),
      policies.filter((item) => extras.has(item)),
    ];
    const common = this.#engineFor([...bulk, ...boundaries], undefined, () => ({
      ...this.base,
      policies: new PolicySet(compile(bulk)),
      boundaries: [
        ...this.base.boundaries,
        ...boundaries.map((item) => new PolicySet(this.#compile(item, item.body.documents))),
      ],
    }));
    if (rest.length === 0) return common;
    return this.#engineFor(rest, common, () => ({
      ...common.engine,
      policies: new LayeredSet(common.engine.policies, compile(rest)),
    }));
  }

  #engineFor(items: readonly Item[], beneath: Cached | undefined, make: () => Engine): Cached {
    const key = beneath ? `${beneath.key}\n${keyOf(items)}` : keyOf(items);
    const known = this.#get(key);
    if (known) return known;
    const cached = { key, engine: make(), beneath: beneath?.key, above: new Set<string>() };
    this.#engines.set(key, cached, this.#sized(bytesOf(items) + key.length));
    // In a cache too small for both, this one has pushed the other out, and is kept alone.
    beneath?.above.add(key);
    return cached;
  }

  #compile(item: Item, documents: readonly unknown[]): readonly Policy[] {
    const known = this.#policies.get(versionOf(item));
    if (known) return known;
    try {
      const [read] = readPolicyLists([documents], this.base.settings) as [Policy[]];
      const policies = item.kind === 'policy' ? [named(read[0]!, item.name)] : read;
      this.#policies.set(versionOf(item), policies, this.#sized(item.size));
      return policies;
    } catch (cause) {
      const message = `Cannot load ${label(item)}, which may hold a Deny. ${(cause as Error).message}`;
      throw new DirectoryError('unreadable', message, { cause });
    }
  }

  /** An entry larger than the cache is still kept, alone. */
  #sized(characters: number): { size: number } {
    return { size: Math.min(this.maxSize, characters + OVERHEAD) };
  }
}

/** A policy's `document` is parsed on demand, and a spread would keep a parsed copy. */
function named(policy: Policy, id: string): Policy {
  return {
    id,
    statements: policy.statements,
    get document() {
      return policy.document;
    },
  };
}
