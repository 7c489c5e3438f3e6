import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { Registry, type Conditions } from '../../conditions/registry.js';
import { isRecord } from '../../conditions/values.js';
import { quote } from '../policy/wording.js';
import { defineCatalog, type Catalog } from '../validate/catalog.js';
import { UsageError } from './usage-error.js';

export function isModule(file: string): boolean {
  return /\.[cm]?[jt]s$/i.test(file);
}

/** It goes by shape, since the application may have another copy of the library than the command. */
function isModel(value: unknown): value is { catalog: unknown; operators: Conditions } {
  return isRecord(value) && isRecord(value.catalog) && typeof value.request === 'function';
}

/**
 * Runs the module, so it must be the application's own. It exports `model` or `catalog`, or either
 * as its default, and may export custom operators as `conditions`.
 */
export async function importCatalog(
  file: string,
): Promise<{ catalog: Catalog; conditions: Conditions }> {
  try {
    const named = (await import(pathToFileURL(resolve(file)).href)) as Record<string, unknown>;
    // CommonJS puts all its exports under `default`.
    const exported = { ...(isRecord(named.default) && named.default), ...named };
    const inner =
      isRecord(named.default) && named.default.__esModule ? named.default.default : named.default;
    const model = [exported.model, inner].find(isModel);
    const { catalog = model?.catalog ?? inner, conditions = model?.operators ?? {} } = exported as {
      catalog?: unknown;
      conditions?: Conditions;
    };
    if (catalog === undefined)
      throw new Error('It must export "catalog" or "model", or one of them as its default.');
    new Registry(conditions);
    return { catalog: defineCatalog(catalog as Catalog), conditions };
  } catch (error) {
    const isTypeScript =
      (error as { code?: unknown } | null)?.code === 'ERR_UNKNOWN_FILE_EXTENSION';
    const hint = isTypeScript
      ? '. Name the compiled file, or set NODE_OPTIONS="--import tsx".'
      : '';
    throw new UsageError(
      `Cannot load the catalog ${quote(file)}: ${error instanceof Error ? error.message : String(error)}${hint}`,
    );
  }
}
