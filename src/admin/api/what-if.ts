import { BoundEngine } from '../../bound-engine.js';
import { UNBOUND } from '../../engine/binding.js';
import { PolicySet } from '../../engine/policy-set.js';
import type { PolicyDocument } from '../../policy/document.js';
import type { Policy } from '../../policy/normal-form.js';
import { MOST_BYTES } from '../../roles/cache/engines.js';
import { bindingOf } from '../../roles/cache/views.js';
import { checkCount, IMPLICIT_ROLES } from '../../roles/data/names.js';
import { encodeItem } from '../../roles/data/records.js';
import { DirectoryError } from '../../roles/directory-error.js';
import type { Body, Change, HeldKind } from '../items.js';
import { compile } from '../proofs.js';
import type { Call } from './route.js';
import { getItem, missing } from './stored.js';

export type When = 'before' | 'after';

type Found<Of extends HeldKind> = Body<Of> & { readonly shared?: boolean };

/** What a role or user has, with all that it inherits. A key holds the scope and the name. */
interface Reach {
  readonly roles: Map<string, string>;
  readonly policies: Map<string, { readonly id: string; readonly item: Found<'policy'> }>;
}

/** What it costs to follow one name. The lock-out check follows all of them for each end. */
const STEPS_FOR_A_NAME = 100;
/** Room for the revision, which a stored policy has beside its body. */
const LONGEST_REVISION = 'x'.repeat(40);

/** The user or role holds more than the directory loads for one caller. */
export const isOverLimit = (error: unknown): boolean =>
  error instanceof DirectoryError && error.code === 'limit-exceeded';

/**
 * The engines that the tenant would give before and after a change that is not stored. They serve
 * previews and warnings, and never decide a request. A test holds them equal to the directory's.
 */
export class WhatIf {
  /** Whether an engine that was asked for has the changed policy or role in it. */
  hasMetChange = false;
  readonly #items = new Map<string, Promise<unknown>>();
  readonly #compiled = new Map<PolicyDocument, { policy: Policy; bytes: number }>();
  #boundaryBytes: number | undefined;

  constructor(
    private readonly call: Pick<Call, 'access' | 'settings'>,
    readonly change: Change,
  ) {}

  /** The changed item by itself, without boundaries. */
  async ofItem(side: When): Promise<BoundEngine> {
    const { change } = this;
    if (change.kind === 'user') return this.ofUser(side, change.name, change[side]);
    const reach: Reach = { roles: new Map(), policies: new Map() };
    if (change[side]) await this.#add(reach, side, change.kind, change.name, false);
    return new BoundEngine(await this.#engineOf(reach), UNBOUND);
  }

  /** A user who holds these roles and policies, without boundaries. */
  async ofUser(side: When, id: string, held: Body<'user'> | null): Promise<BoundEngine> {
    const reach: Reach = { roles: new Map(), policies: new Map() };
    for (const name of IMPLICIT_ROLES)
      if (await this.#find(side, 'role', name, false))
        await this.#add(reach, side, 'role', name, false);
    for (const name of held?.roles ?? []) await this.#add(reach, side, 'role', name, false);
    for (const name of held?.policies ?? []) await this.#add(reach, side, 'policy', name, false);
    const roles = [...new Set(reach.roles.values())].sort();
    return new BoundEngine(
      await this.#engineOf(reach),
      bindingOf(this.call.access.identity.tenantName, id, roles),
    );
  }

  /** A shared role names shared items. So does a role that inherits from its own name. */
  async #add(
    reach: Reach,
    side: When,
    kind: HeldKind,
    name: string,
    inShared: boolean,
  ): Promise<void> {
    const { work } = this.call.access;
    work.spend(STEPS_FOR_A_NAME);
    await work.pause();
    const item = await this.#find(side, kind, name, inShared);
    if (!item) throw missing(kind, name, 'unknown-name');
    const isShared = item.shared === true;
    const key = `${isShared} ${name}`;
    if ('document' in item) return void reach.policies.set(key, { id: name, item });
    if (reach.roles.has(key)) return;
    checkCount(reach.roles.set(key, name).size, 'roles for one caller');
    for (const policy of item.policies) await this.#add(reach, side, 'policy', policy, isShared);
    for (const parent of item.inherits)
      await this.#add(reach, side, 'role', parent, isShared || parent === name);
  }

  async #find(
    side: When,
    kind: HeldKind,
    name: string,
    inShared: boolean,
  ): Promise<Found<HeldKind> | undefined> {
    const { change, call } = this;
    if (!inShared && change.kind === kind && change.name === name) {
      this.hasMetChange = true;
      return change[side] ?? this.#find(side, kind, name, true);
    }
    const key = JSON.stringify([inShared, kind, name]);
    if (!this.#items.has(key))
      this.#items.set(
        key,
        getItem(inShared ? call.settings.directory : call.access.tenant, kind, name),
      );
    return (await this.#items.get(key)) as Found<HeldKind> | undefined;
  }

  /** @throws {DirectoryError} at the same limits as the directory. */
  async #engineOf({ policies }: Reach): Promise<BoundEngine['engine']> {
    const { engine, work } = this.call.access;
    const names = new Set(Array.from(policies.values(), ({ id }) => id));
    checkCount(names.size, 'policies for one caller');
    let bytes = (this.#boundaryBytes ??= JSON.stringify(
      engine.boundaries.map((set) => set.policies.map(({ document }) => document)),
    ).length);
    const compiled: Policy[] = [];
    for (const { id, item } of policies.values()) {
      let known = this.#compiled.get(item.document);
      if (!known) {
        const policy = { ...compile(item.document, engine), id };
        known = { policy, bytes: encodeItem(LONGEST_REVISION, item).length };
        this.#compiled.set(item.document, known);
        work.note(known.bytes);
        await work.pause();
      }
      checkCount((bytes += known.bytes), 'bytes of policies for one caller', MOST_BYTES);
      compiled.push(known.policy);
    }
    return { ...engine, policies: new PolicySet(compiled), boundaries: [], onDecision: undefined };
  }
}
