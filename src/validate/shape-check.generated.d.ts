// The build compiles `schema.json` into this module.
import type { ErrorObject } from 'ajv';

export interface ShapeCheck {
  /** Past `mostErrors`, it skips the remaining members of each object and list. */
  (value: unknown, options: { readonly mostErrors: number }): boolean;
  errors?: ErrorObject[] | null;
}

/** Everything but the statements. */
export const validateDocument: ShapeCheck;
export const validateStatement: ShapeCheck;

export const DOCUMENT_ELEMENTS: readonly string[];
export const STATEMENT_ELEMENTS: readonly string[];
