import { BoundEngine } from '../bound-engine.js';
import { audit } from '../create-engine.js';
import { AccessDeniedError } from '../engine/access-denied-error.js';
import { decide } from '../engine/decide.js';
import { Evaluation } from '../engine/evaluation.js';
import { explain } from '../engine/explain.js';
import { readProperty } from '../engine/properties.js';
import type { AccessRequest } from '../engine/request.js';
import { allowedFields } from '../fields/allowed-fields.js';
import { deniedFields } from '../fields/denied-fields.js';
import { isDefined, readPatch, type Entry } from '../fields/writes/entries.js';
import { looksLikeNestedWrite } from '../fields/writes/prisma-values.js';
import { toPBAC, type PBAC } from '../pbac.js';
import { quote } from '../policy/wording.js';
import { changedRecord } from './changed-record.js';
import { differenceOf, type Change } from './difference.js';
import {
  fieldsOf,
  fieldsWrittenBy,
  isDeclaredField,
  withinFields,
  type DeclaredFields,
} from './fields.js';
import { checkIsRecord } from './record-reader.js';
import type { BuiltRequest, Requests } from './requests.js';
import type { Action } from './schema/schema.js';

const topOf = (path: string) => path.split('.', 1)[0]!;

/** One write by one caller. It takes several decisions, of which `onDecision` hears only the one that settles it. */
export class Write {
  readonly #silent: PBAC;
  readonly #fields: DeclaredFields;

  constructor(
    private readonly view: BoundEngine,
    private readonly requests: Requests,
    private readonly action: Action,
  ) {
    const { name, kind, reach } = action;
    if (kind === 'no-record') throw new TypeError(`${quote(name)} has no record to write.`);
    const { engine, binding } = withinFields(view, reach.resource);
    this.#silent = toPBAC(new BoundEngine({ ...engine, onDecision: undefined }, binding));
    this.#fields = fieldsOf(reach.resource);
  }

  /** Gives the changes without those that only send a value back. */
  assert(record: object, changes: object | undefined, related: object = {}): object {
    return this.action.kind === 'create'
      ? this.#create(record, changes, related)
      : this.#update(record, changes!, related);
  }

  /** Without `changes`, each field that the draft has counts as written by the caller. */
  #create(draft: object, changes: object | undefined, related: object): object {
    const { action, requests } = this;
    checkIsRecord(draft, action.reach.resource);
    const entries = (changes === undefined ? this.#fieldsIn(draft) : readPatch(changes)).filter(
      isDefined,
    );
    const { record, linkedTenants } = changedRecord(action.reach, draft, entries, related, true);
    const request = requests.withTenants(requests.forAction(action, record), linkedTenants);
    this.#checkNames(request, entries);
    this.#check(request, entries);
    toPBAC(this.view).assert(request);
    return Object.fromEntries(entries);
  }

  /** The old record stops a caller from taking one over, and the new one from moving it out of their rights. */
  #update(old: object, changes: object, related: object): object {
    const { action, requests } = this;
    const before = requests.forAction(action, old);
    const entries = readPatch(changes).filter(isDefined);
    this.#checkNames(before, entries);
    const { changed, unchanged } = differenceOf(entries, old);
    const writes = [...changed, ...this.#hiddenAmong(unchanged, before)];
    this.#check(before, writes);

    const names = new Set(changed.map(([path]) => topOf(path)));
    const effective = entries.filter(([name]) => names.has(name));
    const { record, linkedTenants } = changedRecord(action.reach, old, effective, related, false);
    this.#check(requests.withTenants(requests.forAction(action, record), linkedTenants), writes);
    toPBAC(this.view).assert(before);
    return Object.fromEntries(effective);
  }

  /**
   * A value that the caller cannot read was not sent back, but guessed. To accept it would tell
   * them that the guess was right.
   */
  #hiddenAmong(unchanged: readonly Change[], request: BuiltRequest): Change[] {
    const { resource } = this.action.reach;
    const reads = resource.actions.filter(({ kind }) => kind === 'read');
    if (unchanged.length === 0 || reads.length === 0) return [];
    const pathsOf = (change: Change) => fieldsWrittenBy(change, resource).map(([path]) => path);
    const paths = unchanged.flatMap(pathsOf);
    const { scalars } = this.#fields;
    const visible = new Set(
      reads.flatMap(({ name }) =>
        allowedFields(this.#silent, { ...request, action: name }, paths, { scalars }),
      ),
    );
    return unchanged.filter((change) => !pathsOf(change).every((path) => visible.has(path)));
  }

  /** A relation in the changes, such as Prisma's `project: { connect }`, would move the record unchecked. */
  #checkNames(request: BuiltRequest, entries: readonly Entry[]): void {
    const { links, attributes } = this.action.reach.resource;
    for (const [field, value] of entries) {
      const isRelation =
        links.some(({ name, by }) => name === field && by !== field) ||
        (looksLikeNestedWrite(value) && attributes.some(({ name }) => name === `${field}Id`));
      if (isRelation || !this.#fields.names.has(field)) this.#deny({ ...request, field }, true);
    }
  }

  #check(request: BuiltRequest, changes: readonly Change[]): void {
    const { resource } = this.action.reach;
    const writes = changes.flatMap((change) => fieldsWrittenBy(change, resource));
    if (!this.#silent.evaluate(request)) this.#deny(request, false);
    const patch = Object.fromEntries(writes);
    // A field may be a relation that the model does not know, and a nested write can reach further through it.
    const scalars = this.#fields.scalars.filter((name) => !looksLikeNestedWrite(patch[name]));
    const [field] = deniedFields(this.#silent, request, patch, { mode: 'replace', scalars });
    if (field !== undefined)
      this.#deny({ ...request, field }, field !== '*' && !isDeclaredField(resource, field));
  }

  #deny(request: AccessRequest, isUnknownField: boolean): never {
    const { engine, binding } = this.view;
    const evaluation = new Evaluation(request, binding, engine.limits);
    // This finds the reasons that the engine has of its own.
    decide(engine, evaluation);
    if (isUnknownField) evaluation.refusal ??= 'unknown-field';
    const explanation = explain(engine, evaluation, false);
    if (engine.onDecision) audit(engine, request, evaluation, false);
    throw new AccessDeniedError(explanation);
  }

  #fieldsIn(draft: object): Entry[] {
    const { links } = this.action.reach.resource;
    return [...this.#fields.names]
      .filter((field) => !links.some(({ name }) => name === field))
      .map((name) => [name, readProperty(draft, name)]);
  }
}
