// The API's answers, as the page reads them. `api/schemas.ts` says the same for OpenAPI.
import type { Differences } from '../analysis/differences.js';
import type { Decision, StatementReport } from '../engine/explanation.js';
import type { Limits } from '../policy/limits.js';
import type { Grant } from '../review/index.js';
import type { HistoryEntry } from '../roles/types.js';
import type { Catalog } from '../validate/catalog.js';
import type { Diagnostic } from '../validate/diagnostic.js';
import type { ValidateOptions } from '../validate/validator.js';
import type { AdminAction } from './actions.js';
import type { Body, Kind } from './items.js';

export interface Session {
  readonly tenant: string;
  readonly user: string;
  /** Those that the caller may do to something. */
  readonly actions: readonly AdminAction[];
  readonly catalog?: Catalog | undefined;
  readonly limits: Limits;
  readonly warnings?: ValidateOptions['warnings'];
  readonly paths?: boolean | undefined;
}

/** The actions that the caller may do to this item. */
export interface Permitted {
  readonly can: readonly AdminAction[];
}

export interface Effects {
  readonly newlyAllowed: Differences;
  readonly newlyRefused: Differences;
  /** A Deny also overrides a user's other policies, so it matters where this item allows nothing. */
  readonly newlyDenied: Differences;
  readonly noLongerDenied: Differences;
}

export interface Preview {
  readonly diagnostics: readonly Diagnostic[];
  readonly locksOut: boolean;
  readonly effects?: Effects | undefined;
}

export interface Saved {
  readonly revision?: string | undefined;
  readonly diagnostics: readonly Diagnostic[];
}

export interface HistoryHeading extends Pick<HistoryEntry, 'at' | 'by' | 'reason' | 'revision'> {
  readonly kind: Kind | 'import';
  readonly name: string;
  readonly change: 'created' | 'changed' | 'deleted';
}

export interface HistoryDetail extends HistoryHeading {
  /** The two versions are left out if the caller may not read the item. */
  readonly before?: Body | null;
  readonly after?: Body | null;
  readonly effects?: Effects | undefined;
}

export interface Reason extends StatementReport {
  /** The statement in plain words, if the caller may read its policy. */
  readonly text?: string | undefined;
}

export interface Answer {
  readonly allowed: boolean;
  readonly decision: Decision;
  readonly blockedByBoundary: boolean;
  /** The name of the limit that denied the request. */
  readonly limit?: string | undefined;
  /** Why the request was denied before any policy was asked. */
  readonly refusal?: string | undefined;
  readonly roles: readonly string[];
  readonly statements: readonly Reason[];
  readonly others: readonly Reason[];
}

export interface RoleAccess {
  readonly role: string;
  readonly grants: readonly Pick<Grant, 'action' | 'access' | 'resources'>[];
}

export interface ProblemBody {
  readonly status: number;
  readonly code: string;
  readonly detail: string;
  readonly diagnostics?: readonly Diagnostic[];
  /** With `stale`: the item as it is now, or `null`, if the caller may read it. */
  readonly current?: (Body & { readonly revision: string }) | null;
}
