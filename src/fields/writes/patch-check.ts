import { checkOptionNames, readFlag } from '../../policy/options.js';
import { describe } from '../../policy/wording.js';
import { KeyReader } from '../key-reader.js';
import { sharedLoading } from '../../engine/lazy-context.js';
import type { RecordAccess } from '../record-access.js';
import { readShape, SHAPE_OPTIONS, type FieldShape } from '../shape.js';
import { isDefined, readPatch } from './entries.js';
import { filterJsonPatch, readOperations } from './json-patch.js';
import { Judge } from './judge.js';
import { filterMerge, filterMongo, filterReplace } from './objects.js';
import { filterPrisma, readRelations } from './prisma.js';

const MODES = ['merge', 'replace', 'mongo', 'prisma', 'json-patch'] as const;
export type Mode = (typeof MODES)[number];

export interface DeniedFieldsOptions extends FieldShape {
  /**
   * How the patch will be applied. `merge` (the default): nested objects are merged, key by key.
   * `replace`: each key's value takes the place of the old one, as in `{ ...old, ...patch }` or SQL's
   * `SET`. `mongo`: like `replace`, with MongoDB's update operators. `prisma`: Prisma's `data`.
   * `json-patch`: a list of operations, as in RFC 6902.
   */
  readonly mode?: Mode | undefined;
  /** For `prisma`: each relation with its foreign key, as in `{ owner: 'ownerId', tags: [] }`. */
  readonly relations?: Readonly<Record<string, string | readonly string[]>> | undefined;
  /** The action that reads the record. JSON Patch's `copy`, `move` and `test` are denied without it. */
  readonly readAction?: string | undefined;
  /** Set it if the store skips a key whose value is `undefined`. `{ ...old, ...patch }` does not. */
  readonly ignoreUndefined?: boolean | undefined;
}

const OPTIONS = [...SHAPE_OPTIONS, 'mode', 'relations', 'readAction', 'ignoreUndefined'];

export interface Verdict {
  patch: object;
  denied: string[];
}

/** One patch against one request. `dropsUndefined` is the default for `ignoreUndefined`. */
export class PatchCheck {
  readonly #judge: Judge;
  readonly #filter: () => object;
  readonly #empty: object;

  constructor(
    access: RecordAccess,
    patch: object,
    options: DeniedFieldsOptions,
    dropsUndefined: boolean,
  ) {
    checkOptionNames(options, OPTIONS);
    const { mode = 'merge', readAction, ignoreUndefined = dropsUndefined } = options;
    if (!MODES.includes(mode))
      throw new TypeError(`"mode" must be one of ${MODES.join(', ')}, not ${describe(mode)}.`);
    if (options.relations !== undefined && mode !== 'prisma')
      throw new TypeError('"relations" needs the mode "prisma".');
    const shape = readShape(options);
    const readerOf = (one: RecordAccess) => new KeyReader(one, shape, mode === 'mongo');
    const forReading =
      readAction === undefined ? undefined : readerOf(access.forAction(readAction));
    const judge = (this.#judge = new Judge(readerOf(access), forReading));
    const skips = readFlag(ignoreUndefined, 'ignoreUndefined') || mode === 'prisma';
    const isWrite = skips ? isDefined : () => true;

    this.#empty = mode === 'json-patch' ? [] : {};
    if (mode === 'json-patch') {
      const operations = readOperations(patch);
      this.#filter = () => filterJsonPatch(operations, judge);
      return;
    }
    const entries = readPatch(patch).filter(isWrite);
    const relations = readRelations(options.relations);
    this.#filter = {
      merge: () => filterMerge(entries, judge, isWrite),
      replace: () => filterReplace(entries, judge),
      mongo: () => filterMongo(entries, judge, isWrite),
      prisma: () => filterPrisma(entries, judge, relations),
    }[mode];
  }

  decide(): Verdict {
    const { reader, forReading, denied } = this.#judge;
    const decideWrite = () =>
      reader.access.decide((isAllowed) => {
        const patch = this.#filter();
        if (isAllowed) return { patch, denied: [...denied] };
        return denied.size > 0 ? { patch: this.#empty, denied: [...denied] } : undefined;
      });
    const verdict = forReading ? forReading.access.decide(decideWrite) : decideWrite();
    return verdict ?? { patch: this.#empty, denied: ['*'] };
  }

  async decideAsync(): Promise<Verdict> {
    const { reader, forReading } = this.#judge;
    const loading = sharedLoading();
    await reader.access.load(loading);
    await forReading?.access.load(loading);
    return this.decide();
  }
}
