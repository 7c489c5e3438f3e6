export { ArnEquals, ArnLike } from './arn.js';
export { BinaryEquals } from './binary.js';
export { Bool } from './bool.js';
export {
  DateEquals,
  DateGreaterThan,
  DateGreaterThanEquals,
  DateLessThan,
  DateLessThanEquals,
} from './date.js';
export { IpAddress } from './ip.js';
export {
  NumericEquals,
  NumericGreaterThan,
  NumericGreaterThanEquals,
  NumericLessThan,
  NumericLessThanEquals,
} from './numeric.js';
export { Null } from './presence.js';
export { StringEquals, StringEqualsIgnoreCase, StringLike } from './string.js';
