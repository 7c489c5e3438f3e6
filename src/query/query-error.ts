import { quote } from '../policy/wording.js';
import type { StatementPlace } from './tree.js';

/** A statement has no exact filter, or the filter would be too large. */
export class QueryError extends Error {
  override readonly name = 'QueryError';

  constructor(
    reason: string,
    /** Left out if no one statement is the cause. */
    readonly statement?: StatementPlace,
  ) {
    super(`Cannot make a filter from ${statement ? nameOf(statement) : 'the policies'}: ${reason}`);
  }
}

function nameOf({ boundary, document, policy, index, sid }: StatementPlace): string {
  const statement = `statement ${sid === undefined ? index : quote(sid)}`;
  const within = boundary === undefined ? '' : ` in boundary ${boundary}`;
  return `${statement} of policy ${policy === undefined ? document : quote(policy)}${within}`;
}
