// The work for statements that share an action must grow with their number, and not with its square.
import { describe, expect, test } from 'vitest';
import { compare } from '../../src/analysis/index.js';
import { allow, deny, policy } from '../support/policies.js';
import { places, when } from './support.js';

const ceiling = policy(
  allow({ Action: 'file:*', Resource: 'pub/*' }),
  deny({ Resource: 'pub/vault/*' }),
);
const COUNT = 900;

describe.each([
  ['one action', () => 'file:get'],
  ['three actions', () => ['file:get', 'file:put', 'file:list']],
  ['a pattern', () => 'file:*'],
  ['one action beside their own', (at) => ['file:get', `file:own${at}`]],
])('900 easy statements that share %s', (_, actionOf) => {
  const easy = Array.from({ length: COUNT }, (_, at) =>
    allow({
      Action: actionOf(at),
      Resource: `pub/${at}/*`,
      ...when('StringEquals', 'me:team', `t${at}`),
    }),
  );
  const withLast = (rest) => policy(...easy, allow({ Action: actionOf(COUNT), ...rest }));

  test('are proved within a ceiling', () => {
    expect(compare(policy(...easy), ceiling)).toEqual({ result: 'within' });
    expect(places(policy(...easy), { ceiling })).toEqual([]);
  });

  test('do not hide a last one that exceeds it', () => {
    const upload = withLast({ Resource: 'pub/v*' });
    expect(compare(upload, ceiling)).toMatchObject({
      result: 'exceeds',
      statement: { index: COUNT },
    });
    expect(places(upload, { ceiling })).toEqual([`exceeds-ceiling /Statement/${COUNT}`]);
  });

  test('leave steps to warn of a last one that never applies', () => {
    const Condition = { NumericLessThan: { 'me:age': 1 }, NumericGreaterThan: { 'me:age': 2 } };
    expect(places(withLast({ Resource: 'pub/0/*', Condition }), { ceiling })).toEqual([
      `never-applies /Statement/${COUNT}`,
    ]);
  });
});
