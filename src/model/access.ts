// What `model.for` gives: one caller's questions about records.
import { isRecord, isThenable } from '../../conditions/values.js';
import { BoundEngine } from '../bound-engine.js';
import type { Engine } from '../create-engine.js';
import { bind } from '../engine/binding.js';
import type { Explanation } from '../engine/explanation.js';
import { refuseRecordKeys } from '../engine/replaced-record.js';
import type { Snapshot } from '../engine/snapshot/format.js';
import { toSnapshot } from '../engine/snapshot/write.js';
import { nameOfKind } from '../fields/values.js';
import { boundEngineOf, PBAC, toPBAC } from '../pbac.js';
import { refuseOptions } from '../policy/no-options.js';
import type { MemberTest, QueryPlan } from '../query/tree.js';
import { Write } from './assert-write.js';
import { planList } from './lists.js';
import { checkIsRecord } from './record-reader.js';
import { redact } from './redact.js';
import type { Requests } from './requests.js';

const VIEW_OPTIONS = ['boundaries', 'principal', 'context'];

/** `Access` in `types/` documents these methods, with the types that a model gives them. */
export class CallerAccess {
  readonly view: PBAC;
  private readonly engine: Engine;

  constructor(
    private readonly requests: Requests,
    pbac: unknown,
    context: unknown,
  ) {
    if (!(pbac instanceof PBAC)) {
      const hint = isThenable(pbac) ? ' Await it first.' : '';
      throw new TypeError(`model.for needs a PBAC or a view, not ${nameOfKind(pbac)}.${hint}`);
    }
    if (context !== undefined && (!isRecord(context) || isThenable(context)))
      throw new TypeError(`The context must be an object, not ${nameOfKind(context)}.`);
    const option = VIEW_OPTIONS.find(
      (name) => context && name in context && !requests.schema.context.has(name),
    );
    if (option)
      throw new TypeError(
        `model.for takes the context itself, and would ignore "${option}". Give that to view.with.`,
      );
    const { engine, binding } = boundEngineOf(pbac as PBAC);
    const bound = bind(binding, context, undefined);
    for (const one of bound.contexts) refuseRecordKeys(one, requests.allHeads);
    this.engine = engine;
    this.view = context === undefined ? (pbac as PBAC) : toPBAC(new BoundEngine(engine, bound));
  }

  can(action: string, record?: unknown, field?: string): boolean {
    return this.view.evaluate(this.requests.build(action, record, field, this.engine));
  }

  assert(action: string, record?: unknown, field?: string): void {
    this.view.assert(this.requests.build(action, record, field, this.engine));
  }

  explain(action: string, record?: unknown, field?: string): Explanation {
    return this.view.explain(this.requests.build(action, record, field, this.engine));
  }

  actions(resource: string, record?: unknown, ...extra: []): string[] {
    refuseOptions(extra);
    const { requests } = this;
    const reach = requests.schema.reach(resource);
    const { actions } = reach.resource;
    const isAsked = ({ kind }: (typeof actions)[number]) =>
      record === undefined ? kind === 'no-record' : kind !== 'no-record' && kind !== 'create';
    const asked = actions.filter(isAsked);
    if (asked.length === 0 && reach.resource.id) checkIsRecord(record, reach.resource);
    if (!asked[0]) return [];
    const request = requests.forAction({ ...asked[0], reach }, record, this.engine);
    return this.view.allowedActions(
      request,
      asked.map(({ name }) => name),
    );
  }

  redact(action: string, records: unknown, ...extra: []): object {
    refuseOptions(extra);
    const { requests } = this;
    return redact(boundEngineOf(this.view), requests, requests.schema.action(action), records);
  }

  assertWrite(action: string, record: object, changes?: object, related?: object): object {
    const { requests } = this;
    const write = new Write(boundEngineOf(this.view), requests, requests.schema.action(action));
    return write.assert(record, changes, related);
  }

  plan(action: string, field?: string): QueryPlan<MemberTest> {
    const { requests } = this;
    return planList(boundEngineOf(this.view), requests, requests.schema.action(action), field);
  }

  toJSON(): Snapshot {
    const { engine, binding } = boundEngineOf(this.view);
    return toSnapshot(engine, binding, true);
  }
}
