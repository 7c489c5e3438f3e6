import { isRecord } from '../../../conditions/values.js';
import { atKey, type JsonPath } from '../../policy/fault.js';
import { describe, quote } from '../../policy/wording.js';
import { defineCatalog, type Catalog } from '../../validate/catalog.js';
import { checkElements, type DataFile } from '../data-file.js';

/** `defineCatalog` judges. It gives no places, so after a refusal it gets each entry alone. */
export function readCatalog(value: unknown, { findings }: DataFile): Catalog | undefined {
  if (
    !checkElements(
      value,
      [],
      { required: ['actions'], optional: ['keys', 'principals', 'resources'] },
      findings,
    )
  )
    return undefined;
  function define(catalog: object, path?: JsonPath): Catalog | undefined {
    try {
      return defineCatalog(catalog as Catalog);
    } catch (error) {
      if (path) findings.error('invalid-value', path, (error as Error).message);
      return undefined;
    }
  }
  const catalog = define(value);
  if (catalog) return catalog;
  // An action may list keys, so it is tried with them once they are known to be sound.
  const keys = define({ actions: {}, keys: value.keys })?.keys;
  const alone = (part: string, entry: unknown) =>
    part === 'actions' && !keys && isRecord(entry) ? { ...entry, keys: undefined } : entry;
  define({ actions: {}, principals: value.principals }, ['principals']);
  const { resources } = value;
  if (!define({ actions: {}, resources }, ['resources'])) return undefined;
  for (const part of ['actions', 'keys']) {
    const entries = value[part];
    if (isRecord(entries)) {
      for (const [name, entry] of Object.entries(entries))
        define(
          { actions: {}, keys, resources, [part]: { [name]: alone(part, entry) } },
          atKey([part, name]),
        );
    } else if (entries !== undefined) {
      const message = `${quote(part)} must be an object of names, not ${describe(entries)}.`;
      findings.error('wrong-type', [part], message);
    }
  }
  return findings.hasErrors ? undefined : define(value, []);
}
