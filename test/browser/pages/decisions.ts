import { createClient, unpackActions } from 'pbac-engine/client';

// The page runs this itself, because the CSP does not bind what the test's driver runs.
const { requests, claim, numbers } = await (await fetch('/input')).json();
globalThis.result = {
  answers: requests.map(({ snapshot, action, resource, context, field }) =>
    createClient(snapshot).can(action, resource, context, field),
  ),
  actions: unpackActions(claim, numbers),
};
