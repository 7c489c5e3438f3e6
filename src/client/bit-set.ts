// The stored form of a set of numbers, as base64url without padding:
// the format byte, a bit for each number (lowest first), and a CRC-16 of all before it.

const FORMAT = 1;
export const HIGHEST_NUMBER = 16_383;
const LONGEST_TEXT = 2735;

export function encodeBitSet(numbers: readonly number[]): string {
  const bits: number[] = [];
  for (const number of numbers) bits[number >> 3] = (bits[number >> 3] ?? 0) | (1 << (number & 7));
  const bytes = [FORMAT, ...Uint8Array.from(bits)];
  const sum = crc16(bytes);
  return btoa(String.fromCharCode(...bytes, sum >> 8, sum & 0xff))
    .replaceAll('+', '-')
    .replaceAll('/', '_')
    .replaceAll('=', '');
}

/** Gives no numbers for anything that `encodeBitSet` would not have written. */
export function decodeBitSet(text: unknown): number[] {
  if (typeof text !== 'string' || text.length > LONGEST_TEXT) return [];
  if (!/^[\w-]*$/.test(text) || text.length % 4 === 1) return [];
  const bits = atob(text.replaceAll('-', '+').replaceAll('_', '/')).slice(1, -2);
  const numbers: number[] = [];
  for (let number = 0; number < bits.length * 8; number++)
    if (bits.charCodeAt(number >> 3) & (1 << (number & 7))) numbers.push(number);
  // This checks the format, the sum and the spare bits at once.
  return encodeBitSet(numbers) === text ? numbers : [];
}

/** CRC-16/IBM-3740. Without it, a stray word or a mangled claim could read as a set of grants. */
function crc16(bytes: readonly number[]): number {
  let sum = 0xffff;
  for (const byte of bytes) {
    sum ^= byte << 8;
    for (let bit = 0; bit < 8; bit++) sum = ((sum << 1) ^ (sum & 0x8000 ? 0x1021 : 0)) & 0xffff;
  }
  return sum;
}
