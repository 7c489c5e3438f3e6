import { foldCase, isRecord, isThenable } from '../conditions/values.js';
import type { Rulebook } from './engine/rulebook.js';
import type { Draft } from './engine/report.js';
import { verdictOf } from './engine/verdict.js';
import type { Verdict } from './engine/explanation.js';
import { PolicySet } from './engine/policy-set.js';
import type { AccessRequest, Principal } from './engine/request.js';
import type { Binding } from './engine/binding.js';
import { Trail } from './engine/trail.js';
import { Evaluation } from './engine/evaluation.js';
import type { SnapshotParts, StoredValues } from './engine/snapshot/read.js';
import type { OneOrMore, PolicyInput } from './policy/document.js';
import { checkOptionNames } from './policy/options.js';
import { catalogIndex, type Catalog } from './validate/catalog.js';
import { customSchemaCheck } from './validate/custom-schema.js';
import { readPolicyLists, type LoadSettings } from './validate/read-document.js';
import { resolveSettings, POLICY_OPTIONS, type PolicyOptions } from './validate/settings.js';

/** What `onDecision` gets. `request` is the caller's own object, with its context. */
export interface DecisionEvent extends Verdict {
  readonly request: AccessRequest & {
    readonly context?: Readonly<Record<string, unknown>> | undefined;
  };
  /** The principal that counted: the bound one, or else the request's. */
  readonly principal: Principal | undefined;
}

export interface PBACOptions<Action extends string = string> extends PolicyOptions<Action> {
  /** Each boundary is one document or a list. Every boundary must allow a request, and none grants. */
  readonly boundaries?: readonly OneOrMore<PolicyInput>[] | undefined;
  /** Gets every decision, for audit logs. It cannot change one. */
  readonly onDecision?: ((event: DecisionEvent) => unknown) | undefined;
  /** A JSON Schema that policies must satisfy, beside the built-in rules. Needs Node. */
  readonly schema?: object | undefined;
  /** `false` skips checking `schema` itself. */
  readonly validateSchema?: boolean | undefined;
  /** `false` skips `schema` and `catalog` when loading. The built-in rules always hold. */
  readonly validatePolicies?: boolean | undefined;
}

const OPTIONS = [
  ...POLICY_OPTIONS,
  'boundaries',
  'onDecision',
  'schema',
  'validateSchema',
  'validatePolicies',
];

/** What an engine and its views share. */
export interface Engine extends Rulebook {
  readonly settings: LoadSettings;
  readonly validatePolicies: boolean;
  readonly catalog: Catalog | undefined;
  readonly onDecision: ((event: DecisionEvent) => unknown) | undefined;
  /** The application's own operators, as it gave them. */
  readonly conditions?: PBACOptions['conditions'];
  /** Those of the boundaries that `with` has added. */
  readonly narrowedBy?: readonly PolicySet[];
  /** Set if the engine comes from the snapshot of a view. */
  readonly restored?: StoredValues;
}

/** An evaluation that `audit` can tell of without testing its statements again. */
export function startAudited(engine: Engine, request: AccessRequest, binding: Binding): Evaluation {
  const evaluation = new Evaluation(request, binding, engine.limits);
  if (engine.onDecision) evaluation.trail = new Trail();
  return evaluation;
}

const complain = (error: unknown) => console.error('pbac-engine: onDecision failed.', error);

/** Tells `onDecision`. Its failure must not change the decision, and must not go unseen. */
export function audit(
  engine: Engine,
  request: AccessRequest,
  evaluation: Evaluation,
  allowed: boolean,
): void {
  try {
    const event: Draft<DecisionEvent> = verdictOf(engine, evaluation, allowed);
    event.request = request as DecisionEvent['request'];
    event.principal = evaluation.principal as Principal | undefined;
    const result = engine.onDecision?.call(undefined, event as DecisionEvent);
    if (isThenable(result)) result.then(undefined, complain);
  } catch (error) {
    complain(error);
  }
}

export function settingsForLoading({
  settings,
  validatePolicies,
}: Pick<Engine, 'settings' | 'validatePolicies'>): LoadSettings {
  return validatePolicies ? settings : { ...settings, checks: [] };
}

export function checkOptions(options: PBACOptions): void {
  checkOptionNames(options, OPTIONS);
}

/** It goes by shape, since the class itself is built on this file. */
function isEngine(value: unknown): boolean {
  return isRecord(value) && typeof value.evaluate === 'function';
}

export function createEngine(
  policies: unknown,
  options: PBACOptions,
  stored?: Pick<SnapshotParts, 'boundaries' | 'isRequired'>,
): Engine {
  checkOptions(options);
  const { boundaries = [], onDecision, schema, catalog } = options;
  if (!Array.isArray(boundaries))
    throw new TypeError(
      '"boundaries" must be a list. Each entry is a policy, or a list of policies.',
    );
  if ((boundaries as unknown[]).flat().some(isEngine))
    throw new TypeError(
      'Only with({ boundaries }) takes a PBAC as a boundary. Give its policies here.',
    );
  if (onDecision !== undefined && typeof onDecision !== 'function')
    throw new TypeError('"onDecision" must be a function.');
  if (schema !== undefined && !isRecord(schema))
    throw new TypeError('"schema" must be a JSON Schema object.');
  const base = resolveSettings(options);
  const settings: LoadSettings = {
    ...base,
    checks: schema
      ? [...base.checks, customSchemaCheck(schema, options.validateSchema !== false)]
      : base.checks,
    isRequired: stored
      ? (path) => stored.isRequired(path) || base.isRequired(path)
      : base.isRequired,
  };
  const validatePolicies = options.validatePolicies !== false;
  const lists = readPolicyLists(
    [policies, ...(stored?.boundaries ?? []), ...(boundaries as unknown[])],
    settingsForLoading({ settings, validatePolicies }),
  );
  const [own, ...ceilings] = lists.map((list) => new PolicySet(list));
  return {
    policies: own!,
    boundaries: ceilings,
    limits: settings.limits,
    tenantKeysOf: catalog && tenantKeysIn(catalog),
    settings,
    validatePolicies,
    catalog,
    onDecision,
    conditions: options.conditions,
  };
}

/** A misspelt action still matches an Allow's wildcard, so it gets the keys of all actions. */
function tenantKeysIn(catalog: Catalog): Engine['tenantKeysOf'] {
  const { tenantKeys, actions } = catalogIndex(catalog);
  if (tenantKeys.size === 0) return undefined;
  return (action) => actions.get(foldCase(action))?.tenantKeys ?? [...tenantKeys.values()];
}
