import { guard } from 'pbac-engine/express';

/** Gives `can(action, options)`: a guard with the policies of the signed-in user. */
export function createGuard(directory) {
  return (action, options) =>
    guard({
      // The tenant comes from the verified token, never from the path or the body.
      policies: ({ user }) => user && directory.tenant(user.tenant).for(user.id),
      onDenied({ status }, req, res) {
        if (status === 401) res.set('WWW-Authenticate', 'Bearer');
      },
      action,
      ...options,
    });
}
