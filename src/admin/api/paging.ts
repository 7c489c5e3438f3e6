import { checkName } from '../../roles/data/names.js';
import type { Page, PageOptions } from '../../roles/types.js';
import { OutOfWork } from '../../roles/work.js';
import { checked, Problem } from '../problem.js';
import type { Call } from './route.js';

export function limitOf({ query }: Call, usual = 100, most = 1000): number {
  const limit = query.limit === undefined ? usual : Number(query.limit);
  if (Number.isInteger(limit) && limit >= 1 && limit <= most) return limit;
  throw new Problem('bad-request', `"limit" must be a whole number from 1 to ${most}.`);
}

export function cursorOf({ query: { after } }: Call): string | undefined {
  return after === undefined ? undefined : checked(() => checkName(after, 'cursor'));
}

/** The items after the request's cursor that the caller may see. */
export async function* visibleItems<Item>(
  call: Call,
  limit: number,
  read: (page: PageOptions) => Promise<Page<Item>>,
  isVisible: (item: Item) => Promise<boolean>,
): AsyncGenerator<Item, void> {
  let after = cursorOf(call);
  do {
    const page = await read({ after, limit: Math.min(1000, Math.max(100, limit + 1)) });
    for (const item of page.items) if (await isVisible(item)) yield item;
    after = page.next;
  } while (after !== undefined);
}

interface Listing<Item, Shown> {
  readonly nameOf: (item: Item) => string;
  /** Default: every item is listed. */
  readonly isListed?: (item: Item) => boolean;
  readonly show: (item: Item, position: number) => Shown | Promise<Shown>;
}

/**
 * A page of items that the caller may see. If the budget runs out, the page ends early and has a
 * `next`. That cursor is a name, so it must be one of those items too.
 */
export async function fillPage<Item, Shown>(
  source: AsyncIterable<Item>,
  limit: number,
  { nameOf, isListed = () => true, show }: Listing<Item, Shown>,
): Promise<Page<Shown>> {
  const items: Shown[] = [];
  let done: string | undefined;
  try {
    for await (const item of source) {
      if (isListed(item)) {
        if (items.length === limit) return { items, next: done };
        items.push(await show(item, items.length));
      }
      done = nameOf(item);
    }
    return { items, next: undefined };
  } catch (error) {
    if (error instanceof OutOfWork && done !== undefined) return { items, next: done };
    throw error;
  }
}
