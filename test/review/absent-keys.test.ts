// Holds what the sentences say about an absent key to what the engine decides without that key.
import { describe, expect, test } from 'vitest';
import { PathGlob, StringMatches, TimeWindow } from '../../conditions/index.js';
import { Registry } from '../../conditions/registry.js';
import { defineOperator, PBAC } from '../../src/index.js';
import { describePolicy } from '../../src/review/index.js';
import { allow, deny, policy } from '../support/policies.js';

const EndsWith = defineOperator({
  negated: 'NotEndsWith',
  readPolicy: String,
  readRequest: String,
  test: (text, suffix) => text.endsWith(suffix),
});
const conditions = { PathGlob, StringMatches, TimeWindow, EndsWith, Anything: () => true };
const VALUES = {
  Arn: ['arn:a:b:c:d:e'],
  Numeric: [1],
  Date: ['2026-01-01'],
  Bool: [true],
  Binary: ['YQ=='],
  IpAddress: ['10.0.0.1'],
  Null: [true, false, [true, false]],
  TimeWindow: ['Sat,Sun UTC'],
};
const TESTS = new Registry(conditions).names().flatMap((name) => {
  const values = Object.entries(VALUES).find(([family]) => name.includes(family))?.[1] ?? ['a'];
  return values.map((value) => ({ [name]: { k: value } }));
});

const sentence = (statement, options) => describePolicy(policy(statement), options)[0].text;
const saysAbsencePasses = (text) => /absent|there is none/.test(text) && !/never counts/.test(text);

/** A catalog would refuse most operators for the key's type, so the engine does not check against it. */
function applies(statement, options, context) {
  const isDeny = statement.Effect === 'Deny';
  const statements = isDeny ? [allow(), statement] : [statement];
  const pbac = new PBAC(policy(...statements), { ...options, validatePolicies: false });
  return pbac.evaluate({ action: 'a', context }) !== isDeny;
}

describe.each([
  ['an Allow', allow, false],
  ['an Allow', allow, true],
  ['a Deny', deny, false],
  ['a Deny', deny, true],
])('in %s (%#)', (_, statementOf, required) => {
  const k = { type: 'string', required };
  const catalog = { actions: { a: {} }, keys: { k, list: { members: { k } } } };
  const options = { catalog, conditions };

  test('every operator says that an absent key passes just when it does', () => {
    expect(TESTS.length).toBeGreaterThan(150);
    for (const Condition of TESTS) {
      const statement = statementOf({ Condition });
      const text = sentence(statement, options);
      expect(saysAbsencePasses(text), text).toBe(applies(statement, options, {}));
    }
  });

  test.each(['AnyMember', 'EveryMember', 'NoMember'])('so do %s and the tests in it', (name) => {
    for (const inner of TESTS) {
      const statement = statementOf({ Condition: { [name]: { list: inner } } });
      const text = sentence(statement, options);
      const ofMember = text.replace(' (or the list is absent)', '');
      expect(ofMember !== text, text).toBe(applies(statement, options, {}));
      const memberPasses = applies(statement, options, { list: [{}] }) !== (name === 'NoMember');
      expect(saysAbsencePasses(ofMember), text).toBe(memberPasses);
    }
  });
});

test.each([
  [
    allow({ Condition: { StringNotMatches: { 'doc:team': 'hr-.*' } } }),
    'doc:team passes the test "StringNotMatches" with "hr-.*" (or is absent)',
  ],
  [
    deny({ Condition: { StringEquals: { 'doc:state': 'final' } } }),
    'doc:state is "final" (or is absent)',
  ],
  [
    allow({ Condition: { Null: { 'doc:state': true } } }),
    'doc:state is absent (but here its absence never counts)',
  ],
])('the wording for %j', (statement, clause) => {
  const catalog = { actions: { a: {} }, keys: { 'doc:state': { type: 'string', required: true } } };
  expect(sentence(statement, { catalog, conditions })).toContain(` if ${clause}.`);
});
