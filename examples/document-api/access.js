import { guard } from 'pbac-engine/express';
import { model } from './model.js';

/** Refuses a caller who may not use the API, and gives the others their access as `req.me`. */
export function requireAccess(directory) {
  const mayUseApi = guard({
    // The tenant comes from the verified token, never from the path or the body.
    policies: ({ user }) => user && directory.tenant(user.tenant).for(user.id),
    request: model.request('api:use'),
    onDenied({ status }, req, res) {
      if (status === 401) res.set('WWW-Authenticate', 'Bearer');
    },
  });
  function addAccess(req, res, next) {
    req.me = model.for(req.pbac);
    next();
  }
  return [mayUseApi, addAccess];
}
