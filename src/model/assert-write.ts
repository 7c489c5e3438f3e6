import { BoundEngine } from '../bound-engine.js';
import { audit } from '../create-engine.js';
import { AccessDeniedError } from '../engine/access-denied-error.js';
import { decide } from '../engine/decide.js';
import { Evaluation } from '../engine/evaluation.js';
import { explain } from '../engine/explain.js';
import type { Verdict } from '../engine/explanation.js';
import { readProperty } from '../engine/properties.js';
import type { AccessRequest } from '../engine/request.js';
import { deniedFields } from '../fields/denied-fields.js';
import { isDefined, readPatch, type Entry } from '../fields/writes/entries.js';
import { isFlat } from '../fields/writes/judge.js';
import { boundEngineOf, toPBAC, type PBAC } from '../pbac.js';
import { quote } from '../policy/wording.js';
import { changedRecord, storedValuesOf, type ChangedRecord } from './changed-record.js';
import { changesIn, isSentBack, type Change } from './difference.js';
import {
  fieldsOf,
  fieldsWrittenBy,
  isDeclaredField,
  isNestedWrite,
  undeclaredMemberPart,
  withinFields,
} from './fields.js';
import { checkIsRecord } from './record-reader.js';
import { redact } from './redact.js';
import type { BuiltRequest, Requests } from './requests.js';
import type { Resource } from './schema/resource.js';
import type { Action } from './schema/schema.js';

const topOf = (path: string) => path.split('.', 1)[0]!;

/** One write by one caller. It takes several decisions, of which `onDecision` hears only the one that settles it. */
export class Write {
  readonly #silent: PBAC;
  readonly #resource: Resource;
  /** Set once the stored record has passed, so that a denial can say which record it is about. */
  #hasOldPassed = false;

  constructor(
    private readonly view: BoundEngine,
    private readonly requests: Requests,
    private readonly action: Action,
  ) {
    const { name, kind, reach } = action;
    if (kind === 'no-record') throw new TypeError(`${quote(name)} has no record to write.`);
    if (kind === 'read')
      throw new TypeError(`${quote(name)} only reads. Give assertWrite the action that writes.`);
    const { engine, binding } = withinFields(view, reach.resource);
    this.#silent = toPBAC(new BoundEngine({ ...engine, onDecision: undefined }, binding));
    this.#resource = reach.resource;
  }

  /** Gives the changes without those that only send a value back. */
  assert(record: object, changes: object | undefined, related: object = {}): object {
    checkIsRecord(record, this.#resource);
    return this.action.kind === 'create'
      ? this.#create(record, changes, related)
      : this.#update(record, changes!, related);
  }

  /** Without `changes`, each field that the draft has counts as written by the caller. */
  #create(draft: object, changes: object | undefined, related: object): object {
    const { action, requests } = this;
    const entries = (changes === undefined ? this.#fieldsIn(draft) : readPatch(changes)).filter(
      isDefined,
    );
    const changed = changedRecord(requests.schema, action.reach, draft, entries, related, true);
    const request = requests.forAction(action, changed.record);
    this.#checkNames(request, entries);
    this.#checkLinks(request, changed);
    this.#check(request, changesIn(entries, undefined, []));
    toPBAC(this.view).assert(request);
    return Object.fromEntries(entries);
  }

  /** The old record stops a caller from taking one over, and the new one from moving it out of their rights. */
  #update(old: object, changes: object, related: object): object {
    const { action, requests } = this;
    const before = requests.forAction(action, old);
    const entries = readPatch(changes).filter(isDefined);
    this.#checkNames(before, entries);
    const stored = storedValuesOf(action.reach, old, entries);
    const seen = this.#seenOf(old, stored);
    const writes = changesIn(entries, stored, seen);
    this.#check(before, writes);
    this.#hasOldPassed = true;

    const names = new Set(writes.map(([path]) => topOf(path)));
    const effective = entries.filter(([name]) => names.has(name));
    const changed = changedRecord(requests.schema, action.reach, old, effective, related, false);
    const after = requests.forAction(action, changed.record);
    this.#checkLinks(after, changed);
    this.#check(after, writes);
    toPBAC(this.view).assert(before);
    // To store an object that was only sent back would erase the parts that were hidden from the caller.
    const isEdited = ([name, value]: Entry) =>
      !seen.some((one) => isSentBack(value, readProperty(one, name)));
    return Object.fromEntries(effective.filter(isEdited));
  }

  /** What each action that reads would show the caller. Without such an action, nothing is hidden. */
  #seenOf(old: object, stored: object): object[] {
    const { reach } = this.action;
    const reads = reach.resource.actions.filter(({ kind }) => kind === 'read');
    if (reads.length === 0) return [stored];
    const view = boundEngineOf(this.#silent);
    const shown = reads.flatMap(
      (read) => redact(view, this.requests, { ...read, reach }, [old]) as object[],
    );
    // The caller has named the record, so its id is no secret from them.
    const id = this.#resource.id!.name;
    return [...shown, { [id]: readProperty(old, id) }];
  }

  /** A write through a relation, such as Prisma's `connect`, reaches records that nobody has checked. */
  #checkNames(request: BuiltRequest, entries: readonly Entry[]): void {
    const resource = this.#resource;
    for (const [field, value] of entries) {
      if (!fieldsOf(resource).names.has(field)) this.#deny({ ...request, field }, 'unknown-field');
      const isRelation = resource.links.some(({ name, by }) => name === field && by !== field);
      if (isRelation || isNestedWrite(resource, field, value))
        this.#deny({ ...request, field }, 'nested-write');
      const unknown = undeclaredMemberPart(resource, field, value);
      if (unknown) this.#deny({ ...request, field: unknown }, 'unknown-field');
    }
  }

  #checkLinks(request: BuiltRequest, { linkedTenants }: ChangedRecord): void {
    for (const [field, tenant] of linkedTenants) {
      const linking = { ...this.requests.withTenants(request, [tenant]), field };
      if (!this.#silent.evaluate(linking)) this.#deny(linking);
    }
  }

  #check(request: BuiltRequest, changes: readonly Change[]): void {
    const resource = this.#resource;
    if (!this.#silent.evaluate(request)) this.#deny(request);
    // An ORM that upserts would overwrite the record with that id, which may be another tenant's.
    const id = resource.id!.name;
    if (changes.some(([path]) => topOf(path) === id))
      this.#deny({ ...request, field: id }, 'id-field');
    // Nested writes have been ruled out, so all that matters of a value is whether it has parts.
    const patch = Object.fromEntries(
      changes
        .flatMap((change) => fieldsWrittenBy(change, resource))
        .map(([path, value]) => [path, isFlat(value) ? null : [{}]]),
    );
    const options = { mode: 'replace', scalars: fieldsOf(resource).scalars } as const;
    const [field] = deniedFields(this.#silent, request, patch, options);
    if (field === undefined) return;
    const isKnown = field === '*' || isDeclaredField(resource, field);
    this.#deny({ ...request, field }, isKnown ? undefined : 'unknown-field');
  }

  #deny(request: AccessRequest, refusal?: Verdict['refusal']): never {
    const { engine, binding } = this.view;
    const evaluation = new Evaluation(request, binding, engine.limits);
    // This finds the reasons that the engine has of its own.
    decide(engine, evaluation);
    evaluation.refusal ??= refusal;
    const error = new AccessDeniedError(explain(engine, evaluation, false));
    if (this.#hasOldPassed) error.message += ' once the changes are made';
    if (engine.onDecision) audit(engine, request, evaluation, false);
    throw error;
  }

  #fieldsIn(draft: object): Entry[] {
    const { id, links } = this.#resource;
    return [...fieldsOf(this.#resource).names]
      .filter((field) => field !== id!.name && !links.some(({ name }) => name === field))
      .map((name) => [name, readProperty(draft, name)]);
  }
}
