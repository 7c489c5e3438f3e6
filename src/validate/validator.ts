import { LimitReached } from '../policy/limits.js';
import type { Policy } from '../policy/normal-form.js';
import { checkOptionNames } from '../policy/options.js';
import { checkEncoding, checkSize, decodeText, isBytes } from './decode.js';
import { WARNING_CODES, type Diagnostic } from './diagnostic.js';
import { Findings, type Finding, type WarningLevels } from './findings.js';
import { readDocument, type LoadSettings } from './read-document.js';
import { resolveSettings, POLICY_OPTIONS, type PolicyOptions } from './settings.js';
import { locateFindings, sourceAt, type Source } from './source.js';
import { parsePolicyText, unwrap } from './unwrap.js';
import { checkWarnings } from './warnings.js';

export interface ValidateOptions extends PolicyOptions {
  /** Turns warnings off or into errors, by code: `{ 'allow-all': 'error' }`. */
  readonly warnings?: WarningLevels | undefined;
}

/** Turns decoded text into a value. After an error, it may end by throwing `LimitReached`. */
export type Parser = typeof parsePolicyText;

/** Judges the valid policies of one upload together. Each finding names the position of its policy. */
export type Review = (
  policies: readonly Policy[],
) => readonly (Finding & { readonly document: number })[];

interface Input {
  readonly source: Source | undefined;
  readonly text: string | undefined;
}

interface Result {
  /** Set only if there is no error. */
  readonly policies: Policy[] | undefined;
  readonly diagnostics: Diagnostic[];
}

/** A document whose findings have no places yet. `policy` may be set in spite of errors. */
interface Checked {
  readonly source: Source | undefined;
  readonly policy: Policy | undefined;
  readonly findings: Findings;
}

/** Takes untrusted text, bytes or objects to policies and diagnostics. */
export class Validator {
  readonly settings: LoadSettings;
  readonly #levels: WarningLevels;

  constructor(options: ValidateOptions) {
    checkOptionNames(options, [...POLICY_OPTIONS, 'warnings']);
    const { warnings = {} } = options;
    checkOptionNames(warnings, WARNING_CODES, 'warning code');
    if (Object.values(warnings).some((level) => !['off', 'warning', 'error'].includes(level))) {
      throw new TypeError('A warning\'s level must be "off", "warning" or "error".');
    }
    // In a model, an action names its type of resource, so most statements need no `Resource`.
    this.#levels = options.catalog?.resources ? { 'no-resource': 'off', ...warnings } : warnings;
    this.settings = resolveSettings(options);
  }

  /** One document. `policy` is set only if there is no error. */
  check(
    input: unknown,
    review?: Review,
  ): { policy: Policy | undefined; diagnostics: Diagnostic[] } {
    const findings = this.#findings();
    const { source, text } = this.#read(input, parsePolicyText, findings);
    const { policies, diagnostics } = this.#checkOne(source, text, findings, review);
    return { policy: policies?.[0], diagnostics };
  }

  /** One document or a list of them, as in an application's own files. */
  checkList(input: unknown, parse: Parser, review?: Review): Result {
    const findings = this.#findings();
    const { source, text } = this.#read(input, parse, findings);
    if (!source || !Array.isArray(source.value))
      return this.#checkOne(source, text, findings, review);
    if (source.value.length === 0)
      findings.collect(() => findings.error('empty-value', [], 'The list of policies is empty.'));
    const diagnostics = locateFindings(findings.list(), source, text);
    const { diagnostics: limit } = this.settings.limits;
    const documents: Checked[] = [];
    let count = diagnostics.length;
    for (const document of source.value.keys()) {
      const checked = this.#checkDocument(sourceAt(source, [document]), this.#findings());
      documents.push(checked);
      if (count >= limit && checked.findings.hasErrors) break;
      count += checked.findings.list().length;
    }
    const policies = findings.hasErrors ? undefined : reviewed(documents, review);
    for (const [document, checked] of documents.entries()) {
      const isFull = diagnostics.length >= limit;
      if (!isFull || checked.findings.hasErrors)
        diagnostics.push(
          ...locateFindings(checked.findings.list(), checked.source, text).map((diagnostic) => ({
            ...diagnostic,
            document,
          })),
        );
      if (isFull && checked.findings.hasErrors) break;
    }
    return { policies, diagnostics };
  }

  /** Any JSON value from text or bytes, with the same care and limits as a policy. */
  readValue(input: unknown, parse: Parser): Input & { diagnostics: Diagnostic[] } {
    const findings = this.#findings();
    const { source, text } = this.#read(input, parse, findings);
    return {
      source: findings.hasErrors ? undefined : source,
      text,
      diagnostics: locateFindings(findings.list(), source, text),
    };
  }

  #findings(): Findings {
    return new Findings(this.settings.limits.diagnostics, this.#levels);
  }

  #read(input: unknown, parse: Parser, findings: Findings): Input {
    if (typeof input !== 'string' && !isBytes(input))
      return { source: { value: input, locate: () => undefined }, text: undefined };
    let text: string | undefined;
    const source = findings.collect(() => {
      checkSize(input, this.settings.limits, findings);
      text = decodeText(input);
      checkEncoding(input, text, findings);
      return parse(text, this.settings.limits, findings);
    });
    return { source, text };
  }

  #checkOne(
    source: Source | undefined,
    text: string | undefined,
    findings: Findings,
    review: Review | undefined,
  ): Result {
    const checked = this.#checkDocument(source, findings);
    const policies = reviewed([checked], review);
    return { policies, diagnostics: locateFindings(findings.list(), checked.source, text) };
  }

  #checkDocument(wrapped: Source | undefined, findings: Findings): Checked {
    const source = wrapped && findings.collect(() => this.#unwrap(wrapped, findings));
    const policy =
      source &&
      findings.collect(() => {
        const read = readDocument(source.value, this.settings, findings);
        if (read) checkWarnings(read, findings);
        return read;
      });
    return { source, policy, findings };
  }

  #unwrap(source: Source, findings: Findings): Source {
    try {
      return unwrap(source, this.settings.limits, findings);
    } catch (error) {
      if (error instanceof LimitReached) throw error;
      // A getter or a proxy threw. Copying the document will meet it again, and say where.
      return source;
    }
  }
}

/** The policies, if neither their checks nor the review find an error. */
function reviewed(documents: readonly Checked[], review: Review | undefined): Policy[] | undefined {
  const isValid = () => documents.every(({ policy, findings }) => policy && !findings.hasErrors);
  if (!isValid()) return undefined;
  const policies = documents.map(({ policy }) => policy!);
  for (const finding of review?.(policies) ?? []) {
    const { findings } = documents[finding.document]!;
    findings.collect(() => findings.add(finding));
  }
  return isValid() ? policies : undefined;
}
