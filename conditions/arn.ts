import { defineOperator, type Operator } from './operator.js';
import { isLike, textual } from './string.js';
import { compileWildcard } from './wildcard.js';

function arnOperator(negated: string): Operator {
  return defineOperator({
    ...textual,
    expects: 'an ARN',
    negated,
    readPattern: (pieces) => compileWildcard(pieces, 'arn'),
    readRequest: (value) => (typeof value === 'string' ? value : undefined),
    test: isLike,
  });
}

export const ArnEquals = arnOperator('ArnNotEquals');
export const ArnLike = arnOperator('ArnNotLike');
