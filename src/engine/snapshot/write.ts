import { isCollection } from '../../../conditions/value-kind.js';
import { cloneJson } from '../../policy/document.js';
import { DEFAULT_LIMITS, workForAllValues, type Limits } from '../../policy/limits.js';
import { keysOf, type Statement } from '../../policy/normal-form.js';
import type { Binding } from '../binding.js';
import { findBoundKey } from '../context.js';
import { KeyTable } from '../entries.js';
import { ContextReader } from '../context-reader.js';
import { Evaluation } from '../evaluation.js';
import { toEntry } from '../finding.js';
import { sourceOf } from '../lazy-context.js';
import { isReadablePrincipal } from '../match.js';
import { admit, TENANT_KEY } from '../model-mark.js';
import type { PolicySet } from '../policy-set.js';
import { isContainer, propertyNames, readProperty } from '../properties.js';
import type { Rulebook } from '../rulebook.js';
import { Encoder } from './encoder.js';
import { ANY_NAME, markOf, type Snapshot } from './format.js';
import { needsOf, principalTypesOf, statementsOf, VALUE, type Need } from './needs.js';
import { StoredBinding } from './stored-binding.js';

// Each key earns this much, so that costly keys cannot use up the work of the ordinary ones.
const STEPS_PER_KEY = 1000;

/** `keepsTenant` adds `user:tenant` though no policy may read it, since a model's requests do. */
export function toSnapshot(
  { policies, boundaries, limits }: Rulebook,
  binding: Binding,
  keepsTenant = false,
): Snapshot {
  const documentsOf = (set: PolicySet) => set.policies.map(({ document }) => document);
  const changed = Object.entries(limits).filter(
    ([name, value]) => value !== DEFAULT_LIMITS[name as keyof Limits],
  );
  const statements = statementsOf([policies, ...boundaries]);
  const values = new BoundValues(binding, limits);
  const context = binding.contexts.length > 0 ? values.context(statements, keepsTenant) : undefined;
  const principal = binding.principal === undefined ? undefined : values.principal(statements);
  const orNothing = <Item>(list: Item[]) => (list.length > 0 ? list : undefined);
  const added = {
    shared: orNothing(values.encoder.shared),
    bound: context || principal ? marksOf(binding) : undefined,
    required: orNothing(requiredKeysOf(statements)),
  };
  return cloneJson({
    format: Object.values(added).some(Boolean) ? 2 : 1,
    policies: documentsOf(policies),
    // A snapshot has no place for a bound record of another tenant. An empty boundary refuses as much.
    boundaries: [...boundaries.map(documentsOf), ...(isRefused(binding, limits) ? [[]] : [])],
    context,
    principal,
    limits: changed.length > 0 ? Object.fromEntries(changed) : undefined,
    ...added,
  });
}

function isRefused(binding: Binding, limits: Limits): boolean {
  const evaluation = new Evaluation({ action: '' }, binding, { ...limits, work: Infinity });
  return admit(evaluation, undefined) !== true;
}

function requiredKeysOf(statements: readonly Statement[]): (readonly string[])[] {
  const paths = statements.flatMap(keysOf).flatMap((key) => (key.isRequired ? [key.path] : []));
  return [...new Map(paths.map((path) => [JSON.stringify(path), path])).values()];
}

function marksOf(binding: Binding): readonly number[] | undefined {
  if (binding instanceof StoredBinding) return binding.marks;
  const marksIn = (holder: unknown): readonly number[] => {
    try {
      const hasNames =
        isContainer(holder) && !isCollection(holder) && !(holder instanceof KeyTable);
      return hasNames ? propertyNames(holder).map(markOf) : [ANY_NAME];
    } catch {
      return [ANY_NAME];
    }
  };
  const holders = [...binding.contexts.map(sourceOf), binding.principal ?? {}];
  return [...new Set(holders.flatMap(marksIn))].sort((first, second) => first - second);
}

/** Reads and encodes what a view has bound, in time that is linear in it and in the policies. */
class BoundValues {
  readonly encoder: Encoder;
  readonly #reader: ContextReader;

  constructor(binding: Binding, limits: Limits) {
    this.#reader = new ContextReader(binding, { ...limits, work: workForAllValues(limits) });
    this.encoder = new Encoder(this.#reader);
  }

  context(statements: readonly Statement[], keepsTenant: boolean): Record<string, unknown> {
    const needed = needsOf(statements);
    const tenant = needed.get(TENANT_KEY.name) ?? { key: TENANT_KEY, level: VALUE };
    if (keepsTenant)
      needed.set(TENANT_KEY.name, { ...tenant, level: Math.max(tenant.level, VALUE) });
    // Keys of many parts are slow to read, so they are the ones to go without if the work runs out.
    const needs = [...needed.values()].sort((first, second) => first.key.parts - second.key.parts);
    const entries = needs.map(
      (need) =>
        [
          need.key.name,
          this.#encode(() => toEntry(findBoundKey(need.key, this.#reader)), need),
        ] as const,
    );
    return Object.fromEntries(entries);
  }

  principal(statements: readonly Statement[]): unknown {
    const { principal } = this.#reader;
    if (this.#encode(() => isReadablePrincipal(principal), { level: VALUE }) !== true) return false;
    const idsOf = (type: string) =>
      this.#encode(() => readProperty(principal as object, type) ?? null, { level: VALUE });
    return Object.fromEntries(
      Array.from(principalTypesOf(statements), (type) => [type, idsOf(type)]),
    );
  }

  /** `undefined` for a key that is not bound. */
  #encode(read: () => unknown, need: Pick<Need, 'level' | 'members'>): unknown {
    const reader = this.#reader;
    reader.workLeft = Math.max(reader.workLeft, 0) + STEPS_PER_KEY;
    try {
      const value = read();
      return value === undefined ? value : this.encoder.encode(value, need);
    } catch {
      return { unreadable: reader.workLeft < 0 ? 'too-large' : 'wrong-type' };
    }
  }
}
