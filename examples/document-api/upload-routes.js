import express, { Router } from 'express';
import PBAC, { validatePolicy } from 'pbac-engine';
import { compare } from 'pbac-engine/analysis';
import { catalog, GRANTABLE, limits } from './policies.js';
import { Problem } from './problem.js';

// One upload for each role bounds what a tenant can store. `admin` takes none, so a Deny cannot
// lock the tenant out.
const OPEN_ROLES = ['viewer', 'editor'];

// Raw bytes, because JSON.parse would hide a key that stands twice.
const rawBody = express.raw({ type: () => true, limit: limits.documentBytes });

async function assertWithinCeiling(tenant, policy) {
  const plan = (await tenant.getBoundary())?.documents ?? [];
  const ceiling = new PBAC(GRANTABLE, { boundaries: [plan] });
  // `compare` blocks the event loop, so it gets a tenth of its usual steps.
  const proof = compare(policy, ceiling, { catalog, steps: 1_000_000 });
  if (proof.result === 'within') return;
  const detail =
    proof.result === 'exceeds'
      ? 'The policy allows more than this tenant may grant.'
      : 'The policy could not be proved to stay within what this tenant may grant.';
  throw new Problem(422, detail, proof);
}

export function uploadRoutes({ can, directory }) {
  const mayUpload = can('policy:upload', { resource: (req) => `role/${req.params.role}` });

  return Router().put('/:role', mayUpload, rawBody, async (req, res) => {
    const { role } = req.params;
    if (!OPEN_ROLES.includes(role))
      throw new Problem(404, `Only these roles take a policy: ${OPEN_ROLES.join(', ')}.`);

    const { valid, policy, diagnostics } = validatePolicy(req.body ?? '', { catalog, limits });
    if (!valid) throw new Problem(400, 'The policy is not valid.', { diagnostics });

    const tenant = directory.tenant(req.user.tenant);
    await assertWithinCeiling(tenant, policy);

    // A tenant's role that inherits from its own name extends the shared role.
    await tenant.putPolicy(`${role}-upload`, policy);
    await tenant.putRole(role, { inherits: [role], policies: [`${role}-upload`] });
    res.json({ diagnostics });
  });
}
