import { expect } from 'vitest';
import { PBAC } from '../../src/index.js';
import { allow, policy } from '../support/policies.js';
import { sendRaw } from './wire.js';

/** The bodies, or else the statuses, for /report and two spellings of /report/ under one Allow. */
export async function answersUnder(Resource, start) {
  const { port, close } = await start({ policies: new PBAC(policy(allow({ Resource }))) });
  const answers = await Promise.all(
    ['/report', '/report/', '/report/?a=1'].map((target) => sendRaw(port, target)),
  );
  await close();
  return answers.map(({ status, body }) => (status === 200 ? body : status));
}

/** `start` serves "plain" at /report and "slash" at /report/, behind a guard with its options. */
export async function expectSeparateRoutes(start) {
  expect(await answersUnder('/report', start)).toEqual(['plain', 403, 403]);
  expect(await answersUnder(['/report', '/report/'], start)).toEqual(['plain', 'slash', 'slash']);
}
