import { BoundEngine } from '../bound-engine.js';
import { audit } from '../create-engine.js';
import { AccessDeniedError } from '../engine/access-denied-error.js';
import { decide } from '../engine/decide.js';
import { Evaluation } from '../engine/evaluation.js';
import { explain } from '../engine/explain.js';
import type { Verdict } from '../engine/explanation.js';
import { readProperty } from '../engine/properties.js';
import type { AccessRequest } from '../engine/request.js';
import { allowedFields } from '../fields/allowed-fields.js';
import { deniedFields } from '../fields/denied-fields.js';
import { isDefined, readPatch, type Entry } from '../fields/writes/entries.js';
import { looksLikeNestedWrite } from '../fields/writes/prisma-values.js';
import { toPBAC, type PBAC } from '../pbac.js';
import { quote } from '../policy/wording.js';
import { changedRecord, storedValuesOf, type ChangedRecord } from './changed-record.js';
import { differenceOf, type Change } from './difference.js';
import { fieldsOf, fieldsWrittenBy, isDeclaredField, withinFields } from './fields.js';
import { checkIsRecord } from './record-reader.js';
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
    const changed = changedRecord(action.reach, draft, entries, related, true);
    const request = requests.forAction(action, changed.record);
    this.#checkNames(request, entries);
    this.#checkLinks(request, changed);
    this.#check(request, differenceOf(entries, {}).changed);
    toPBAC(this.view).assert(request);
    return Object.fromEntries(entries);
  }

  /** The old record stops a caller from taking one over, and the new one from moving it out of their rights. */
  #update(old: object, changes: object, related: object): object {
    const { action, requests } = this;
    const before = requests.forAction(action, old);
    const entries = readPatch(changes).filter(isDefined);
    this.#checkNames(before, entries);
    const difference = differenceOf(entries, storedValuesOf(action.reach, old, entries));
    const writes = [...difference.changed, ...this.#hiddenAmong(difference.unchanged, before)];
    this.#check(before, writes);
    this.#hasOldPassed = true;

    const names = new Set(writes.map(([path]) => topOf(path)));
    const effective = entries.filter(([name]) => names.has(name));
    const changed = changedRecord(action.reach, old, effective, related, false);
    const after = requests.forAction(action, changed.record);
    this.#checkLinks(after, changed);
    this.#check(after, writes);
    toPBAC(this.view).assert(before);
    return Object.fromEntries(effective);
  }

  /**
   * A value that the caller cannot read was not sent back, but guessed. To treat it as anything but
   * a write would tell them that the guess was right.
   */
  #hiddenAmong(unchanged: readonly Change[], request: BuiltRequest): Change[] {
    const resource = this.#resource;
    const reads = resource.actions.filter(({ kind }) => kind === 'read');
    if (unchanged.length === 0 || reads.length === 0) return [];
    const pathsOf = (change: Change) => fieldsWrittenBy(change, resource).map(([path]) => path);
    const paths = unchanged.flatMap(pathsOf);
    const { scalars } = fieldsOf(resource);
    const visible = new Set(
      reads.flatMap(({ name }) =>
        allowedFields(this.#silent, { ...request, action: name }, paths, { scalars }),
      ),
    );
    return unchanged.filter((change) => !pathsOf(change).every((path) => visible.has(path)));
  }

  /** A write through a relation, such as Prisma's `connect`, reaches records that nobody has checked. */
  #checkNames(request: BuiltRequest, entries: readonly Entry[]): void {
    const resource = this.#resource;
    for (const [field, value] of entries) {
      if (!fieldsOf(resource).names.has(field)) this.#deny({ ...request, field }, 'unknown-field');
      const isRelation = resource.links.some(({ name, by }) => name === field && by !== field);
      if (isRelation || looksLikeNestedWrite(value))
        this.#deny({ ...request, field }, 'nested-write');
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
    const patch = Object.fromEntries(
      changes.flatMap((change) => fieldsWrittenBy(change, resource)),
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
