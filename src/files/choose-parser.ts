import { decodeText } from '../validate/decode.js';
import { parsePolicyText } from '../validate/unwrap.js';
import type { Parser } from '../validate/validator.js';
import type { InputFile } from './read-file.js';

const STARTS_AS_JSON = /^\s*(?:[{["/]|%[\dA-F]{2}|$)/i;

/** By the file's extension, or else by its first character. YAML is loaded on first use. */
export async function chooseParser({ name, bytes }: InputFile): Promise<Parser> {
  const isJson =
    /\.jsonc?$/i.test(name) || (!/\.ya?ml$/i.test(name) && STARTS_AS_JSON.test(decodeText(bytes)));
  return isJson ? parsePolicyText : (await import('./yaml/parse-yaml.js')).parseYaml;
}
