// DEMO ONLY: anyone can be any demo user, and API keys are stored as plain text.
// Replace this file with real authentication.
import type { Request, RequestHandler } from 'express';
import { prisma } from './database.ts';
import { USERS } from './demo-data.ts';

export interface Caller {
  readonly tenant: string;
  readonly user: string;
  /** If the caller came with an API key: the only actions that the key may be used for. */
  readonly keyActions?: readonly string[];
}

export const signIn: RequestHandler = (req, res) => {
  res.cookie('user', req.params.user, { httpOnly: true, sameSite: 'strict' }).redirect('/tasks');
};

export async function callerOf(req: Request): Promise<Caller | undefined> {
  const id = req.get('x-key');
  if (id !== undefined) {
    const key = await prisma.apiKey.findUnique({ where: { id } });
    return key ? { tenant: key.orgId, user: key.userId, keyActions: key.actions } : undefined;
  }
  const name = /(?:^|; )user=(\w+)/.exec(req.get('cookie') ?? '')?.[1];
  const found = USERS.find(({ user }) => user === name);
  return found && { tenant: found.tenant, user: found.user };
}
