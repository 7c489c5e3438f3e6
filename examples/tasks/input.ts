// The shapes of what callers send. Policies judge which fields are written, and not their values.
import { z } from 'zod';

// PostgreSQL cannot store a NUL in text.
const text = z
  .string()
  .min(1)
  .max(1000)
  .regex(/^[^\0]*$/, 'Text must not have a NUL.');
const wholeNumber = z.coerce.number().pipe(z.int32().nonnegative());

export const Id = wholeNumber;

export const Page = z.object({
  after: wholeNumber.default(0),
  limit: wholeNumber.pipe(z.number().min(1).max(100)).default(50),
});

/** Other keys are dropped, so a form may send `id` and `createdById` back but cannot change them. */
export const NewTask = z.object({
  projectId: text,
  title: text,
  budget: z.int32().nullable().optional(),
  confidential: z.boolean().optional(),
  assigneeId: text.nullable().optional(),
});

export const TaskChanges = NewTask.partial();

export const NewComment = z.object({ body: text });
