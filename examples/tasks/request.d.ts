// What server.ts adds to each request, before any route that needs a caller.
import type { Access } from 'pbac-engine/model';
import type { model } from './authorization.ts';
import type { Caller } from './demo-sign-in.ts';

declare global {
  namespace Express {
    interface Request {
      caller: Caller;
      me: Access<typeof model>;
    }
  }
}
