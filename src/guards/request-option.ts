// The option `request` gives a guard's action, resource and record from one callback.
import { isRecord } from '../../conditions/values.js';
import { checkOptionNames } from '../policy/options.js';
import { andThen, type Pending } from './maybe-async.js';
import { resolve, withCall, type Call } from './resolve.js';

type Parts = Partial<Record<'action' | 'resource' | 'context', unknown>>;

/** The same options, with `request` replaced by the three that it stands for. */
export function withPartsOfRequest(options: Record<string, unknown>): Record<string, unknown> {
  if (!('request' in options)) return options;
  const { request, ...rest } = options;
  if (typeof request !== 'function' && !isRecord(request))
    throw new TypeError('"request" must be a request, or a function that gives one.');
  const other = ['action', 'resource', 'guardContext'].find((name) => name in options);
  if (other) throw new TypeError(`"request" takes the place of "${other}". Give only one of them.`);
  const { action, resource, context } = partsOfRequest(request);
  return { ...rest, action, resource, guardContext: context };
}

/** A callback for each part. They share the given callback, which runs once for a call. */
function partsOfRequest(given: unknown): Parts {
  const known = new WeakMap<Call, Pending<Parts>>();
  const requestOf = (call: Call) => {
    if (!known.has(call)) known.set(call, andThen(resolve(given, call), readRequest));
    return known.get(call)!;
  };
  const part = (name: keyof Parts) =>
    withCall((call) => andThen(requestOf(call), (request) => request[name]));
  return { action: part('action'), resource: part('resource'), context: part('context') };
}

/** A `field` or a `principal` would be ignored, so it is refused. */
function readRequest(request: unknown): Parts {
  if (request == null)
    throw new TypeError(
      '"request" gave no request. For a record that does not exist, throw your own error, such as a 404.',
    );
  if ((request as { field?: unknown }).field !== undefined)
    throw new TypeError(
      'A guard decides a whole record, so its "request" takes no field. Check the field in the handler.',
    );
  checkOptionNames(request, ['action', 'resource', 'context', 'field'], 'request member');
  return { resource: '', ...(request as Parts) };
}
