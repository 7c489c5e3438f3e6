import type { Key } from '../policy/key.js';
import type { Limits } from '../policy/limits.js';
import type { Binding } from './binding.js';
import { ContextReader } from './context-reader.js';
import type { Verdict } from './explanation.js';
import { findQuickly, readQuickly } from './fast/read-key.js';
import { freeSlots, HolderSlot, ValueSlot } from './fast/slots.js';
import type { KeyValue } from './finding.js';
import type { LazyEntry } from './lazy-context.js';
import type { AccessRequest } from './request.js';
import type { Trail } from './trail.js';

/** One request while it is being decided. It reads keys by the fast path wherever that can tell. */
export class Evaluation extends ContextReader {
  action = '';
  resource = '';
  field: string | undefined = undefined;
  /** The limit that denied the request, if one did. */
  exceeded: keyof Limits | undefined = undefined;
  /** Why the request was denied before any policy was asked, if it was. */
  refusal: Verdict['refusal'] = undefined;
  /** Set where the decision is to be audited. */
  trail: Trail | undefined = undefined;
  /** The first lazy entry that left a check open. */
  firstWanted: LazyEntry | undefined = undefined;
  readonly valueSlots = new ValueSlot();
  readonly holderSlots = new HolderSlot();

  constructor(request: AccessRequest, binding: Binding, limits: Limits) {
    super(binding, limits);
    this.begin(request, binding, limits);
  }

  /** Takes up a request. Nothing may be left of an earlier one: see `decideInPlace`. */
  begin(request: AccessRequest, binding: Binding, limits: Limits): void {
    const { action, resource = '', field, context } = request;
    if (typeof action !== 'string') throw notAString('action', action);
    if (typeof resource !== 'string') throw notAString('resource', resource);
    if (field !== undefined && typeof field !== 'string') throw notAString('field', field);
    this.action = action;
    this.resource = resource;
    this.field = field;
    this.bound = binding.contexts;
    this.context = context ?? request.variables;
    this.principal = binding.principal ?? request.principal;
    this.limits = limits;
    this.workLeft = limits.work;
  }

  override lookUp(key: Key): KeyValue {
    const { short } = key;
    return short === undefined ? super.lookUp(key) : readQuickly(short, this);
  }

  /** For a key that has no slot. */
  lookUpInMap(key: Key): KeyValue {
    return super.lookUp(key);
  }

  protected override find(key: Key): KeyValue {
    const { short } = key;
    return short === undefined ? super.find(key) : findQuickly(short, this);
  }

  /** Starts another pass over the statements, with the whole of the work limit. */
  restart(): void {
    this.workLeft = this.limits.work;
    if (this.trail) this.trail.first = undefined;
  }

  override forget(): void {
    super.forget();
    this.firstWanted = undefined;
    freeSlots(this.valueSlots, this.holderSlots);
  }
}

function notAString(name: string, value: unknown): TypeError {
  return new TypeError(
    `A request's ${name} must be a string, not ${value === null ? 'null' : typeof value}.`,
  );
}
