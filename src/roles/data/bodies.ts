// From what a caller gives to what is stored.
import type { Diagnostic } from '../../validate/diagnostic.js';
import { PolicyError } from '../../validate/policy-error.js';
import { parsePolicyText } from '../../validate/unwrap.js';
import type { Validator } from '../../validate/validator.js';
import { readOptions } from '../read-options.js';
import type { RoleInput, UserInput } from '../types.js';
import { checkCount, checkNames } from './names.js';
import type { Bodies } from './records.js';

const MOST_BOUNDARY_POLICIES = 100;

interface Checked<Body> {
  readonly body: Body;
  readonly diagnostics: Diagnostic[];
}

export function policyBody(validator: Validator, input: unknown): Checked<Bodies['policy']> {
  const { policy, diagnostics } = validator.check(input);
  if (!policy) throw new PolicyError(diagnostics);
  return { body: { document: policy.document }, diagnostics };
}

export function boundaryBody(validator: Validator, input: unknown): Checked<Bodies['boundary']> {
  const checkLength = (list: readonly unknown[]) =>
    checkCount(list.length, 'policies in one boundary', MOST_BOUNDARY_POLICIES);
  const { policies, diagnostics } = Array.isArray(input)
    ? (checkLength(input), checkEach(validator, input))
    : validator.checkList(input, parsePolicyText);
  if (!policies) throw new PolicyError(diagnostics);
  checkLength(policies);
  return { body: { documents: policies.map(({ document }) => document) }, diagnostics };
}

function checkEach(validator: Validator, list: unknown[]): ReturnType<Validator['checkList']> {
  const checked = Array.from(list, (input) => validator.check(input));
  const policies = checked.flatMap(({ policy }) => policy ?? []);
  return {
    policies: policies.length === list.length ? policies : undefined,
    diagnostics: checked.flatMap(({ diagnostics }, document) =>
      diagnostics.map((diagnostic) => ({ ...diagnostic, document })),
    ),
  };
}

export function roleBody(input: RoleInput): Bodies['role'] {
  const { policies = [], inherits = [] } = readOptions(
    input,
    ['policies', 'inherits'],
    'role element',
  );
  return { policies: checkNames(policies, 'policy'), inherits: checkNames(inherits, 'role') };
}

export function userBody(input: UserInput): Bodies['user'] {
  const { roles = [], policies = [] } = readOptions(input, ['roles', 'policies'], 'user element');
  return { roles: checkNames(roles, 'role'), policies: checkNames(policies, 'policy') };
}
