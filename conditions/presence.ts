import { readBool } from './bool.js';
import { defineOperator, equals, type Operator } from './operator.js';

/** The one operator that is also asked about an absent key, and takes no prefix or suffix. */
export const Null: Operator = defineOperator({
  expects: 'true or false',
  readPolicy: readBool,
  readRequest: (value) => value === undefined,
  test: equals,
});
