// `grant` and `revoke` keep one ordinary policy for a role: `grants:` and the role's name.
import { toArray } from '../../../conditions/values.js';
import { CURRENT_VERSION, type PolicyDocument } from '../../policy/document.js';
import { Budget, LimitReached } from '../../policy/limits.js';
import type { Statement } from '../../policy/normal-form.js';
import { quote } from '../../policy/wording.js';
import { readPolicyLists } from '../../validate/read-document.js';
import type { Validator } from '../../validate/validator.js';
import { policyBody } from '../data/bodies.js';
import { applyChanges, isRealChange, retireName } from '../data/changes.js';
import { checkRevision, type EditOptions } from '../data/edit.js';
import { policiesWithin } from '../data/integrity.js';
import { checkCount, checkName } from '../data/names.js';
import { label, type Bodies, type Item } from '../data/records.js';
import { find, findOne } from '../data/resolve.js';
import type { Change, Transaction } from '../data/transaction.js';
import { DirectoryError } from '../directory-error.js';
import {
  covers,
  isUnconditional,
  reachesAll,
  reachesSome,
  targetOf,
  type Pattern,
  type Target,
} from './coverage.js';
import { grantsPolicyOf, holdsOnlyGrants } from './grants-policy.js';
import { checkPatterns, checkPlain, checkResources, policyOf } from './policy-of.js';

/** For each resource pattern, the actions that are granted on it. */
type Grants = Map<string, Set<string>>;

/** Steps for comparing patterns in one `revoke`, which blocks the process meanwhile. */
const MOST_WORK = 5_000_000;

export class RoleGrants {
  readonly #role: string;
  readonly #policy: string;
  readonly #actions: readonly string[];
  readonly #asked: PolicyDocument;

  constructor(
    private readonly validator: Validator,
    role: unknown,
    actions: unknown,
    resources: unknown,
    private readonly options: EditOptions,
  ) {
    this.#role = checkName(role, 'role name');
    this.#policy = checkName(grantsPolicyOf(this.#role), 'policy name');
    const plain = checkPlain(
      checkPatterns(actions, 'action'),
      'For a Deny, use policyOf and putPolicy.',
    );
    const covered = checkResources(resources);
    checkCount(
      plain.length * covered.length,
      'pairs of an action and a resource in one call',
      10_000,
    );
    this.#actions = plain;
    this.#asked = policyOf(plain, covered);
  }

  async grant(transaction: Transaction): Promise<void> {
    policyBody(this.validator, this.#asked);
    const { role, listed } = await this.#read(transaction);
    const grants = grantsIn(listed?.body.document);
    for (const [resource, actions] of grantsIn(this.#asked))
      grants.set(resource, new Set([...(grants.get(resource) ?? []), ...actions]));
    await this.#write(
      transaction,
      role,
      listed,
      policyBody(this.validator, toDocument(grants)).body.document,
    );
  }

  async revoke(transaction: Transaction): Promise<void> {
    const { role, listed } = await this.#read(transaction);
    if (!role) throw new DirectoryError('not-found', `There is no role ${quote(this.#role)}.`);
    const asked = targetOf(this.#compile(this.#asked)[0]!);
    const meter = new Budget(MOST_WORK);
    try {
      const grants = grantsIn(listed?.body.document);
      const hits = listed ? this.#remove(grants, listed, asked, meter) : new Set();
      // An action that the catalog has dropped can be revoked, but a misspelt one must not pass.
      const missed = this.#actions.filter((_, place) => !hits.has(asked.action.values[place]));
      if (missed.length > 0) policyBody(this.validator, policyOf(missed));
      if (hits.size === 0) await applyChanges(transaction, []);
      else
        await this.#write(
          transaction,
          role,
          listed,
          grants.size > 0 ? toDocument(grants) : undefined,
        );
      await this.#checkGone(transaction, asked, meter);
    } catch (error) {
      if (!(error instanceof LimitReached)) throw error;
      throw new DirectoryError(
        'limit-exceeded',
        'There are too many patterns to compare. Revoke fewer at a time.',
      );
    }
  }

  /** The role as this scope sees it, and its grants if the scope's own role lists them. */
  async #read(transaction: Transaction) {
    const { scope } = transaction;
    const role = await findOne(transaction, 'role', this.#role);
    const own = role?.scope === scope ? role : undefined;
    checkRevision({ scope, kind: 'role', name: this.#role }, own, role, this.options);
    const [listed] = own?.body.policies.includes(this.#policy)
      ? await find(transaction, [{ holder: own, kind: 'policy', name: this.#policy }])
      : [];
    const stored = listed ?? (await transaction.item('policy', this.#policy));
    if (stored && !holdsOnlyGrants(stored.body.document))
      throw new DirectoryError(
        'conflict',
        `Cannot change ${label(stored)}: it holds more than plain grants. Use putPolicy.`,
      );
    return { role, listed };
  }

  async #write(
    transaction: Transaction,
    role: Item<'role'> | undefined,
    listed: Item<'policy'> | undefined,
    document: PolicyDocument | undefined,
  ): Promise<void> {
    const { scope } = transaction;
    const before = await transaction.item('policy', this.#policy);
    const address = { scope, kind: 'policy', name: this.#policy } as const;
    // Grants that were taken off the role do not come back with the next one. So the policy starts
    // anew, which must not change it for anyone else.
    if (!listed && (before ?? (await findOne(transaction, 'policy', this.#policy))))
      await retireName(transaction, address, (holders) =>
        holders.filter((holder) => holder.scope === scope),
      );

    const own = role?.scope === scope ? role : undefined;
    // A tenant's grant extends a shared role, for that tenant alone.
    const body: Bodies['role'] = own?.body ?? { policies: [], inherits: role ? [this.#role] : [] };
    const others = body.policies.filter((name) => name !== this.#policy);
    const policies = document ? (listed ? body.policies : [...others, this.#policy]) : others;
    checkCount(policies.length, 'policy names in one list');
    const changes: Change[] = [
      { ...address, before, body: document && { ...before?.body, document } },
      { scope, kind: 'role', name: this.#role, before: own, body: { ...body, policies } },
    ];
    // The role's revision stands for its grants too when the caller depends on it.
    const renew = this.options.ifRevision !== undefined;
    await applyChanges(transaction, renew ? changes : changes.filter(isRealChange), {
      renew,
      replaceShared: false,
    });
  }

  /** Removes each grant that lies wholly within what is revoked. Gives the actions that met one. */
  #remove(
    grants: Grants,
    { body: { document } }: Item<'policy'>,
    asked: Target,
    meter: Budget,
  ): Set<Pattern> {
    const hits = new Set<Pattern>();
    const written = toArray(document.Statement);
    for (const statement of this.#compile(document)) {
      const target = targetOf(statement);
      const covering = (part: keyof Target, place: number) =>
        asked[part].values.filter((wide) => covers(wide, target[part].values[place]!, meter));
      const { Action, Resource = '*' } = written[statement.index]!;
      const resources = toArray(Resource).filter(
        (_, place) => covering('resource', place).length > 0,
      );
      for (const [place, action] of toArray(Action!).entries()) {
        const patterns = resources.length > 0 ? covering('action', place) : [];
        for (const pattern of patterns) hits.add(pattern);
        if (patterns.length > 0)
          for (const resource of resources) grants.get(resource)!.delete(action);
      }
    }
    for (const [resource, actions] of grants) if (actions.size === 0) grants.delete(resource);
    return hits;
  }

  async #checkGone(transaction: Transaction, asked: Target, meter: Budget): Promise<void> {
    const role = (await findOne(transaction, 'role', this.#role))!;
    const rules = (await policiesWithin(transaction, role)).flatMap((policy) =>
      this.#compile(policy.body.document).map((statement) => ({
        policy,
        statement,
        ...targetOf(statement),
      })),
    );
    for (const action of asked.action.values) {
      const allows = rules.filter(
        (rule) => rule.statement.effect === 'Allow' && reachesSome(rule.action, action, meter),
      );
      const denies = rules.filter(
        (rule) =>
          rule.statement.effect === 'Deny' &&
          isUnconditional(rule.statement) &&
          reachesAll(rule.action, action, meter),
      );
      for (const resource of asked.resource.values) {
        const allow = allows.find((rule) => reachesSome(rule.resource, resource, meter));
        if (!allow || denies.some((rule) => reachesAll(rule.resource, resource, meter))) continue;
        throw new DirectoryError(
          'in-use',
          `Nothing was revoked: ${label(role)} could still allow ${quote(action.source)} on ` +
            `${quote(resource.source)}, through ${label(allow.policy)}. Change or revoke that first.`,
        );
      }
    }
  }

  /** Without the catalog, so that a policy which no longer passes it can still lose a grant. */
  #compile(document: PolicyDocument): readonly Statement[] {
    return readPolicyLists([document], { ...this.validator.settings, checks: [] })[0]![0]!
      .statements;
  }
}

function grantsIn(document: PolicyDocument | undefined): Grants {
  const grants: Grants = new Map();
  for (const { Action, Resource = '*' } of toArray(document?.Statement ?? [])) {
    for (const resource of toArray(Resource))
      grants.set(resource, new Set([...(grants.get(resource) ?? []), ...toArray(Action!)]));
  }
  return grants;
}

/** Resources with the same actions share a statement. */
function toDocument(grants: Grants): PolicyDocument {
  const statements = new Map<string, { Effect: 'Allow'; Action: string[]; Resource: string[] }>();
  for (const resource of [...grants.keys()].sort()) {
    const Action = [...grants.get(resource)!].sort();
    const key = JSON.stringify(Action);
    if (!statements.has(key)) statements.set(key, { Effect: 'Allow', Action, Resource: [] });
    statements.get(key)!.Resource.push(resource);
  }
  return { Version: CURRENT_VERSION, Statement: [...statements.values()] };
}
