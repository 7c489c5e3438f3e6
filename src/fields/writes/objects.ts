// The modes `merge`, `replace` and `mongo`. Each gives the part of the patch that is allowed.
import { isPlain } from '../../../conditions/value-kind.js';
import { ROOT, type KeyReader, type Place } from '../key-reader.js';
import { cycleError, hasToJSON, nameOfKind, setOwn } from '../values.js';
import { entriesOf, type Entry } from './entries.js';
import { all, isFlat, type Judge } from './judge.js';
import { mayWriteUndeclared } from './prisma.js';
import { looksLikeNestedWrite } from './prisma-values.js';

/** Whether an entry is a write at all. */
export type IsWrite = (entry: Entry) => boolean;

/** MongoDB's update operators whose keys are the paths that they change. */
const OPERATORS = new Set(
  '$set $setOnInsert $unset $inc $mul $min $max $currentDate $bit $push $addToSet $pop $pull $pullAll $rename'.split(
    ' ',
  ),
);

function mayReplace([key, value]: Entry, judge: Judge): boolean {
  return judge.allowsKey(ROOT, key, judge.reader.read(ROOT, key), isFlat(value));
}

export function filterReplace(entries: Entry[], judge: Judge): object {
  // Programs that give their patch to Prisma use this mode too.
  const isAllowed = ([key, value]: Entry) =>
    mayReplace([key, value], judge) &&
    (!looksLikeNestedWrite(value) || mayWriteUndeclared(judge.reader.read(ROOT, key), judge));
  return Object.fromEntries(entries.filter(isAllowed));
}

export function filterMongo(entries: Entry[], judge: Judge, isWrite: IsWrite): object {
  const kept = entries.flatMap(([key, value]): Entry[] => {
    if (!OPERATORS.has(key) || !canBeListed(value))
      return mayReplace([key, value], judge) ? [[key, value]] : [];
    const operands = entriesOf(value).filter((one) => isWrite(one) && mayOperate(key, one, judge));
    return operands.length > 0 ? [[key, Object.fromEntries(operands)]] : [];
  });
  return Object.fromEntries(kept);
}

/** A plain object, or a DTO. */
function canBeListed(value: unknown): value is object {
  return nameOfKind(value) === 'Object' && !hasToJSON(value as object);
}

function mayOperate(operator: string, [key, value]: Entry, judge: Judge): boolean {
  const place = judge.reader.read(ROOT, key);
  const isAllowed = judge.allows(place, isFlat(value));
  if (operator !== '$rename') return isAllowed;
  const target = judge.reader.read(ROOT, typeof value === 'string' ? value : operator);
  return all([
    isAllowed,
    judge.allows(target, false),
    !judge.forReading || judge.allowsReading(place),
  ]);
}

interface Frame {
  readonly key: string;
  readonly place: Place;
  readonly holder: unknown;
  readonly rest: Entry[];
  readonly kept: Record<string, unknown>;
}

/** It keeps its own stack, so no depth overflows the real one. */
export function filterMerge(entries: Entry[], judge: Judge, isWrite: IsWrite): object {
  const ancestors = new Set<unknown>();
  const stack: Frame[] = [
    { key: '', place: ROOT, holder: undefined, rest: entries.reverse(), kept: {} },
  ];
  for (;;) {
    const top = stack.at(-1)!;
    const entry = top.rest.pop();
    if (!entry) {
      ancestors.delete(stack.pop()!.holder);
      if (stack.length === 0) return top.kept;
      if (Object.keys(top.kept).length > 0) setOwn(stack.at(-1)!.kept, top.key, top.kept);
      continue;
    }
    const [key, value] = entry;
    const place = judge.reader.read(top.place, key);
    if (ancestors.has(value)) throw cycleError('patch', place.written);
    const mayMerge = isMergeable(value) && takesMerge(place, judge.reader);
    const rest = mayMerge ? Object.entries(value).filter(isWrite).reverse() : [];
    // Some stores merge an empty object, and others put it in place of the old one.
    if (rest.length > 0) {
      ancestors.add(value);
      stack.push({ key, place, holder: value, rest, kept: {} });
    } else if (judge.allowsKey(top.place, key, place, isFlat(value)))
      setOwn(top.kept, key, mayMerge ? {} : value);
  }
}

/** An object cannot be merged into a scalar or a list. It takes their place. */
function takesMerge(place: Place, reader: KeyReader): boolean {
  const isScalar = place.meanings.some((path) => reader.shape.scalars.has(path));
  return place.state === 'clear' && !isScalar && !reader.isList(place);
}

function isMergeable(value: unknown): value is Record<string, unknown> {
  return isPlain(value) && !hasToJSON(value);
}
