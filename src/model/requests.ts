import { ADMIN_ACTIONS } from '../admin/actions.js';
import type { Engine } from '../create-engine.js';
import { DECLARED, MARK, type Mark } from '../engine/model-mark.js';
import type { DeclaredKeys } from '../engine/context-reader.js';
import type { AccessRequest } from '../engine/request.js';
import { describe, didYouMean, quote } from '../policy/wording.js';
import { declaredKeysOf } from './declared-keys.js';
import { isDeclaredField } from './fields.js';
import { plainReaderTest } from './sharing.js';
import { RecordReader } from './record-reader.js';
import type { Action, Schema } from './schema/schema.js';

export interface BuiltRequest extends AccessRequest {
  readonly resource: string;
  readonly context: Record<string, unknown>;
  readonly field?: undefined;
}

const CONSOLE_ACTIONS: ReadonlySet<string> = new Set(ADMIN_ACTIONS);

/** Builds the requests of one model. */
export class Requests {
  /** The first parts of all records' keys, in lower case. */
  readonly allHeads: readonly string[];
  readonly #declared: DeclaredKeys;
  readonly #readsPlainly: (engine: Engine) => boolean;

  constructor(readonly schema: Schema) {
    this.allHeads = [...schema.heads.keys()];
    this.#declared = declaredKeysOf(schema);
    this.#readsPlainly = plainReaderTest(schema);
  }

  /**
   * `subject` is the record. For one of the console's actions it is the resource, such as `role/admin`.
   * `engine` is the one that will decide the request at once, if nothing else gets to see it.
   */
  build(name: string, subject: unknown, field?: string, engine?: Engine): AccessRequest {
    const action = this.schema.actions.get(name);
    if (action === undefined && CONSOLE_ACTIONS.has(name)) {
      if (typeof subject !== 'string')
        throw new TypeError(`${quote(name)} needs a resource, such as "role/admin".`);
      return { action: name, resource: subject, context: this.emptyContext() };
    }
    const known = action ?? this.schema.action(name);
    const request = this.forAction(known, subject, engine);
    return field === undefined ? request : { ...request, field: checkedField(known, field) };
  }

  forAction({ name, kind, reach }: Action, record: unknown, engine?: Engine): BuiltRequest {
    if (kind === 'no-record') {
      if (record !== undefined)
        throw new TypeError(
          `${quote(name)} is asked without a record, so it would ignore this one.`,
        );
      return { action: name, resource: reach.head, context: this.emptyContext() };
    }
    const reader = new RecordReader(reach, {
      optionalMayBeMissing: this.schema.optionalMayBeMissing,
      isNew: kind === 'create',
      mayShare: engine !== undefined && this.#readsPlainly(engine),
    });
    const id = reader.read(record);
    const context: Record<string, unknown> = reader.context;
    context[MARK] = this.#mark(reader.tenants, reach.heads);
    return { action: name, resource: `${reach.head}/${id}`, context };
  }

  /** The same request, which is also about records of these tenants. */
  withTenants(request: BuiltRequest, tenants: Mark['tenants']): BuiltRequest {
    const own = request.context[MARK] as Mark;
    return {
      ...request,
      context: { ...request.context, [MARK]: this.#mark([...own.tenants, ...tenants], own.heads) },
    };
  }

  /** For a request without a record. */
  emptyContext(): Record<string, unknown> {
    return { [MARK]: this.#mark([]) };
  }

  #mark(tenants: Mark['tenants'], heads: Mark['heads'] = []): Mark {
    return { tenants, heads, [DECLARED]: this.#declared };
  }
}

/** A misspelt field would get past a Deny on the field that was meant. */
export function checkedField({ reach: { resource } }: Action, field: string): string {
  if (isDeclaredField(resource, field)) return field;
  throw new TypeError(
    `The ${resource.name} has no field ${describe(field)}.${didYouMean(String(field), resource.fields)}`,
  );
}
