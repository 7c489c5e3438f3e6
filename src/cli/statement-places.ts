import { toArray } from '../../conditions/values.js';
import { chooseParser } from '../files/choose-parser.js';
import type { PolicyFile } from '../files/policy-file.js';
import { memberPath } from '../policy/fault.js';
import type { Limits } from '../policy/limits.js';
import { decodeText } from '../validate/decode.js';
import { Findings } from '../validate/findings.js';
import { positionFinder, sourceAt } from '../validate/source.js';
import { unwrap } from '../validate/unwrap.js';

export interface PlacedStatement {
  readonly file: string;
  readonly line: number;
  /** Its position in its document. */
  readonly index: number;
  readonly sid: string | undefined;
  readonly effect: 'Allow' | 'Deny';
}

/** The statements of each document in a valid file. The validator keeps no positions for those. */
export async function placeStatements(
  file: PolicyFile,
  limits: Limits,
): Promise<PlacedStatement[][]> {
  const text = decodeText(file.bytes);
  const findings = new Findings(limits.diagnostics);
  const whole = (await chooseParser(file))(text, limits, findings);
  const positionAt = positionFinder(text);
  return file.policies!.map(({ document: { Statement } }, position) => {
    const source = unwrap(sourceAt(whole, memberPath([], whole.value, position)), limits, findings);
    return toArray(Statement).map(({ Sid, Effect }, index) => {
      const offset = source.locate(memberPath(['Statement'], Statement, index), 'value') ?? 0;
      return { file: file.name, line: positionAt(offset).line, index, sid: Sid, effect: Effect };
    });
  });
}
