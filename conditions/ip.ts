// ipaddr.js is not used for reading: it takes octal, hex and short forms, so the whole form must
// be checked here anyway, and it would be a quarter of the browser client. Tests compare with it.
import { defineOperator, type Meter, type Operator } from './operator.js';

/** An IPv4 address is a number, and an IPv6 address a bigint. */
export type Address = number | bigint;

export interface Range {
  readonly first: Address;
  readonly last: Address;
  readonly prefixLength: number;
  /** The written address has bits past the prefix, as in `10.0.0.5/8`. */
  readonly hasHostBits: boolean;
}

const HEX_GROUP = /^[0-9a-f]{1,4}$/i;
const RANGE = /^([^/]{2,45})(?:\/(0|[1-9]\d{0,2}))?$/;
const MAPPED_PREFIX_LENGTH = 96;

/** Four plain decimal parts only. */
function parseIPv4(text: string): number | undefined {
  let address = 0;
  let part = -1;
  let dots = 0;
  for (let at = 0; at < text.length; at++) {
    const digit = text.charCodeAt(at) - 0x30;
    if (digit >= 0 && digit <= 9 && part !== 0) {
      part = part < 0 ? digit : part * 10 + digit;
      if (part > 255) return undefined;
    } else if (text[at] === '.' && part >= 0 && dots++ < 3) {
      address = address * 256 + part;
      part = -1;
    } else return undefined;
  }
  return dots === 3 && part >= 0 ? address * 256 + part : undefined;
}

function parseIPv6(text: string, meter: Meter): bigint | undefined {
  if (text.length > 45 || !text.includes(':')) return undefined;
  meter.spend(200);
  const end = text.lastIndexOf(':') + 1;
  const dotted = parseIPv4(text.slice(end));
  const halves = (dotted === undefined ? text : `${text.slice(0, end)}0:0`).split('::');
  const [before, after = []] = halves.map((half) => (half === '' ? [] : half.split(':')));
  const leftOut = 8 - before!.length - after.length;
  if (halves.length === 1 ? leftOut !== 0 : halves.length > 2 || leftOut < 1) return undefined;
  const groups = [...before!, ...Array<string>(leftOut).fill('0'), ...after];
  if (!groups.every((group) => HEX_GROUP.test(group))) return undefined;
  return (
    BigInt(`0x${groups.map((group) => group.padStart(4, '0')).join('')}`) + BigInt(dotted ?? 0)
  );
}

function unmap(address: bigint | undefined): Address | undefined {
  return address !== undefined && address >> 32n === 0xffffn
    ? Number(address & 0xffffffffn)
    : address;
}

function readAddress(value: unknown, meter: Meter): Address | undefined {
  if (typeof value !== 'string') return undefined;
  meter.spend(4);
  // Node gives every IPv4 client of a dual-stack server in this form.
  const dotted =
    value.charCodeAt(0) === 0x3a && value.startsWith('::ffff:') ? value.slice(7) : value;
  return parseIPv4(dotted) ?? unmap(parseIPv6(value, meter));
}

function readRange(value: unknown, meter: Meter): Range | undefined {
  meter.spend(80);
  const [, host, length] = (typeof value === 'string' && RANGE.exec(value)) || [];
  if (host === undefined) return undefined;
  const written = parseIPv4(host) ?? parseIPv6(host, meter);
  if (written === undefined) return undefined;
  const width = typeof written === 'number' ? 32 : 128;
  const hostLength = width - Number(length ?? width);
  if (hostLength < 0) return undefined;
  const mayBeMapped = typeof written === 'bigint' && width - hostLength >= MAPPED_PREFIX_LENGTH;
  const address = mayBeMapped ? unmap(written)! : written;
  const size = 1n << BigInt(hostLength);
  const hostBits = BigInt(address) % size;
  const first = BigInt(address) - hostBits;
  const [narrow, bits] = typeof address === 'number' ? [Number, 32] : [BigInt, 128];
  return {
    first: narrow(first),
    last: narrow(first + size - 1n),
    prefixLength: bits - hostLength,
    hasHostBits: hostBits > 0n,
  };
}

export const IpAddress: Operator = defineOperator({
  expects: 'an IP address or a range such as 10.0.0.0/8',
  types: ['ip'],
  negated: 'NotIpAddress',
  readPolicy: readRange,
  readRequest: readAddress,
  test: (address, { first, last }) =>
    (typeof address === 'number') === (typeof first === 'number') &&
    address >= first &&
    address <= last,
});
