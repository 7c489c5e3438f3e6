export function compileSchema(): never {
  throw new TypeError('The "schema" option needs Node, since compiling a schema generates code.');
}
