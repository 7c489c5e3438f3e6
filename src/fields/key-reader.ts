import { join, type FieldPath } from './coverage.js';
import type { RecordAccess } from './record-access.js';
import type { Shape } from './shape.js';

/** Where a key of a patch, or a column's name, may lead. Stores differ in how they read one. */
export interface Place {
  readonly written: FieldPath;
  /** Every field that it may mean. */
  readonly meanings: readonly FieldPath[];
  /** The last segment, or `undefined` after a position. */
  readonly name: string | undefined;
  /** `vague`: anywhere beneath the readings. `refused`: never allowed. */
  readonly state: 'clear' | 'vague' | 'refused';
}

export const ROOT: Place = {
  written: undefined,
  meanings: [undefined],
  name: undefined,
  state: 'clear',
};

/** All of the record, blamed on the key as written. */
export const wholeRecord = (written = '*'): Place => ({ ...ROOT, written, state: 'vague' });

/** Prisma replaces an object that has this key with the object's `values`. */
export const PRISMA_RAW_MARK = '__prismaRawParameters__';

const POSITION = /^(?:[+-]?\d+|-)$/;
const MONGO_POSITION = /^\$(?:\[\w*\])?$/;
const BRACKETED = /^[^[\]]+(?:\[[\w-]*\])+$/;
/** An operator, a wildcard, or brackets that each library reads in its own way. */
const UNCLEAR = /^\$|[*[\]]/;
// Each segment that may be a position doubles the readings.
const MOST_MEANINGS = 64;
const STEPS_PER_MEANING = 8;

/** Reads keys in every way that a store might, and judges them by the worst. */
export class KeyReader {
  constructor(
    readonly access: RecordAccess,
    readonly shape: Shape,
    readonly isMongo = false,
  ) {}

  read(parent: Place, key: string): Place {
    this.access.earnWork();
    const written = join(parent.written, key);
    if (this.access.isTooLong(written)) return { ...parent, written, state: 'refused' };
    const place = key.split('.').reduce((from, piece) => this.#readPiece(from, piece), parent);
    return { ...place, written };
  }

  /**
   * The path to blame if the place is not allowed whole. With `isFlat`, the value that goes there
   * has no fields, so a field that is known to be a scalar needs only to be allowed itself.
   */
  objection({ written, meanings, state }: Place, isFlat: boolean): string | undefined {
    const { access, shape } = this;
    if (state === 'refused') return written;
    const mayTrustShape = isFlat && state === 'clear';
    for (const path of meanings) {
      const isAllowed =
        mayTrustShape && shape.scalars.has(path) ? access.allows(path) : access.allowsAll(path);
      if (!isAllowed) return state === 'clear' ? (path ?? written) : written;
    }
    return undefined;
  }

  /** Whether the place may be a field that the application has named in `lists`. */
  isList({ meanings, name }: Place): boolean {
    return name !== undefined && meanings.some((path) => this.shape.lists.has(path));
  }

  #readPiece(from: Place, piece: string): Place {
    if (MONGO_POSITION.test(piece) || !BRACKETED.test(piece)) return this.#step(from, piece);
    const segments = piece.replaceAll(']', '').split('[');
    const place = segments.reduce((at, segment) => this.#step(at, segment), from);
    if (place.state === 'refused') return place;
    if (place.state === 'vague') return { ...from, state: 'vague' };
    const literal = from.meanings.map((path) => join(path, piece));
    return this.#within(from, [...place.meanings, ...literal], place.name);
  }

  #step(from: Place, segment: string): Place {
    const { meanings, name, state } = from;
    for (const path of meanings) this.access.spend(STEPS_PER_MEANING + (path?.length ?? 0));
    // Merging these changes a prototype, which gives a record fields that no path names.
    if (segment.includes('__proto__') || (segment === 'prototype' && name === 'constructor'))
      return { ...from, state: 'refused' };
    if (segment === PRISMA_RAW_MARK) return { ...from, state: 'refused' };
    if (state !== 'clear') return { ...from, name: segment };
    const named = meanings.map((path) => join(path, segment));
    const isMongoPosition = MONGO_POSITION.test(segment);
    // The record itself is no list.
    const mayBePosition = meanings[0] !== undefined && (isMongoPosition || POSITION.test(segment));
    if (!mayBePosition && segment !== '') {
      // To write beneath a scalar is to replace it.
      if (UNCLEAR.test(segment) || meanings.some((path) => this.shape.scalars.has(path)))
        return { ...from, name: segment, state: 'vague' };
      return this.#within(from, named, segment);
    }
    const isPositionOnly = (path: FieldPath) =>
      mayBePosition &&
      ((isMongoPosition && this.isMongo) || (name !== undefined && this.shape.lists.has(path)));
    const asKeys = named.filter((_, index) => !isPositionOnly(meanings[index]));
    return this.#within(from, [...meanings, ...asKeys], undefined);
  }

  #within(from: Place, meanings: readonly FieldPath[], name: string | undefined): Place {
    return meanings.length > MOST_MEANINGS
      ? { ...from, state: 'vague' }
      : { ...from, meanings, name };
  }
}
