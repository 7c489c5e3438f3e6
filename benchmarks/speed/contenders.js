// A contender is `{ decide, prepare? }`. `prepare` turns a request into the contender's own form
// beforehand, so that no conversion is timed.

export async function ours(policies, options) {
  const { PBAC } = await import('pbac-engine');
  const pbac = new PBAC(policies, options);
  return { decide: (request) => pbac.evaluate(request) };
}

export async function oldPbac(policies) {
  const { default: PBAC } = await import('pbac');
  const pbac = new PBAC([policies].flat().map(withLists), {
    validatePolicies: false,
    validateSchema: false,
  });
  return { decide: (request) => pbac.evaluate(request) };
}

/** `pbac` 0.3.2 needs brackets around single values. */
function withLists(document) {
  const listed = ([name, value]) => [name, /Action|Resource/.test(name) ? [value].flat() : value];
  const Statement = [document.Statement]
    .flat()
    .map((statement) => Object.fromEntries(Object.entries(statement).map(listed)));
  return { ...document, Statement };
}

export async function casl(rules, prepare) {
  const { createMongoAbility } = await import('@casl/ability');
  const ability = createMongoAbility(rules, { detectSubjectType: (subject) => subject.type });
  return { prepare, decide: ({ action, subject }) => ability.can(action, subject) };
}

export async function casbin({ request, policy, matcher, rows }, prepare) {
  const { newEnforcer, newModelFromString } = await import('casbin');
  const enforcer = await newEnforcer(
    newModelFromString(`[request_definition]\nr = ${request}\n[policy_definition]\np = ${policy}, eft
[policy_effect]\ne = some(where (p.eft == allow)) && !some(where (p.eft == deny))\n[matchers]\nm = ${matcher}`),
  );
  enforcer.enableLog(false);
  await enforcer.addPolicies(rows);
  return { prepare, decide: (values) => enforcer.enforceSync(...values) };
}

export async function cedar(staticPolicies, toContext) {
  const { preparsePolicySet, statefulIsAuthorized } =
    await import('@cedar-policy/cedar-wasm/nodejs');
  const parsed = preparsePolicySet('set', { staticPolicies });
  if (parsed.type !== 'success') throw new Error(JSON.stringify(parsed));
  return {
    prepare: (request) => ({
      principal: { type: 'User', id: 'ana' },
      action: { type: 'Action', id: request.action },
      resource: { type: 'Thing', id: request.resource },
      context: toContext(request),
      entities: [],
      preparsedPolicySetId: 'set',
    }),
    decide: (call) => statefulIsAuthorized(call).response.decision === 'allow',
  };
}
