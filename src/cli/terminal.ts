import { escapeInvisible } from '../policy/wording.js';

const COLORS = { red: 31, green: 32, yellow: 33 };

/** Colours, if the stream is a terminal that wants them. */
export class Style {
  readonly color: boolean;

  constructor({ isTTY }: { readonly isTTY?: boolean }) {
    this.color = isTTY === true && !process.env.NO_COLOR && process.env.TERM !== 'dumb';
  }

  paint(color: keyof typeof COLORS, text: string): string {
    return this.color ? `\x1b[${COLORS[color]}m${text}\x1b[0m` : text;
  }

  verdict(ok: boolean, text: string): string {
    return this.paint(ok ? 'green' : 'red', text);
  }
}

export function escapeLines(text: string): string {
  return text.split('\n').map(escapeInvisible).join('\n');
}

/** `JSON.stringify` leaves C1 controls and direction marks raw. Their escapes read back the same. */
export function toJson(value: object): string {
  return escapeLines(JSON.stringify(value, undefined, 2));
}

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}
