import { PBAC } from '../../src/index.js';
import { allow, policy } from '../support/policies.js';

/** The snapshot of a user who has just these actions, on every resource. */
export const granting = (...Action) =>
  new PBAC(Action.length > 0 ? policy(allow({ Action })) : []).toJSON();

/** A statement that needs the right resource, context and field, all three. */
export const OWN_TITLE = allow({
  Action: 'own',
  Resource: 'doc/1',
  Field: 'title',
  Condition: { StringEquals: { owner: 'ana' } },
});
