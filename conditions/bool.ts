import { defineOperator, equals, type Operator } from './operator.js';

export function readBool(value: unknown): boolean | undefined {
  if (typeof value === 'boolean') return value;
  const word = typeof value === 'string' && value.length <= 5 ? value.toLowerCase() : '';
  return word === 'true' || word === 'false' ? word === 'true' : undefined;
}

export const Bool: Operator = defineOperator({
  expects: 'true or false',
  types: ['boolean'],
  readPolicy: readBool,
  readRequest: readBool,
  test: equals,
});
