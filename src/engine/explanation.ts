import type { Limits } from '../policy/limits.js';
import type { CheckedElement } from './check.js';
import type { KeyNote } from './context-reader.js';

export type Decision = 'allow' | 'explicit-deny' | 'implicit-deny';

/** A test within a statement that did not match. */
export interface FailedCheck {
  readonly element: CheckedElement;
  /** For a condition: the operator as written, and its key. */
  readonly operator?: string;
  readonly key?: string;
  readonly outcome: 'no-match' | 'unreadable';
  /** The keys and variables that were absent or unreadable. */
  readonly keys: readonly KeyNote[];
}

export interface StatementReport {
  /** Set if the statement belongs to a boundary: that boundary's position. */
  readonly boundary?: number;
  /** The document's position among the policies, or within its boundary. */
  readonly document: number;
  /** The document's `Id`, or the name under which it is stored. */
  readonly policy?: string;
  readonly index: number;
  readonly sid?: string;
  readonly effect: 'Allow' | 'Deny';
  readonly outcome: 'match' | 'no-match' | 'unreadable';
  readonly failures: readonly FailedCheck[];
}

/** A decision and what made it. It is plain JSON, and holds no context values. */
export interface Verdict {
  readonly allowed: boolean;
  readonly decision: Decision;
  readonly action: string;
  readonly resource: string;
  readonly field?: string;
  /** The Denies that applied, or else the Allows that granted the request. */
  readonly statements: readonly StatementReport[];
  /** The position of the first boundary that blocked the request. */
  readonly boundary?: number;
  /** The limit that denied the request. */
  readonly limit?: { readonly name: keyof Limits; readonly value: number };
  /**
   * Set if a model denied the request, whatever the policies say: the record belongs to another
   * tenant, the caller has no `user:tenant`, or a write sets a field that the model does not declare,
   * sets the id, goes through a relation, or replaces a value with a part that the caller may not write.
   */
  readonly refusal?:
    'other-tenant' | 'no-tenant' | 'unknown-field' | 'id-field' | 'nested-write' | 'protected-part';
  /** Listing the reasons took more than `limits.work`, so some are missing. `allowed` holds. */
  readonly incomplete?: true;
}

export interface Explanation extends Verdict {
  /** Every other statement that covers the action. */
  readonly others: readonly StatementReport[];
  /** Keys of those statements whose bound value won over another one in the request. */
  readonly overridden?: readonly string[];
}
