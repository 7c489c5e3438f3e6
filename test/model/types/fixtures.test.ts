import { join } from 'node:path';
import ts from 'typescript';
import { describe, expect, it } from 'vitest';
import { compile, filesIn, FIXTURES, surprisesIn } from './compile.js';

const linesByFile = compile(ts, filesIn(FIXTURES));

describe('the published types', () => {
  it.each([...linesByFile.keys()])('refuse the marked lines of %s, and no others', (name) => {
    expect(surprisesIn(linesByFile.get(name))).toEqual([]);
  });

  it('do so under the strictest settings too', () => {
    const settings = { exactOptionalPropertyTypes: true, noUncheckedIndexedAccess: true };
    const lines = [...compile(ts, filesIn(FIXTURES), settings).values()].flat();
    expect(surprisesIn(lines, { compareText: false })).toEqual([]);
  });

  it('fit the library where no catalog is registered', () => {
    const [lines] = compile(ts, [join(FIXTURES, 'library.ts')]).values();
    expect(surprisesIn(lines)).toEqual([]);
  });
});

describe('the planted mistakes', () => {
  const found = linesByFile.get('mistakes.ts').filter(({ errors }) => errors.length > 0);

  it('fail to compile, but for three', () => {
    const numbers = new Set(found.map(({ code }) => /^\/\* (\w+)/.exec(code)[1]));
    const upTo = (length, prefix) => Array.from({ length }, (_, at) => `${prefix}${at + 1}`);
    const planted = [...upTo(20, ''), ...upTo(9, 'C')];
    expect(planted.filter((number) => !numbers.has(number))).toEqual(['9', '15', '20']);
  });

  it('have short messages', () => {
    for (const { errors } of found) {
      expect(errors[0].split('\n').length).toBeLessThanOrEqual(2);
      expect(errors[0].length).toBeLessThan(650);
    }
  });
});

it('prints no part of the definition in a message', () => {
  const messages = [...linesByFile.values()].flat().flatMap(({ errors }) => errors);
  expect(messages.filter((text) => /readonly (resources|attributes|id): [{"]/.test(text))).toEqual(
    [],
  );
});
