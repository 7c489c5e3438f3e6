// The build compiles `schema.json` into this module.
import type { ErrorObject } from 'ajv';

export interface ShapeCheck {
  (value: unknown): boolean;
  errors?: ErrorObject[] | null;
}

/** Everything but the statements. */
export const validateDocument: ShapeCheck;
export const validateStatement: ShapeCheck;

export const DOCUMENT_ELEMENTS: readonly string[];
export const STATEMENT_ELEMENTS: readonly string[];
