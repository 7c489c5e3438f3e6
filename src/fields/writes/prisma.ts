// The `data` of Prisma's `create` and `update`.
import { toArray } from '../../../conditions/values.js';
import { isPlain } from '../../../conditions/value-kind.js';
import { quote } from '../../policy/wording.js';
import { ROOT, wholeRecord, type Place } from '../key-reader.js';
import { readNames } from '../shape.js';
import type { Entry } from './entries.js';
import { all, isFlat, type Judge } from './judge.js';
import { mayBeNestedWrite, partsOf } from './prisma-values.js';

/** For each relation, the fields that are its foreign key. */
export type Relations = ReadonlyMap<string | undefined, readonly string[]>;

const SCALAR_OPERATORS = new Set('set unset push increment decrement multiply divide'.split(' '));
/** The operations that wrap their data, with the keys of the wrapper that hold data and those that do not. */
const WRAPPERS = {
  createMany: { data: ['data'], others: ['skipDuplicates'] },
  connectOrCreate: { data: ['create'], others: ['where'] },
  upsert: { data: ['create', 'update'], others: ['where'] },
};

export function readRelations(given: unknown = {}): Relations {
  if (!isPlain(given))
    throw new TypeError('"relations" must be an object of foreign keys by relation.');
  return new Map(
    Object.entries(given).map(([name, keys]) => [
      name,
      readNames(toArray(keys as string), `The foreign key of ${quote(name)}`),
    ]),
  );
}

/** A nested write is kept or dropped whole, since a part of a `create` may not stand alone. */
export function filterPrisma(entries: Entry[], judge: Judge, relations: Relations): object {
  const data = new PrismaData(judge, relations);
  return Object.fromEntries(entries.filter((entry) => data.allowsField(ROOT, entry)));
}

const partOf = (value: unknown, name: string) => partsOf(value)?.find(([key]) => key === name)?.[1];

/** The relation's foreign key could be any field, and a nested write can come back to this record. */
export function mayWriteUndeclared(place: Place, judge: Judge): boolean {
  const isScalar = judge.reader.shape.scalars.has(place.written);
  return (
    judge.allows(place, false) && (isScalar || judge.allows(wholeRecord(place.written), false))
  );
}

class PrismaData {
  constructor(
    private readonly judge: Judge,
    private readonly relations: Relations,
  ) {}

  allowsField(parent: Place, [key, value]: Entry): boolean {
    const { judge, relations } = this;
    const place = judge.reader.read(parent, key);
    const parts = partsOf(value) ?? [];
    if (relations.has(place.written) && parts.length > 0)
      return all(parts.flatMap(([name, operand]) => this.#nestedWrites(place, name, operand)));
    if (mayBeNestedWrite(parts)) return mayWriteUndeclared(place, judge);
    const isOperator = parts.length === 1 && SCALAR_OPERATORS.has(parts[0]![0]);
    return all([
      judge.allows(place, isFlat(isOperator ? parts[0]![1] : value)),
      ...this.#relationsOn(place.written!).map((relation) => this.#isNotKeptOut(relation)),
    ]);
  }

  /** The relations whose foreign key the field is. If none is declared, `ownerId` suggests `owner`. */
  #relationsOn(field: string): (string | undefined)[] {
    const declared = [...this.relations].filter(([, keys]) => keys.includes(field));
    if (declared.length > 0) return declared.map(([relation]) => relation);
    const suggested = field.replace(/(?<=[^.])(?:Id|ID|_id)$/, '');
    return suggested === field ? [] : [suggested];
  }

  #nestedWrites(place: Place, name: string, operand: unknown): boolean[] {
    const each = (test: (one: unknown) => boolean) => toArray(operand).map(test);
    switch (name) {
      case 'connect':
      case 'disconnect':
      case 'set':
        return [this.#mayLink(place)];
      case 'create':
        return [this.#mayLink(place), this.#allowsData(place, operand)];
      case 'createMany':
      case 'connectOrCreate':
      case 'upsert':
        return [this.#mayLink(place), ...each((one) => this.#allowsWrapped(place, name, one))];
      case 'update':
      case 'updateMany':
        return each((one) => this.#mayUpdate(place, one));
      case 'delete':
      case 'deleteMany':
        return [this.#mayLink(place), this.judge.allows(place, false)];
      default:
        return [this.#allowsAnything(place)];
    }
  }

  #allowsWrapped(place: Place, operation: keyof typeof WRAPPERS, wrapper: unknown): boolean {
    const { data, others } = WRAPPERS[operation];
    const answers = partsOf(wrapper)?.map(([name, part]) =>
      data.includes(name)
        ? this.#allowsData(place, part)
        : others.includes(name) || this.#allowsAnything(place),
    );
    return answers ? all(answers) : this.#allowsAnything(place);
  }

  /** Without a `where`, `{ data }` may be a wrapper or a field of that name, so both must pass. */
  #mayUpdate(place: Place, operand: unknown): boolean {
    const inner = partOf(operand, 'data');
    const isWrapper = partsOf(partOf(operand, 'where')) && partsOf(operand)?.length === 2;
    const readings = !partsOf(inner) ? [operand] : isWrapper ? [inner] : [operand, inner];
    // A change of `id` cascades to the foreign key.
    const changesId = readings.some((data) => partOf(data, 'id') !== undefined);
    return all([
      !changesId || this.#mayLink(place),
      ...readings.map((data) => this.#allowsRecord(place, data)),
    ]);
  }

  /** `data` has the fields of one related record, or is a list of such. */
  #allowsData(place: Place, data: unknown): boolean {
    return all(toArray(data).map((record) => this.#allowsRecord(place, record)));
  }

  #allowsRecord(place: Place, record: unknown): boolean {
    const answers = partsOf(record)?.map((entry) => this.allowsField(place, entry));
    return answers ? all(answers) : this.#allowsAnything(place);
  }

  /** For a nested write in a form that we do not know, which Prisma might still apply. */
  #allowsAnything(place: Place): boolean {
    return this.judge.allows(wholeRecord(place.written), false);
  }

  /** Whether the write may change which records the relation leads to. */
  #mayLink(place: Place): boolean {
    const { judge } = this;
    const keys = this.relations.get(place.written)!;
    if (keys.length === 0) return judge.allows(place, false);
    const answers = keys.map((key) => judge.allows(judge.reader.read(ROOT, key), true));
    return all([...answers, this.#isNotKeptOut(place.written)]);
  }

  #isNotKeptOut(relation: string | undefined): boolean {
    return this.judge.passes(this.judge.reader.access.keepsOut(relation) ? relation : undefined);
  }
}
