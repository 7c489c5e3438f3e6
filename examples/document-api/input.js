import { isUtf8 } from 'node:buffer';
import express from 'express';
import { Problem } from './problem.js';

const MAX_LENGTH = { title: 200, body: 10_000, notes: 10_000, owner: 200 };

export const jsonBody = express.json({
  verify(req, res, bytes) {
    if (!isUtf8(bytes)) throw new Problem(400, 'The body is not UTF-8.');
  },
});

/** Checks that a body has only these fields, as text. Policies judge paths, and not values. */
export function readFields(body, names) {
  const keys = body && !Array.isArray(body) ? Object.keys(body) : [];
  const known = names.join(', ');
  if (keys.length === 0)
    throw new Problem(400, `Send an object as application/json, with any of: ${known}.`);
  for (const key of keys) {
    const value = body[key];
    if (!names.includes(key))
      throw new Problem(400, `${JSON.stringify(key.slice(0, 50))} is not one of: ${known}.`);
    if (typeof value !== 'string' || value.length > MAX_LENGTH[key])
      throw new Problem(400, `"${key}" must be text of at most ${MAX_LENGTH[key]} characters.`);
    if (value.includes('\0') || !value.isWellFormed())
      throw new Problem(400, `"${key}" has a NUL or half a surrogate pair.`);
  }
  if (body.title?.trim() === '') throw new Problem(400, '"title" must not be blank.');
  return body;
}

export function readOffset({ offset = '0' }) {
  if (typeof offset === 'string' && /^\d{1,9}$/.test(offset)) return Number(offset);
  throw new Problem(400, '"offset" must be a whole number of at most 9 digits.');
}
