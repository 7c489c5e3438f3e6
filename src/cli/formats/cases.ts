import { toArray } from '../../../conditions/values.js';
import type { AccessRequest } from '../../engine/request.js';
import { memberPath } from '../../policy/fault.js';
import { describe, didYouMean } from '../../policy/wording.js';
import type { Catalog } from '../../validate/catalog.js';
import { checkElements, checkText, type DataFile } from '../data-file.js';
import { checkRequestValues, REQUEST_ELEMENTS } from './request.js';

const EXPECTATIONS = ['allow', 'deny', 'explicit-deny', 'implicit-deny'] as const;
const ELEMENTS = {
  required: [...REQUEST_ELEMENTS.required, 'expect'],
  optional: ['name', ...REQUEST_ELEMENTS.optional],
};

/** A request with the decision that it should get. */
export interface Case {
  readonly name: string | undefined;
  readonly file: string;
  readonly line: number;
  readonly request: AccessRequest;
  readonly expected: (typeof EXPECTATIONS)[number];
}

export function readCases(value: unknown, file: DataFile, catalog: Catalog | undefined): Case[] {
  const { findings } = file;
  const entries = toArray(value);
  if (entries.length === 0)
    findings.error('empty-value', [], 'This list has no cases, so it would test nothing.');
  return entries.flatMap((entry, index) => {
    const path = memberPath([], value, index);
    if (!checkElements(entry, path, ELEMENTS, findings)) return [];
    const { name, expect, ...request } = entry;
    checkText(entry, 'name', path, findings);
    checkRequestValues(entry, path, findings, catalog);
    if (expect !== undefined && !EXPECTATIONS.includes(expect as never)) {
      const hint = typeof expect === 'string' ? didYouMean(expect, EXPECTATIONS) : '';
      const message = `"expect" is one of ${EXPECTATIONS.join(', ')}, not ${describe(expect)}.${hint}`;
      findings.error('invalid-value', [...path, 'expect'], message);
    }
    const found = { name, file: file.name, line: file.lineOf(path), request, expected: expect };
    return found as unknown as Case;
  });
}
