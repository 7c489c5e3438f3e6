import { createReadStream } from 'node:fs';
import { cannotRead } from './file-error.js';

export interface FoundFile {
  /** As the user would write it: relative, if the glob was. */
  readonly name: string;
  readonly path: string;
}

export interface InputFile {
  readonly name: string;
  /** Cut short once it is past the limit, for which the validator then refuses it. */
  readonly bytes: Uint8Array;
}

export function readFile({ name, path }: FoundFile, limit: number): Promise<InputFile> {
  return readStream(name, createReadStream(path), limit);
}

/** Counts as it reads, since a pipe has no size and a file may grow. */
export async function readStream(
  name: string,
  stream: AsyncIterable<Uint8Array>,
  limit: number,
): Promise<InputFile> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  try {
    for await (const chunk of stream) {
      chunks.push(chunk);
      if ((size += chunk.length) > limit) break;
    }
  } catch (error) {
    cannotRead(name)(error as Error);
  }
  return { name, bytes: Buffer.concat(chunks) };
}
