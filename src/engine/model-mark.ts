// A request that a model has built carries a mark in its context. The mark travels with the context
// into guards, field filters and the browser, so the model's rules hold wherever it is decided.
import { toPlain } from '../../conditions/form.js';
import { readText } from '../../conditions/values.js';
import { Key } from '../policy/key.js';
import type { ContextReader, DeclaredKeys } from './context-reader.js';
import type { Evaluation } from './evaluation.js';
import { contextAt } from './fast/find-holder.js';
import type { Standing } from './fast/table.js';
import { LazyEntry, sourceOf } from './lazy-context.js';
import { readProperty } from './properties.js';
import { refuseRecordKeys } from './replaced-record.js';
import type { Rulebook } from './rulebook.js';

/** The name of the context's entry. It is a string, so that the tenants survive a trip through JSON. */
export const MARK = 'pbac:model';
export const DECLARED = Symbol('pbac-engine.declared');
export const TENANT_KEY = /* @__PURE__ */ new Key('user:tenant');

export interface Mark {
  /** Each must be the caller's tenant. `null` stands for a value that names no tenant. */
  readonly tenants: readonly (string | null)[];
  /** The first parts of the record's keys, in lower case. */
  readonly heads?: readonly string[];
  readonly [DECLARED]?: DeclaredKeys;
}

/**
 * Applies the marks of all contexts, and the catalog's tenants. `false` refuses the request, whatever
 * the policies say. It throws if a bound value would take the place of a record's.
 */
export function admit(evaluation: Evaluation, tenantKeysOf: Rulebook['tenantKeysOf']): Standing {
  for (let depth = 0; depth <= evaluation.bound.length; depth++) {
    const mark = markIn(contextAt(depth, evaluation));
    if (mark === undefined) continue;
    for (let earlier = 0; earlier < depth; earlier++) {
      const other = contextAt(earlier, evaluation);
      if (markIn(other) !== mark) refuseRecordKeys(other, mark.heads ?? []);
    }
    evaluation.declared ??= mark[DECLARED];
    const standing = admitTenants(mark.tenants, evaluation);
    if (standing !== true) return standing;
  }
  if (tenantKeysOf === undefined || evaluation.declared !== undefined) return true;
  return admitHandWritten(tenantKeysOf(evaluation.action), evaluation);
}

/** A request that no model has built may be about no record at all, so only the tenants that it names count. */
function admitHandWritten(tenantKeys: readonly Key[], evaluation: Evaluation): Standing {
  const tenants = [];
  for (const key of tenantKeys) {
    const value = evaluation.read(key);
    if (value instanceof LazyEntry) return value;
    if (value !== undefined) tenants.push(textOf(value, evaluation) ?? null);
  }
  return admitTenants(tenants, evaluation);
}

function admitTenants(tenants: Mark['tenants'], evaluation: Evaluation): Standing {
  if (tenants.length === 0) return true;
  const value = evaluation.read(TENANT_KEY);
  if (value instanceof LazyEntry) return value;
  const tenant = textOf(value, evaluation);
  if (tenant !== undefined && tenants.every((one) => one === tenant)) return true;
  evaluation.refusal = tenant === undefined ? 'no-tenant' : 'other-tenant';
  return false;
}

export function hasTenant(reader: ContextReader): boolean {
  return textOf(reader.read(TENANT_KEY), reader) !== undefined;
}

function markIn(context: unknown): Mark | undefined {
  if (typeof context !== 'object' || context === null) return undefined;
  try {
    const source = sourceOf(context) as object;
    if (!(MARK in source)) return undefined;
    const mark = readProperty(source, MARK) as Mark | undefined;
    return Array.isArray(mark?.tenants) ? mark : undefined;
  } catch {
    // No model has built a context that throws. Its keys are unreadable where policies read them.
    return undefined;
  }
}

function textOf(value: unknown, reader: ContextReader): string | undefined {
  if (typeof value === 'string') return value;
  try {
    return readText(toPlain(value, reader));
  } catch {
    return undefined;
  }
}
