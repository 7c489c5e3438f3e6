// The rules as plainly as they can be written, sharing no code with the engine. An outcome is 0
// (no match), 0.5 (unreadable) or 1 (match). Contexts are plain data.
import { BlockList, isIPv4, isIPv6 } from 'node:net';

const BAD = Symbol('unreadable');
const list = (value) => (Array.isArray(value) ? value : [value]);
const and = (outcomes) => Math.min(1, ...outcomes);
const or = (outcomes) => Math.max(0, ...outcomes);
const isObject = (value) => typeof value === 'object' && value !== null && !Array.isArray(value);

export function referenceDecision({ policies, boundaries = [] }, request) {
  const decisions = [policies, ...boundaries].map((documents) => {
    const statements = list(documents).flatMap(({ Statement }) => list(Statement));
    const outcomes = (effect) =>
      statements
        .filter(({ Effect }) => Effect === effect)
        .map((statement) => outcomeOf(statement, request));
    if (or(outcomes('Deny')) > 0) return 'explicit-deny';
    return or(outcomes('Allow')) === 1 ? 'allow' : 'implicit-deny';
  });
  return ['explicit-deny', 'implicit-deny', 'allow'].find((decision) =>
    decisions.includes(decision),
  );
}

function outcomeOf(statement, { action, resource = '', context = {}, principal = {}, field }) {
  const element = (name, test) => {
    if (name in statement) return test(statement[name]);
    return `Not${name}` in statement ? 1 - test(statement[`Not${name}`]) : 1;
  };
  const some = (test) => (values) => or(list(values).map((value) => Number(test(value))));
  const withoutField =
    statement.Effect === 'Allow' ||
    (!statement.NotField && list(statement.Field ?? '*').some((text) => /^\*+$/.test(text)));
  return and([
    element(
      'Action',
      some((text) => like([text.trim().toLowerCase()], action.toLowerCase())),
    ),
    element(
      'Resource',
      some((text) =>
        withParts(text, context, (parts) => like(parts, resource, text.startsWith('arn:'))),
      ),
    ),
    element('Principal', (listed) => principalOutcome(listed, principal)),
    field === undefined
      ? Number(withoutField)
      : element(
          'Field',
          some((text) => like([text], field) || like([`${text}.*`], field)),
        ),
    ...Object.entries(statement.Condition ?? {}).flatMap(([name, keys]) =>
      Object.entries(keys).map(([key, values]) =>
        conditionOutcome(name, lookUp(context, key), list(values), context),
      ),
    ),
  ]);
}

function principalOutcome(listed, principal) {
  if (listed === '*' || list(listed.AWS).includes('*')) return 1;
  const outcome = (ids, id) =>
    typeof id === 'object' ? 0.5 : Number(ids.includes('*') || ids.includes(String(id)));
  return or(
    Object.entries(listed).flatMap(([type, ids]) =>
      list(principal[type] ?? []).map((id) => outcome(list(ids), id)),
    ),
  );
}

/** `parts` alternates the author's text and filled-in text. */
function like(parts, text, mayBeArn = false) {
  const colons =
    parts
      .filter((_, index) => index % 2 === 0)
      .join('')
      .split(':').length - 1;
  let confined = mayBeArn && colons >= 5 ? 5 : 0;
  const source = parts.flatMap((part, index) =>
    [...part].map((char) => {
      const any = confined > 0 ? '[^:]' : '[^]';
      if (index % 2 === 0 && char === ':') confined--;
      if (index % 2 === 0 && (char === '*' || char === '?')) return char === '*' ? `${any}*` : any;
      return `\\u{${char.codePointAt(0).toString(16)}}`;
    }),
  );
  return new RegExp(`^${source.join('')}$`, 'u').test(text);
}

const VARIABLE = /\$[{<]([^}>]+)[}>]/;

function variable(inside, context) {
  if ('*?$'.includes(inside)) return inside;
  const [key, fallback] = inside.split(/, '(.*)'/);
  return lookUp(context, key) ?? fallback;
}

function withParts(text, context, test) {
  const parts = text
    .split(VARIABLE)
    .map((part, index) => (index % 2 ? variable(part, context) : part));
  if (parts.includes(undefined)) return 0;
  const texts = parts.map(asText);
  return texts.includes(BAD) ? 0.5 : Number(test(texts));
}

function lookUp(context, key) {
  const entries = (holder, prefixes) =>
    Object.entries(holder).flatMap(([name, value]) => {
      const names = prefixes.map((prefix) => prefix + name);
      const beneath = names.flatMap((whole) => [...':/.'].map((separator) => whole + separator));
      return [
        ...names.map((whole) => [whole, value]),
        ...(isObject(value) ? entries(value, beneath) : []),
      ];
    });
  const all = entries(context, ['']);
  const exact = all.filter(
    ([name, value]) =>
      name === key || (value === null && key.startsWith(name) && ':/.'.includes(key[name.length])),
  );
  const inexact = all.filter(([name]) => name.toLowerCase() === key.toLowerCase());
  const present = (found) => found.map(([, value]) => value).filter((value) => value !== null);
  const values = exact.length > 0 ? [...new Set(present(exact))] : present(inexact);
  const isInList = ([name, value]) =>
    Array.isArray(value) &&
    key.toLowerCase().startsWith(name.toLowerCase()) &&
    ':/.'.includes(key[name.length] ?? ' ') &&
    value.some((member) => isObject(member) && lookUp(member, key.slice(name.length + 1)) != null);
  if (exact.length === 0 && all.some(isInList)) return BAD;
  return values.length > 1 ? BAD : values[0];
}

const asText = (value) =>
  ['string', 'number', 'boolean'].includes(typeof value) ? String(value) : BAD;
const asString = (value) => (typeof value === 'string' ? value : BAD);
const asNumber = (value) =>
  typeof value !== 'boolean' && /^-?\d+(\.\d+)?$/.test(String(asText(value))) ? Number(value) : BAD;
const asBool = (value) =>
  ({ true: true, false: false })[String(asText(value)).toLowerCase()] ?? BAD;
const asAddress = (value) =>
  typeof value === 'string' && (isIPv4(value) || isIPv6(value)) ? value : BAD;
const asRange = (value) =>
  typeof value === 'string' && asAddress(value.split('/')[0]) !== BAD ? value : BAD;
const asBytes = (value) =>
  typeof value === 'string' && /^([a-z\d+/]{4})*([a-z\d+/]{2}(==)?|[a-z\d+/]{3}=?)?$/i.test(value)
    ? Buffer.from(value, 'base64').toString('hex')
    : BAD;

function asDate(value) {
  if (typeof value === 'string' && /^\d{4}(-\d\d-\d\d(T[\d:]+Z)?)?$/.test(value))
    return Date.parse(value);
  const epoch = asNumber(value);
  return epoch === BAD || epoch >= 1e11 ? epoch : epoch * 1000;
}

function inRange(address, range) {
  const unmapped = (text) => text.replace(/^::ffff:(?=[\d.]+$)/, '');
  const [host, length] = unmapped(range).split('/');
  const plain = unmapped(address);
  if (isIPv4(plain) !== isIPv4(host)) return false;
  const [family, width] = isIPv4(host) ? ['ipv4', 32] : ['ipv6', 128];
  const block = new BlockList();
  block.addSubnet(host, Number(length ?? width), family);
  return block.check(plain, family);
}

const ORDER = {
  Equals: (a, b) => a === b,
  LessThan: (a, b) => a < b,
  LessThanEquals: (a, b) => a <= b,
  GreaterThan: (a, b) => a > b,
  GreaterThanEquals: (a, b) => a >= b,
};
const OPERATORS = {
  StringEquals: { read: asText, test: ORDER.Equals },
  StringEqualsIgnoreCase: { read: asText, test: (a, b) => a.toLowerCase() === b.toLowerCase() },
  StringLike: { read: asText, match: (text, parts) => like(parts, text) },
  ArnLike: { read: asString, match: (text, parts) => like(parts, text, true) },
  ArnEquals: { read: asString, match: (text, parts) => like(parts, text, true) },
  Bool: { read: asBool, test: ORDER.Equals },
  BinaryEquals: { read: asBytes, test: ORDER.Equals },
  IpAddress: { read: asAddress, readPolicy: asRange, test: inRange },
};
for (const [name, test] of Object.entries(ORDER)) {
  OPERATORS[`Numeric${name}`] = { read: asNumber, test };
  OPERATORS[`Date${name}`] = { read: asDate, test };
}

function conditionOutcome(name, given, values, context) {
  if (given === BAD) return 0.5;
  if (name === 'Null') return Number(values.map(asBool).includes(given === undefined));
  const [, prefix, written, ifExists] = /^(?:(\w+):)?(\w+?)(IfExists)?$/.exec(name);
  const negated = written.includes('Not');
  const operator = OPERATORS[written.replace('Not', '')];
  const one = (value) => {
    const request = operator.read(value);
    if (request === BAD) return 0.5;
    const outcome = or(values.map((source) => valueOutcome(operator, request, source, context)));
    return negated ? 1 - outcome : outcome;
  };
  if (prefix) return (prefix === 'ForAllValues' ? and : or)(list(given ?? []).map(one));
  return given === undefined ? Number(negated || Boolean(ifExists)) : one(given);
}

function valueOutcome({ read, readPolicy = read, test, match }, request, source, context) {
  const against = (value) => {
    const operand = match ? asText(value) : readPolicy(value);
    if (operand === BAD) return 0.5;
    return Number(match ? match(request, ['', operand]) : test(request, operand));
  };
  const [before, inside, after, ...more] = String(source).split(VARIABLE);
  if (before === '' && after === '' && more.length === 0)
    return or(list(variable(inside, context) ?? []).map(against));
  if (match) return withParts(String(source), context, (parts) => match(request, parts));
  return inside === undefined
    ? against(source)
    : withParts(source, context, (parts) => against(parts.join('')));
}
