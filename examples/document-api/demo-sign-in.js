// DEMO ONLY: this gives anyone a token for any demo user, without a password.
// Replace this file, and verify the tokens of your identity provider.
import { Router } from 'express';
import { generateKeyPair, jwtVerify, SignJWT } from 'jose';
import { USERS } from './demo-data.js';
import { jsonBody } from './input.js';
import { Problem } from './problem.js';

const { publicKey, privateKey } = await generateKeyPair('ES256');
const CHECKS = {
  issuer: 'demo-sign-in',
  audience: 'document-api',
  algorithms: ['ES256'],
  requiredClaims: ['sub', 'tenant', 'exp'],
};

export function demoSignIn() {
  return Router()
    .get('/demo/users', (req, res) => res.json(USERS))
    .post('/demo/sign-in', jsonBody, async ({ body }, res) => {
      const user = USERS.find(({ tenant, id }) => tenant === body?.tenant && id === body?.id);
      if (!user) throw new Problem(400, 'Send JSON with a "tenant" and "id" from /demo/users.');
      // Roles stay out of the token, so a change to them holds from the next request.
      const token = await new SignJWT({ sub: user.id, tenant: user.tenant })
        .setProtectedHeader({ alg: 'ES256' })
        .setIssuer(CHECKS.issuer)
        .setAudience(CHECKS.audience)
        .setExpirationTime('1h')
        .sign(privateKey);
      res.json({ token });
    });
}

/** Sets `req.user`. A missing or bad token leaves it unset, and the guard then answers 401. */
export async function authenticate(req, res, next) {
  const token = /^Bearer (.+)$/i.exec(req.get('authorization') ?? '')?.[1] ?? '';
  const verified = await jwtVerify(token, publicKey, CHECKS).catch(() => undefined);
  req.user = verified && { id: verified.payload.sub, tenant: verified.payload.tenant };
  next();
}
