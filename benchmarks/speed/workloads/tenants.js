// The server's workload on 1,000 engines, each with its own copy of the policy and its own user object.
// No engine stays in the processor's caches.
import { seeded } from '../../support/measure.js';
import { casl } from '../contenders.js';
import {
  caslRules,
  forCasl,
  policyWith,
  requests as serverRequests,
  user,
  view,
} from './server.js';

export { expected } from './server.js';

const TENANTS = 1000;

export function requests() {
  const { below } = seeded(5);
  const all = serverRequests();
  return Array.from({ length: 8 * all.length }, (_, at) => ({
    ...all[at % all.length],
    tenant: below(TENANTS),
  }));
}

async function takingTurns(make, prepare) {
  const tenants = await Promise.all(Array.from({ length: TENANTS }, make));
  return {
    prepare: ({ tenant, ...request }) => ({ tenant, request: prepare(request) }),
    decide: ({ tenant, request }) => tenants[tenant].decide(request),
  };
}

export const contenders = {
  'pbac-engine': () =>
    takingTurns(
      () => view(policyWith(), {}, structuredClone(user)),
      (request) => request,
    ),
  CASL: () => takingTurns(() => casl(caslRules()), forCasl),
};
