import { BoundEngine } from '../../bound-engine.js';
import { bind, UNBOUND } from '../../engine/binding.js';
import { toPBAC } from '../../pbac.js';
import type { PolicyDocument } from '../../policy/document.js';
import { reviewPolicy } from '../../review/review-policy.js';
import { reviewedBody } from '../../roles/data/review.js';
import { scopeOf } from '../../roles/tenant.js';
import { STEPS_PER_TURN } from '../../roles/work.js';
import type { Diagnostic } from '../../validate/diagnostic.js';
import { PolicyError } from '../../validate/policy-error.js';
import type { Change } from '../items.js';
import type { Call } from './route.js';

/** Holds a policy to all the tenant's boundaries. @throws {PolicyError} */
export async function reviewUpload(
  { access: { engine, identity, work }, settings }: Call,
  upload: unknown,
): Promise<{ document: PolicyDocument; diagnostics: readonly Diagnostic[] }> {
  const [policies, ...boundaries] = engine.boundaries;
  // A shared boundary may treat tenants apart, and no example may show what it says of another.
  const binding = bind(UNBOUND, { user: { tenant: identity.tenantName } }, undefined);
  const ceiling =
    policies &&
    toPBAC(new BoundEngine({ ...engine, policies, boundaries, onDecision: undefined }, binding));
  const { valid, policy, diagnostics } = reviewPolicy(upload, {
    ...settings.review,
    catalog: engine.catalog,
    limits: engine.limits,
    ...(ceiling && { ceiling, enforced: true }),
  });
  if (!valid) throw new PolicyError(diagnostics);
  // The review has its own limit of steps, and may have held the process for all of them.
  work.note(STEPS_PER_TURN);
  await work.pause();
  return { document: policy, diagnostics };
}

/** Runs the directory's own `review`, as storing the policy would. @throws {PolicyError} */
export async function reviewAsDirectory({ access }: Call, change: Change): Promise<void> {
  if (change.kind !== 'policy' || !change.after) return;
  const scope = scopeOf(access.tenant);
  const { document, description } = change.after;
  await reviewedBody(scope.services, scope.addressOf('policy', change.name), document, description);
}
