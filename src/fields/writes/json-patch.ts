// RFC 6902.
import { isRecord } from '../../../conditions/values.js';
import { nameOfKind } from '../values.js';
import { all, isFlat, type Judge } from './judge.js';
import { isPointer, keysOf, locate, type Use } from './pointer.js';

const NAMES = ['add', 'remove', 'replace', 'move', 'copy', 'test'] as const;

interface Operation {
  readonly op: (typeof NAMES)[number];
  readonly path: string;
  readonly from?: string;
  readonly value?: unknown;
}

/** Copies each operation, so that what is judged is what is given back. */
export function readOperations(patch: object): Operation[] {
  if (!Array.isArray(patch))
    throw new TypeError(`A JSON Patch must be a list, not ${nameOfKind(patch)}.`);
  return Array.from(patch as unknown[], (given, at) => {
    const fault = (text: string) => new TypeError(`Operation ${at} of the patch needs ${text}.`);
    const { op, path, from, value } = isRecord(given) ? given : ({} as Record<string, unknown>);
    const name = NAMES.find((one) => one === op);
    if (!name) throw fault(`an "op": ${NAMES.join(', ')}`);
    if (!isPointer(path)) throw fault('a JSON Pointer in "path", such as /name');
    if (name === 'remove') return { op: name, path };
    if (name !== 'move' && name !== 'copy') return { op: name, path, value };
    if (!isPointer(from)) throw fault('a JSON Pointer in "from", such as /name');
    return { op: name, from, path };
  });
}

export function filterJsonPatch(operations: readonly Operation[], judge: Judge): Operation[] {
  const editedCopies = findEditedCopies(operations);
  const answers = operations.map((one) => mayApply(one, editedCopies.has(one), judge));
  if (operations.some((operation, at) => !answers[at] && affectsOthers(operation))) return [];
  return operations.filter((_, at) => answers[at]);
}

/** Without a test the others would be unconditional, and without a shift they would miss their members. */
function affectsOthers({ op, path, from = '' }: Operation): boolean {
  return (
    op === 'test' || (op !== 'replace' && [path, from].some((one) => /\/(?:\d+|-)$/.test(one)))
  );
}

/**
 * The `copy` operations whose result a later operation may edit, or take elsewhere. In `json8-patch`,
 * a copy is the same object as its source, so an edit of the copy changes the source too.
 * Pointers are compared by their first key alone, since positions shift while a patch is applied.
 */
function findEditedCopies(operations: readonly Operation[]): Set<Operation> {
  const copies = new Set<Operation>();
  /** For each top-level field, the length of the longest pointer that a later operation writes to. */
  const deepestWrites = new Map<string | undefined, number>();
  for (const operation of [...operations].reverse()) {
    if (operation.op === 'test') continue;
    const keys = keysOf(operation.path);
    const deepest = deepestWrites.get(keys[0]) ?? 0;
    if (operation.op === 'copy' && deepest > keys.length) copies.add(operation);
    deepestWrites.set(keys[0], Math.max(deepest, keys.length));
    const passesOn = operation.op === 'move' || copies.has(operation);
    if (passesOn) deepestWrites.set(keysOf(operation.from!)[0], Infinity);
  }
  return copies;
}

function mayApply(operation: Operation, isEditedCopy: boolean, judge: Judge): boolean {
  const { op, path, from, value } = operation;
  const mayRead = (pointer: string) =>
    judge.allowsReading(locate(pointer, 'read', judge.reader).place);
  const mayWrite = (pointer: string, use: Use, flat: boolean) => {
    const { parent, key, place } = locate(pointer, use, judge.reader);
    return judge.allowsKey(parent, key, place, flat);
  };
  if (op === 'test') return mayRead(path);
  if (from === undefined) return mayWrite(path, 'write', isFlat(value));
  const changesSource = op === 'move' || isEditedCopy;
  return all([
    mayRead(from),
    !changesSource || mayWrite(from, 'read', true),
    mayWrite(path, 'write', false),
  ]);
}
