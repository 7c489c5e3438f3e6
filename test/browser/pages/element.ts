import { createClient } from 'pbac-engine/client';

Object.assign(globalThis, {
  createClient,
  client: createClient(undefined, { aliases: { writer: 'edit | create' } }),
  async define() {
    Object.assign(globalThis, await import('pbac-engine/client/element'));
  },
});
