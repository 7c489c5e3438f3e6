import { BoundEngine } from '../bound-engine.js';
import { audit } from '../create-engine.js';
import { AccessDeniedError } from '../engine/access-denied-error.js';
import { decide } from '../engine/decide.js';
import { Evaluation } from '../engine/evaluation.js';
import { explain } from '../engine/explain.js';
import type { Verdict } from '../engine/explanation.js';
import { readProperty } from '../engine/properties.js';
import type { AccessRequest } from '../engine/request.js';
import { isDefined, readPatch, type Entry } from '../fields/writes/entries.js';
import { boundEngineOf, toPBAC, type PBAC } from '../pbac.js';
import { quote } from '../policy/wording.js';
import { changedRecord, type ChangedRecord } from './changed-record.js';
import { changesIn, isEmpty, isSentBack, partsGivenIn, type Change } from './difference.js';
import {
  firstDeniedField,
  isDeclaredField,
  isHolder,
  isNestedWrite,
  isWritableName,
  undeclaredMemberPart,
  withinFields,
} from './fields.js';
import { isUnset } from './mongoose.js';
import { isWithin, topOf, valueAt } from './paths.js';
import { checkIsRecord } from './record-reader.js';
import { redact } from './redact.js';
import type { BuiltRequest, Requests } from './requests.js';
import type { Resource, ResourceAction } from './schema/resource.js';
import type { Action } from './schema/schema.js';
import { fieldsSetBy, storedValuesOf } from './stored-values.js';
import { missingPartsIn, unseenPartsIn } from './unseen-parts.js';

/** One write by one caller. It takes several decisions, of which `onDecision` hears only the one that settles it. */
export class Write {
  readonly #silent: PBAC;
  readonly #resource: Resource;
  readonly #reads: readonly ResourceAction[];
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
    this.#reads = reach.resource.actions.filter((one) => one.kind === 'read');
  }

  /** Gives the changes without those that only send a value back. */
  assert(record: object, changes: object | undefined, related: object = {}): object {
    checkIsRecord(record, this.#resource);
    if (Array.isArray(changes))
      throw new TypeError('The changes must be a plain object, not a list.');
    return this.action.kind === 'create'
      ? this.#create(record, changes, related)
      : this.#update(record, changes!, related);
  }

  /** Without `changes`, each field that the draft has counts as written by the caller. */
  #create(draft: object, changes: object | undefined, related: object): object {
    const { action, requests } = this;
    const entries = (
      changes === undefined ? fieldsSetBy(draft, action.reach) : readPatch(changes)
    ).filter(isDefined);
    const changed = changedRecord(requests.schema, action.reach, draft, entries, related, true);
    const request = requests.forAction(action, changed.record);
    this.#checkNames(request, entries);
    this.#checkLinks(request, changed);
    const given = entries.flatMap((entry) => partsGivenIn(entry));
    // An empty object or list sets its own field, and none of the parts that the field could have.
    const isEmptyHolder = ([path, value]: Change) =>
      isEmpty(value) && isHolder(this.#resource, path);
    this.#check(
      request,
      given.filter((change) => !isEmptyHolder(change)),
      entries,
    );
    for (const [field] of given.filter(isEmptyHolder))
      if (!this.#silent.evaluate({ ...request, field })) this.#deny({ ...request, field });
    toPBAC(this.view).assert(request);
    return Object.fromEntries(entries);
  }

  /** The old record stops a caller from taking one over, and the new one from moving it out of their rights. */
  #update(old: object, changes: object, related: object): object {
    const { action, requests } = this;
    const before = requests.forAction(action, old);
    const entries = readPatch(changes).filter(isDefined);
    this.#checkNames(before, entries);
    const names = entries.map(([name]) => name);
    const stored = storedValuesOf(action.reach, old, names);
    const seen = this.#seenOf(old, stored);
    const isEdited = ([name, value]: Entry) =>
      !seen.some((one) => isSentBack(value, readProperty(one, name)));
    const edited = entries.filter(isEdited).map(([name]) => name);
    const writes = [
      ...unseenPartsIn(names, old, seen, this.#resource, (field) => this.#mayRead(before, field)),
      ...(requests.schema.optionalMayBeMissing ? missingPartsIn(edited, old, this.#resource) : []),
      ...changesIn(entries, Object.fromEntries(stored), seen).filter(
        ([, value, erased]) => value !== undefined || !isUnset(old, erased),
      ),
    ];
    this.#check(before, writes, entries);
    this.#hasOldPassed = true;

    const effective = entries.filter(([name]) => writes.some(([path]) => isWithin(path, name)));
    const changed = changedRecord(requests.schema, action.reach, old, effective, related, false);
    const after = requests.forAction(action, changed.record);
    this.#checkLinks(after, changed);
    this.#check(after, writes, entries);
    toPBAC(this.view).assert(before);
    // To store an object that was only sent back would erase the parts that were hidden from the caller.
    return Object.fromEntries(effective.filter(isEdited));
  }

  /** What each action that reads would show of these values. Without such an action, nothing is hidden. */
  #seenOf(old: object, stored: readonly Entry[]): object[] {
    const { reach } = this.action;
    if (this.#reads.length === 0) return [Object.fromEntries(stored)];
    const view = boundEngineOf(this.#silent);
    const shown = this.#reads
      .flatMap((read) => redact(view, this.requests, { ...read, reach }, [old]) as object[])
      .map((one) => Object.fromEntries(stored.map(([name]) => [name, valueAt(one, name)])));
    // The caller has named the record, so its id is no secret from them.
    const id = this.#resource.id!.name;
    return [...shown, { [id]: readProperty(old, id) }];
  }

  #mayRead(request: BuiltRequest, field: string): boolean {
    const allows = ({ name }: ResourceAction) =>
      this.#silent.evaluate({ ...request, action: name, field });
    return this.#reads.length === 0 || this.#reads.some(allows);
  }

  /** A write through a relation, such as Prisma's `connect`, reaches records that nobody has checked. */
  #checkNames(request: BuiltRequest, entries: readonly Entry[]): void {
    const resource = this.#resource;
    for (const [field, value] of entries) {
      if (!isWritableName(resource, field)) this.#deny({ ...request, field }, 'unknown-field');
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

  #check(request: BuiltRequest, changes: readonly Change[], entries: readonly Entry[]): void {
    const resource = this.#resource;
    if (!this.#silent.evaluate(request)) this.#deny(request);
    // An ORM that upserts would overwrite the record with that id, which may be another tenant's.
    const id = resource.id!.name;
    if (changes.some(([path]) => topOf(path) === id))
      this.#deny({ ...request, field: id }, 'id-field');
    const field = firstDeniedField(this.#silent, request, changes, resource);
    if (field === undefined) return;
    const sent = entries.find(([name]) => isWithin(field, name))?.[0];
    const isNamed = entries.some((one) =>
      partsGivenIn(one).some(([path]) => isWithin(path, field)),
    );
    // The name of a stored part is data too, if the caller may not see that part.
    if (sent !== undefined && !isNamed && !this.#mayRead(request, field))
      this.#deny({ ...request, field: sent }, 'protected-part');
    if (field !== '*' && !isDeclaredField(resource, field))
      this.#deny({ ...request, field }, 'unknown-field');
    const isPartlyAllowed =
      field !== '*' &&
      [field, ...resource.fields.filter((one) => isWithin(one, field))].some((one) =>
        this.#silent.evaluate({ ...request, field: one }),
      );
    this.#deny({ ...request, field }, isPartlyAllowed ? 'protected-part' : undefined);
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
}
