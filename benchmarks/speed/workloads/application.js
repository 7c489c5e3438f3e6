// Thirty statements for one user, Ana: ten for each of three types of record.
import { seeded } from '../../support/measure.js';
import { casbin, casl, cedar, oldPbac, ours } from '../contenders.js';

const TYPES = ['doc', 'invoice', 'order'];
const VERBS = ['read', 'edit', 'delete', 'approve', 'share'];
const OWN = ['owner', '==', 'ana'];
const TEAM = ['team', '==', 'sales'];
const RULES = TYPES.flatMap((type) =>
  [
    ['Allow', 'read', OWN],
    ['Allow', 'read', TEAM],
    ['Allow', 'read', ['state', '==', 'published']],
    ['Allow', 'edit', OWN],
    ['Allow', 'edit', TEAM, ['state', '==', 'draft']],
    ['Allow', 'delete', OWN],
    ['Allow', 'approve', TEAM, ['amount', '<', 5000]],
    ['Deny', 'edit', ['state', '==', 'locked']],
    ['Deny', 'delete', ['state', '==', 'published']],
    ['Deny', 'approve', OWN],
  ].map(([effect, verb, ...tests]) => ({ type, effect, verb, tests })),
);

/** The policy, with each test passed through `rewrite`. */
export function policyWith(rewrite = (...test) => test) {
  const Statement = RULES.map(({ type, effect, verb, tests }) => {
    const Condition = {};
    for (const [name, sign, given] of tests) {
      // `pbac` 0.3.2 checks only the first key under an operator, so a second gets another.
      const plain =
        sign === '<' ? 'NumericLessThan' : Condition.StringEquals ? 'StringLike' : 'StringEquals';
      const [operator, key, value] = rewrite(plain, `record:${name}`, given);
      Condition[operator] = { ...Condition[operator], [key]: value };
    }
    return { Effect: effect, Action: [`${type}:${verb}`], Resource: [`${type}/*`], Condition };
  });
  return { Version: '2012-10-17', Statement };
}

export function requests() {
  const { below, pick } = seeded(2);
  return Array.from({ length: 4096 }, () => {
    const type = pick(...TYPES);
    const record = {
      owner: pick('ana', 'bo', 'eun'),
      team: pick('sales', 'legal'),
      state: pick('draft', 'published', 'locked', 'archived'),
      amount: below(10_000),
    };
    return {
      action: `${type}:${pick(...VERBS)}`,
      resource: `${type}/${below(100_000)}`,
      context: { record },
    };
  });
}

const CHECKS = {
  read: ({ owner, team, state }) => owner === 'ana' || team === 'sales' || state === 'published',
  edit: ({ owner, team, state }) =>
    (owner === 'ana' || (team === 'sales' && state === 'draft')) && state !== 'locked',
  delete: ({ owner, state }) => owner === 'ana' && state !== 'published',
  approve: ({ owner, team, amount }) => team === 'sales' && amount < 5000 && owner !== 'ana',
};
const BY_ACTION = new Map(
  TYPES.flatMap((type) =>
    Object.entries(CHECKS).map(([verb, check]) => [
      `${type}:${verb}`,
      { prefix: `${type}/`, check },
    ]),
  ),
);

export function expected({ action, resource, context }) {
  const rule = BY_ACTION.get(action);
  return rule !== undefined && resource.startsWith(rule.prefix) && rule.check(context.record);
}

const expression = (holder, tests) =>
  tests
    .map(([name, sign, value]) => `${holder}.${name} ${sign} ${JSON.stringify(value)}`)
    .join(' && ');

export const contenders = {
  'pbac-engine': () => ours(policyWith()),
  'hand-written': () => ({ decide: expected }),
  CASL: () =>
    casl(
      RULES.map(({ type, effect, verb, tests }) => ({
        action: verb,
        subject: type,
        inverted: effect === 'Deny',
        conditions: Object.fromEntries(
          tests.map(([name, sign, value]) => [name, sign === '<' ? { $lt: value } : value]),
        ),
      })),
      ({ action, context }) => ({
        action: action.split(':')[1],
        subject: { type: action.split(':')[0], ...context.record },
      }),
    ),
  'pbac 0.3.2': () => oldPbac(policyWith()),
  // Columns are several times faster in casbin than rules that go through its `eval`.
  casbin: () =>
    casbin(
      {
        request: 'act, owner, team, state, amount',
        policy: 'act, owner, team, state, amount',
        matcher: [
          'r.act == p.act',
          ...['owner', 'team', 'state'].map(
            (name) => `(p.${name} == "*" || r.${name} == p.${name})`,
          ),
          '(p.amount == "*" || r.amount < p.amount)',
        ].join(' && '),
        rows: RULES.map(({ type, effect, verb, tests }) => [
          `${type}:${verb}`,
          ...['owner', 'team', 'state', 'amount'].map((column) =>
            String(tests.find(([name]) => name === column)?.[2] ?? '*'),
          ),
          effect.toLowerCase(),
        ]),
      },
      ({ action, context: { record } }) => [
        action,
        record.owner,
        record.team,
        record.state,
        record.amount,
      ],
    ),
  Cedar: () =>
    cedar(
      RULES.map(
        ({ type, effect, verb, tests }) =>
          `${effect === 'Allow' ? 'permit' : 'forbid'}(principal, action == Action::"${type}:${verb}", resource) when { ${expression('context', tests)} };`,
      ).join('\n'),
      ({ context }) => context.record,
    ),
};
