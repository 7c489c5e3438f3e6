// SQL reaches the columns of other tables through `EXISTS`, so the application's query needs no join.
import { childrenOf, columnsOf, type Column, type Link, type PlanNode } from '../tree.js';
import { quoted, type Dialect } from './dialect.js';
import { allOf, joined, sql, toExpression, type Clause, type Sql } from './fragment.js';

/**
 * The table of one subquery. Its columns get new names, so that a bare name still means a column of
 * the row itself. The filter therefore works under whatever alias a query builder gives the row.
 */
class LinkedTable {
  readonly #used = new Set<string>();
  readonly #alias: string;

  constructor(
    readonly link: Link,
    /** A table that was opened later has a higher number. */
    readonly number: number,
  ) {
    this.#alias = `pbac row ${number}`;
  }

  column(name: string): ColumnName {
    this.#used.add(name);
    return { table: this.#alias, name: `pbac ${name}` };
  }

  /** To be called once all its columns have been asked for. */
  source(mark: string): Sql {
    const { table } = this.link;
    const columns = Array.from(
      this.#used,
      (name) => sql`${quoted(mark, table, name)} AS ${quoted(mark, `pbac ${name}`)}`,
    );
    return sql`(SELECT ${joined(columns, ', ')} FROM ${quoted(mark, table)}) AS ${quoted(mark, this.#alias)}`;
  }
}

type ColumnName = Pick<Column, 'table' | 'name'>;

/** The subqueries that are open while one filter is written. */
export class LinkedTables {
  /** A to-one link by its path, and a list's link by the list's depth. */
  readonly #open = new Map<string | number, LinkedTable>();
  readonly #placed = new Map<LinkedTable | undefined, Map<Column, Column>>();
  #opened = 0;
  /** The lowest number of a table that was read since the current subquery began. The row has 0. */
  #outermostRead = Infinity;

  constructor(
    private readonly dialect: Dialect,
    private readonly rowTable: string | undefined,
  ) {}

  isOpen({ path }: Link): boolean {
    return this.#open.has(path);
  }

  /** The column under its name in SQL. The same object is given each time, so that tests share guards. */
  place(column: Column): Column {
    const { sql: place, within, ...rest } = column;
    const table = this.#open.get(within ? within.depth : (place!.via.at(-1)?.path ?? ''));
    const name = this.#columnOf(table, place!.name);
    const known = this.#placed.get(table) ?? new Map<Column, Column>();
    this.#placed.set(table, known);
    if (!known.has(column)) known.set(column, { ...rest, ...name });
    return known.get(column)!;
  }

  /** Whether the links lead to a row for which the clause holds. */
  through(links: readonly Link[], write: () => Clause): Clause {
    const next = links.find((link) => !this.isOpen(link));
    return next ? this.exists(next, next.path, () => this.through(links, write)) : write();
  }

  exists(link: Link, key: string | number, write: () => Clause): Clause {
    const rows = this.#rows(link, key, write);
    return rows && sql`EXISTS (SELECT 1 ${rows})`;
  }

  count(link: Link): Sql {
    return sql`(SELECT count(*) ${this.#rows(link, link.path, () => true)})`;
  }

  #rows(link: Link, key: string | number, write: () => Clause): Sql | false {
    const { dialect } = this;
    const table = new LinkedTable(link, ++this.#opened);
    const before = this.#outermostRead;
    this.#outermostRead = Infinity;
    this.#open.set(key, table);
    const wanted = write();
    this.#open.delete(key);
    const readsOutside = this.#outermostRead < table.number;
    this.#outermostRead = Math.min(before, this.#outermostRead);
    if (wanted === false) return false;

    const holder = this.#open.get(link.path.split('.').slice(0, -1).join('.'));
    const [own, other] = [table.column(link.on), this.#columnOf(holder, link.from)].map((name) =>
      dialect.nameOf({ ...name, type: 'string' }),
    );
    const where = allOf([
      sql`${own} = ${other}`,
      wanted,
      !readsOutside || (dialect.uncached ?? true),
    ]);
    return sql`FROM ${table.source(dialect.quoteMark)} WHERE ${toExpression(where)}`;
  }

  #columnOf(table: LinkedTable | undefined, name: string): ColumnName {
    this.#outermostRead = Math.min(this.#outermostRead, table?.number ?? 0);
    if (table) return table.column(name);
    return this.rowTable === undefined ? { name } : { table: this.rowTable, name };
  }
}

/** The node is false unless each of these to-one links finds a row. Each comes after those that lead to it. */
export function linksOf(node: PlanNode): readonly Link[] {
  if (node.op === 'not') return [];
  if (node.op === 'and') return node.conditions.flatMap(linksOf);
  if (node.op === 'or')
    return node.conditions
      .map(linksOf)
      .reduce((shared, links) => shared.filter((link) => isAmong(links, link)));
  if ('list' in node) return node.list.sql?.via ?? [];
  return columnsOf(node).flatMap((column) => column.sql?.via ?? []);
}

export function readsThrough(node: PlanNode, link: Link): boolean {
  const isTest = !('conditions' in node);
  return (
    (isTest && isAmong(linksOf(node), link)) ||
    childrenOf(node).some((child) => readsThrough(child, link))
  );
}

function isAmong(links: readonly Link[], { path }: Link): boolean {
  return links.some((link) => link.path === path);
}
