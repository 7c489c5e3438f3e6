import type { Services } from '../services.js';
import { boundaryBody, roleBody, userBody } from './bodies.js';
import type { Edit } from './edit.js';
import { bodyAt } from './history.js';
import type { Address, Kind } from './keys.js';
import type { Bodies } from './records.js';
import { reviewedBody } from './review.js';
import { replacing } from './user-edits.js';

/** Brings back what an item held at a revision, through the checks that any write passes. */
export function restoring(services: Services, address: Address, revision: unknown): Edit<Kind> {
  if (typeof revision !== 'string')
    throw new TypeError('Expected the revision of a history entry.');
  return async (before, transaction) => {
    const body = await bodyAt(transaction, address, revision);
    if (!body) return undefined;
    const { document, description, documents } = body as Bodies['policy'] & Bodies['boundary'];
    if (address.kind === 'policy')
      return (await reviewedBody(services, address, document, description)).body;
    if (address.kind === 'boundary') return boundaryBody(services.validator, documents).body;
    if (address.kind === 'role') return roleBody(body as Bodies['role']);
    return replacing(() => userBody(body as Bodies['user']))(before as Bodies['user'], transaction);
  };
}
