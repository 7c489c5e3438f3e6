import type { ErrorRequestHandler } from 'express';
import { AccessDeniedError } from 'pbac-engine';
import { z } from 'zod';
import { Prisma } from './generated/client.ts';

const isMissingRecord = (error: unknown) =>
  error instanceof Prisma.PrismaClientKnownRequestError && error.code === 'P2025';

export const answerError: ErrorRequestHandler = (error, req, res, next) => {
  if (res.headersSent) return next(error);
  // A missing record gets the answer of a refusal, so that nobody can tell which ids exist.
  if (error instanceof AccessDeniedError || isMissingRecord(error))
    return res.status(403).json({ error: 'Access is denied.' });
  if (error instanceof z.ZodError) return res.status(400).json({ error: z.prettifyError(error) });
  // Express gives a status to what it cannot parse, such as a body or a path.
  if (error.status < 500) return res.status(error.status).json({ error: error.message });
  console.error(error);
  return res.status(500).json({ error: 'The server failed.' });
};
