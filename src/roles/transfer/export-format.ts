import { isRecord } from '../../../conditions/values.js';
import { quote } from '../../policy/wording.js';
import { isBytes } from '../../validate/decode.js';
import { parseJson } from '../../validate/parse-json.js';
import { placeOf, PolicyError } from '../../validate/policy-error.js';
import { Validator } from '../../validate/validator.js';
import { readOptions } from '../read-options.js';
import type { DirectoryExport } from '../types.js';
import { boundaryBody, policyBody, roleBody, userBody } from '../data/bodies.js';
import { KINDS } from '../data/history.js';
import { inForce } from '../data/expiry.js';
import { checkFormat, FIRST_FORMAT, FORMAT, type Kind } from '../data/keys.js';
import { checkId, checkName } from '../data/names.js';
import { COUNTED } from '../data/quotas.js';
import type { Bodies } from '../data/records.js';

export const MOST_BYTES = 64 * 1024 * 1024;

export interface Imported {
  readonly kind: Kind;
  readonly name: string;
  readonly body: Bodies[Kind];
}

/** How an item stands in an export. What has expired is left out. */
export function toEntry({ kind, name, body }: Imported): object {
  if (kind === 'boundary') return (body as Bodies['boundary']).documents;
  return kind === 'user' ? { id: name, ...inForce(body as Bodies['user']) } : { name, ...body };
}

export function toExport(items: readonly Imported[]): DirectoryExport {
  const [policies, roles, users, boundaries] = KINDS.map((kind) =>
    items.filter((item) => item.kind === kind).map(toEntry),
  ) as [object[], object[], object[], object[]];
  const isNew = (entry: object) =>
    Object.hasOwn(entry, 'until') || Object.hasOwn(entry, 'description');
  const format = [policies, roles, users].some((list) => list.some(isNew)) ? FORMAT : FIRST_FORMAT;
  return { format, policies, roles, users, boundary: boundaries[0] ?? null } as DirectoryExport;
}

/** Checks one entry of an export by itself. `place` says where it stands, for messages. */
export function readEntry(
  validator: Validator,
  kind: Kind,
  entry: unknown,
  place: string,
): Imported {
  if (kind === 'boundary')
    return { kind, name: '', body: at(place, '', () => boundaryBody(validator, entry)).body };
  return at(place, '/document', () => {
    if (!isRecord(entry)) throw new TypeError('Expected an object.');
    if (kind === 'user') return { kind, name: checkId(entry.id), body: userBody(entry) };
    const name = checkName(entry.name, `${kind} name`);
    if (kind === 'role') return { kind, name, body: roleBody(entry) };
    const { document, description } = readOptions(
      entry,
      ['name', 'document', 'description'],
      'policy element',
    );
    return { kind, name, body: policyBody(validator, document, description).body };
  });
}

export function checkFirstMention(
  seen: Set<string>,
  { kind, name }: Imported,
  place: string,
): void {
  if (seen.size === seen.add(`${kind} ${name}`).size)
    throw new TypeError(`At ${place}: The ${kind} ${quote(name)} stands twice.`);
}

/** Checks each entry by itself. What the entries say of each other is checked on writing. */
export function readExport(validator: Validator, input: unknown): Imported[] {
  const whole =
    typeof input === 'string' || isBytes(input)
      ? parserFor(validator)(input, 'This export')
      : input;
  if (!isRecord(whole) || !Number.isInteger(whole.format) || (whole.format as number) < 1)
    throw new TypeError(`Expected an export: an object with "format": ${FIRST_FORMAT}.`);
  checkFormat(whole.format, 'This export');
  const data = readOptions(
    whole,
    ['format', 'policies', 'roles', 'users', 'boundary'],
    'export element',
  );
  const seen = new Set<string>();
  const imported = Object.entries(COUNTED).flatMap(([list, kind]) => {
    const { [list]: entries = [] } = data;
    if (!Array.isArray(entries)) throw new TypeError(`An export's "${list}" must be a list.`);
    return Array.from(entries, (given, position) => {
      const place = `/${list}/${position}`;
      const entry = readEntry(validator, kind, given, place);
      checkFirstMention(seen, entry, place);
      return entry;
    });
  });
  if (data.boundary != null)
    imported.push(readEntry(validator, 'boundary', data.boundary, '/boundary'));
  return imported;
}

/** The policy parser, since `JSON.parse` drops a key that stands twice and rounds long numbers. */
export function parserFor({ settings }: Validator): (text: unknown, subject: string) => unknown {
  const depth = settings.limits.depth + 3;
  const parser = new Validator({
    limits: { ...settings.limits, documentBytes: MOST_BYTES, values: Infinity, depth },
  });
  return (text, subject) => {
    const { source, diagnostics } = parser.readValue(text, parseJson);
    if (source) return source.value;
    const fault = diagnostics.find(({ severity }) => severity === 'error')!;
    const hint =
      fault.code === 'limit-exceeded'
        ? ' For a large scope, use exportStream and importStream.'
        : '';
    throw new TypeError(`${subject} cannot be read. At ${placeOf(fault)}: ${fault.message}${hint}`);
  };
}

/** Gives a fault its place within the export. */
function at<Result>(pointer: string, toDocument: string, read: () => Result): Result {
  try {
    return read();
  } catch (error) {
    if (error instanceof TypeError)
      throw new TypeError(`At ${pointer}: ${error.message}`, { cause: error });
    if (!(error instanceof PolicyError)) throw error;
    throw new PolicyError(
      error.diagnostics.map(({ document, path, ...rest }) => ({
        ...rest,
        path: pointer + (document === undefined ? toDocument : `/${document}`) + path,
      })),
    );
  }
}
