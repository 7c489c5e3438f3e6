import { STATUS_CODES } from 'node:http';
import { AccessDeniedError } from 'pbac-engine';
import { QueryError } from 'pbac-engine/query';

/** A refusal whose cause the caller may see. */
export class Problem extends Error {
  constructor(status, detail, extra = {}) {
    super(detail);
    Object.assign(this, { status, extra });
  }
}

function problemOf(error) {
  if (error instanceof Problem) return error;
  if (error instanceof AccessDeniedError) {
    const { field } = error.explanation;
    return new Problem(403, field ? `You may not write: ${field}.` : 'Access is denied.', {
      field,
    });
  }
  if (error instanceof QueryError)
    return new Problem(403, `Your policies cannot filter a list. ${error.message}`);
  // Express marks what its body parsers refuse.
  if (error.expose) {
    const limit = error.status === 413 ? ` (the limit is ${error.limit} bytes)` : '';
    return new Problem(error.status, `Bad request: ${error.message}${limit}.`);
  }
  console.error(error);
  return new Problem(500, 'The server failed.');
}

/** Answers in the format of the guard's own refusals. */
export function answerError(error, req, res, next) {
  if (res.headersSent) return next(error);
  const { status, message, extra } = problemOf(error);
  res.status(status).type('application/problem+json');
  res.json({ title: STATUS_CODES[status], status, detail: message, ...extra });
}
