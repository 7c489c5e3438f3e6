import { checkOptionNames } from '../../policy/options.js';
import { QueryError } from '../query-error.js';
import { conditionOf, isName, type MemberTest, type QueryPlan } from '../tree.js';
import type { Dialect } from './dialect.js';
import { flatten, sql, toExpression } from './fragment.js';
import { mysql } from './mysql.js';
import { postgres } from './postgres.js';
import { sqlite } from './sqlite.js';
import { toClause } from './write.js';

export interface SQLOptions {
  readonly dialect: 'postgres' | 'mysql' | 'sqlite';
  /** The number of the first parameter, if the query has others before it. Default: 1. */
  readonly firstParameter?: number | undefined;
  /** `?` for Knex, or `named` for TypeORM and Sequelize. Default: as the dialect's driver takes them. */
  readonly placeholders?: '?' | undefined;
  /** The table or alias that qualifies the row's own columns, for a query with joins. Default: none. */
  readonly table?: string | undefined;
}

export interface NamedSQLOptions extends Omit<SQLOptions, 'placeholders'> {
  readonly placeholders: 'named';
}

export interface NamedSQLFilter {
  /** As in `SQLFilter`, with parameters such as `:pbac7_1`. */
  readonly text: string;
  readonly values: Record<string, unknown>;
}

export interface SQLFilter {
  /** An expression in parentheses. It is true or false for every row, and never NULL. */
  readonly text: string;
  readonly values: unknown[];
  /** The text around the parameters, as in a tagged template, for query builders. */
  readonly strings: TemplateStringsArray;
}

/** No real value fits this, so an overload that asks for it is chosen only for the type `any`. */
interface UntypedOptions extends Omit<SQLOptions, 'placeholders'> {
  readonly placeholders: 'named' & { readonly isAny: true };
}

const DIALECTS = new Map<unknown, Dialect>(Object.entries({ postgres, mysql, sqlite }));

// Two filters in one query must not overwrite each other's parameters.
let namedFilters = 0;

/**
 * Writes a plan as a `WHERE` expression with parameters.
 *
 * @throws {QueryError} if the dialect cannot express the plan exactly.
 * @example
 * const { text, values } = toSQL(plan, { dialect: 'postgres' });
 * await pool.query(`SELECT * FROM docs WHERE ${text}`, values);
 */
export function toSQL(
  plan: QueryPlan<MemberTest>,
  options: UntypedOptions,
): SQLFilter & NamedSQLFilter;
export function toSQL(plan: QueryPlan<MemberTest>, options: NamedSQLOptions): NamedSQLFilter;
export function toSQL(plan: QueryPlan<MemberTest>, options: SQLOptions): SQLFilter;
export function toSQL(
  plan: QueryPlan<MemberTest>,
  options: SQLOptions | NamedSQLOptions,
): SQLFilter | NamedSQLFilter {
  const condition = conditionOf(plan);
  checkOptionNames(options, ['dialect', 'firstParameter', 'placeholders', 'table']);
  const { firstParameter = 1, placeholders, table } = options;
  const dialect = DIALECTS.get(options.dialect);
  if (!dialect) throw new TypeError('"dialect" must be "postgres", "mysql" or "sqlite".');
  if (!Number.isSafeInteger(firstParameter) || firstParameter < 1)
    throw new TypeError('"firstParameter" must be a whole number from 1 up.');
  if (![undefined, '?', 'named'].includes(placeholders))
    throw new TypeError('"placeholders" must be "?" or "named".');
  if (table !== undefined && !isName(table)) throw new TypeError('"table" must be a name.');

  const clause = typeof condition === 'boolean' ? condition : toClause(condition, dialect, table);
  const { strings, values } = flatten(sql`(${toExpression(clause)})`);
  const needed = firstParameter - 1 + values.length;
  if (needed > dialect.mostParameters)
    throw new QueryError(
      `it needs ${needed} parameters, and ${dialect.name} takes ${dialect.mostParameters}.`,
    );
  const textWith = (placeholder: (position: number) => string) =>
    strings.reduce((sum, next, at) => sum + placeholder(firstParameter + at - 1) + next);
  if (placeholders === 'named') {
    const prefix = `pbac${++namedFilters}_`;
    return {
      text: textWith((position) => `:${prefix}${position}`),
      values: Object.fromEntries(
        values.map((value, at) => [prefix + (firstParameter + at), value]),
      ),
    };
  }
  const text = textWith(placeholders ? () => '?' : dialect.placeholder);
  return { text, values, strings: Object.assign(strings, { raw: [...strings] }) };
}
