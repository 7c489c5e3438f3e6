export type OneOrMore<T> = T | readonly T[];

/** A policy, as its author writes it. */
export interface PolicyDocument {
  readonly $schema?: string;
  /** `2012-10-17`. Variables need it. */
  readonly Version?: string;
  readonly Id?: string;
  readonly Statement: OneOrMore<PolicyStatement>;
}

/** A statement needs `Action` or `NotAction`, and has at most one member of each pair. */
export interface PolicyStatement {
  readonly Sid?: string;
  readonly Effect: 'Allow' | 'Deny';
  readonly Action?: OneOrMore<string>;
  readonly NotAction?: OneOrMore<string>;
  readonly Resource?: OneOrMore<string>;
  readonly NotResource?: OneOrMore<string>;
  readonly Principal?: PolicyPrincipal;
  readonly NotPrincipal?: PolicyPrincipal;
  readonly Field?: OneOrMore<string>;
  readonly NotField?: OneOrMore<string>;
  readonly Condition?: PolicyCondition;
}

export type PolicyPrincipal = '*' | Readonly<Record<string, OneOrMore<string> | undefined>>;

/** Operator → context key → values. Only custom operators take objects as values. */
export type PolicyCondition = Readonly<
  Record<
    string,
    | Readonly<Record<string, OneOrMore<string | number | bigint | boolean | object> | undefined>>
    | undefined
  >
>;

/** What `JSON.parse` or an imported JSON file gives: `Effect` is any string until it is checked. */
export type PolicyInput = Omit<PolicyDocument, 'Statement'> & {
  readonly Statement: OneOrMore<
    Omit<PolicyStatement, 'Effect'> & { readonly Effect: PolicyStatement['Effect'] | (string & {}) }
  >;
};

export const CURRENT_VERSION = '2012-10-17';
export const VERSION_WITHOUT_VARIABLES = '2008-10-17';

export function cloneJson<T>(value: T): T {
  return JSON.parse(JSON.stringify(value)) as T;
}
