/* eslint-disable @typescript-eslint/no-require-imports -- Ajv's compiler is slow to load, and few need it. */
import type { Ajv, ValidateFunction } from 'ajv';

// Compiling takes milliseconds. The text is the key, since callers change schemas in place.
let last: { readonly key: string; readonly validate: ValidateFunction } | undefined;

/** The build swaps this file for `schema-compiler.browser.ts` outside Node. */
export function compileSchema(schema: object, validateSchema: boolean): ValidateFunction {
  const key = JSON.stringify([schema, validateSchema]);
  if (last?.key === key) return last.validate;
  // `pbac` 0.3.2 took draft 4, which differs from draft 7 mainly in these two keywords.
  const { $schema, id: _id, ...rules } = schema as Record<string, unknown>;
  const ajv = new (dialectOf(String($schema)))({
    allErrors: true,
    validateSchema,
    strict: false,
    strictSchema: validateSchema,
    logger: false,
  });
  (require('ajv-formats') as (ajv: Ajv) => void)(ajv);
  try {
    last = { key, validate: ajv.compile({ ...rules, $async: false }) };
  } catch (cause) {
    throw new TypeError(
      `The "schema" option is not a valid JSON Schema: ${(cause as Error).message}`,
      { cause },
    );
  }
  return last.validate;
}

function dialectOf($schema: string): typeof Ajv {
  if ($schema.includes('2020-12')) return require('ajv/dist/2020.js') as typeof Ajv;
  if ($schema.includes('2019-09')) return require('ajv/dist/2019.js') as typeof Ajv;
  return require('ajv') as typeof Ajv;
}
