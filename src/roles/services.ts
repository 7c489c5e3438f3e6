import { createEngine } from '../create-engine.js';
import { checkOptionNames } from '../policy/options.js';
import { POLICY_OPTIONS } from '../validate/settings.js';
import { Validator } from '../validate/validator.js';
import { Engines } from './cache/engines.js';
import { Views } from './cache/views.js';
import { Database } from './data/database.js';
import { SHARED } from './data/names.js';
import { COUNTED } from './data/quotas.js';
import { hook, readOptions } from './read-options.js';
import { hasMethods } from './store-options.js';
import { LONGEST_TIMER } from './timeout.js';
import type { DirectoryOptions } from './types.js';

/** What a directory and its tenants share. */
export interface Services {
  readonly database: Database;
  readonly validator: Validator;
  readonly review: DirectoryOptions['review'];
  readonly engines: Engines;
  readonly views: Views;
}

const ENGINE_OPTIONS = [...POLICY_OPTIONS, 'boundaries', 'onDecision'];
const OWN_OPTIONS = [
  'store',
  'warnings',
  'maxAge',
  'timeout',
  'cache',
  'onError',
  'quotas',
  'history',
  'onChange',
  'review',
];

export function createServices(options: DirectoryOptions): Services {
  checkOptionNames(options, [...ENGINE_OPTIONS, ...OWN_OPTIONS]);
  const { store, warnings, maxAge = 30_000, timeout = 5000, cache = {} } = options;
  const { catalog, conditions, limits, boundaries, onDecision } = options;
  if (!hasMethods(store, 'get', 'scan', 'commit', 'watch'))
    throw new TypeError('"store" must be a store, such as memoryStore() or postgresStore(pool).');
  const { review } = options;
  if (review !== undefined && typeof review !== 'function')
    throw new TypeError('"review" must be a function.');
  const onError = hook(options.onError, 'onError');
  const onChange = hook(options.onChange, 'onChange');
  const { keep = 1000 } = readOptions(options.history ?? {}, ['keep'], 'history option');
  const quotas = readOptions(options.quotas ?? {}, Object.keys(COUNTED), 'quota');
  for (const [name, quota] of Object.entries(quotas))
    if (quota !== undefined) whole(quota as number, `quotas.${name}`, 0);
  checkOptionNames(cache, ['users', 'policyBytes'], 'cache option');
  const { users = 100_000, policyBytes = 16 * 1024 * 1024 } = cache;

  const base = createEngine([], { catalog, conditions, limits, boundaries, onDecision });
  const database = new Database(store, {
    timeout: whole(timeout, 'timeout', 1),
    keep: whole(keep, 'keep', 0),
    quotas,
    onChange(scope, entries) {
      if (onChange)
        for (const entry of entries)
          onChange({ tenant: scope === SHARED ? null : scope, ...entry });
    },
  });
  const engines = new Engines(base, whole(policyBytes, 'policyBytes', 1));
  const views = new Views(database, engines, {
    maxAge: whole(maxAge, 'maxAge', 0),
    users: whole(users, 'users', 1),
    onError:
      onError ??
      ((error) =>
        console.error('pbac-engine: not hearing of changes, so caches last until maxAge.', error)),
  });
  return {
    database,
    engines,
    views,
    review,
    validator: new Validator({ catalog, conditions, limits, warnings }),
  };
}

function whole(value: number, name: string, least: number): number {
  if (Number.isInteger(value) && value >= least && value <= LONGEST_TIMER) return value;
  throw new TypeError(`"${name}" must be a whole number from ${least} to ${LONGEST_TIMER}.`);
}
