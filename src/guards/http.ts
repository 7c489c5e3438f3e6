import { Unreadable } from '../../conditions/outcome.js';
import { BoundEngine } from '../bound-engine.js';
import { derivedRulebook } from '../engine/derived-rulebook.js';
import { forOwnResource, forPathResource, spellingsContext } from '../engine/paths/ask-path.js';
import {
  isPublicPath,
  rawPathOf,
  readingsOf,
  readPath,
  resolutionsOf,
  withRivals,
  type RequestPath,
} from '../engine/paths/read-path.js';
import { spellingsOf } from '../engine/paths/spellings.js';
import { PBAC, boundEngineOf } from '../pbac.js';
import type { Policy } from '../policy/normal-form.js';
import { identify, unchecked, withFirst } from './caller.js';
import { explained, type Denial } from './denial.js';
import type { Facts } from './facts.js';
import { judge, type Question, type Ruling, type Target } from './judge.js';
import { andThen, type Pending } from './maybe-async.js';
import type { Settings } from './options.js';
import type { Call } from './resolve.js';

/** What an adapter reads off its framework's request. */
export interface HttpCall extends Call {
  readonly method: string;
  /** The request target, before any mount shortened it. */
  readonly target: string;
  /** The path that the router goes on with, if it may differ from the target's. */
  readonly routed?: string | undefined;
  /** A `routed` that is the end of the target may be the rest after a mount, and no rewrite. */
  readonly mayBeMounted?: boolean;
  /** `/docs/` may reach another handler than `/docs`. */
  readonly slashMatters: boolean;
  /** A mount at `/admin` also gets `/admin.json`. */
  readonly dotEndsMount?: boolean;
  readonly address: string | Unreadable | undefined;
  readonly secure: boolean;
  /** What an earlier guard bound to the request. */
  readonly previous: unknown;
}

/** Those of `all` that are `served` must be allowed. The others only meet the rules that keep out. */
export interface Paths {
  readonly served: readonly RequestPath[];
  readonly all: readonly RequestPath[];
  /** Servers disagree on where the segments end. */
  readonly isDisputed: boolean;
}

const MOST_DOTS = 32;
const AMBIGUOUS = new Unreadable('ambiguous');
// The engine looks an action up by its text, which is slow for a string that was just joined.
const ACTIONS = new Map(
  ['GET', 'POST', 'PUT', 'PATCH', 'DELETE'].map((method) => [method, `http:${method}`]),
);

/** Decides an HTTP request, for every adapter. */
export function guardHttp(settings: Settings, call: HttpCall): Pending<Ruling> {
  const paths = readPaths(call);
  if ('status' in paths) return paths;
  const { isPublic } = settings;
  if (isPublic && paths.served.every((path) => isPublicPath(path, isPublic)))
    return unchecked(call.previous);
  const { facts, target } = describeCall(settings, call, paths);
  const ruling = andThen(identify(settings, call, facts, call.previous), (caller) =>
    judge(caller, settings, call, target),
  );
  return paths.isDisputed && settings.resource === undefined ? andThen(ruling, blamePath) : ruling;
}

/** What the engine is told of a request, and how it is asked. The console uses this too. */
export function describeCall(
  settings: Pick<Settings, 'action' | 'resource'>,
  call: HttpCall,
  paths: Paths,
): { facts: Facts; target: Target } {
  // Frameworks answer HEAD with the handler for GET.
  const Method = call.method === 'HEAD' ? 'GET' : call.method;
  const { name } = paths.served[0]!;
  const facts: Facts = {
    CurrentTime: new Date(),
    Method,
    Path: paths.isDisputed ? AMBIGUOUS : name,
    SecureTransport: call.secure,
  };
  if (call.address !== undefined) facts.IpAddress = call.address;
  const target: Target = {
    action: settings.action ?? ACTIONS.get(Method) ?? `http:${Method}`,
    resource: settings.resource,
    // Not the query, to which a caller can add anything.
    input: name,
    questionsFor(bound, action, resource) {
      const questions = questionsFor(bound, action, resource, paths, call);
      if (call.method !== 'HEAD') return questions;
      const asHead = settings.action === undefined ? 'http:HEAD' : action;
      return [...questions, ...questions.map((question) => notDenied(question, asHead))];
    },
  };
  return { facts, target };
}

function blamePath(ruling: Ruling): Ruling {
  if (ruling instanceof PBAC || ruling.status !== 403) return ruling;
  const denial = badPath('can be read in several ways, and not all of them are allowed');
  return explained(denial, () => ruling.explanation!);
}

export function readPaths({
  target,
  routed,
  mayBeMounted,
  dotEndsMount,
}: HttpCall): Paths | Denial {
  const sent = readPath(rawPathOf(target));
  if (typeof sent === 'string') return badPath(sent);
  const rest = routed === undefined || routed === sent.raw ? sent : readPath(routed);
  if (typeof rest === 'string') return badPath(rest);
  const all = rest.name === sent.name ? [sent] : [sent, rest];
  if (dotEndsMount && all.some(({ name }) => name.split('.').length - 1 > MOST_DOTS))
    return badPath(`has more than ${MOST_DOTS} dots`);
  const isMounted = mayBeMounted && (rest.name === '/' || sent.name.endsWith(rest.name));
  const served = isMounted ? [sent] : all;
  return sent.rivals || rest.rivals
    ? {
        served: served.flatMap(withRivals),
        all: [sent, rest].flatMap(withRivals),
        isDisputed: true,
      }
    : { served, all, isDisputed: false };
}

function badPath(fault: string): Denial {
  return { status: 400, detail: `The path ${fault}.` };
}

function questionsFor(
  caller: BoundEngine,
  action: string,
  resource: string | undefined,
  { served, all, isDisputed }: Paths,
  { slashMatters, dotEndsMount = false }: HttpCall,
): Question[] {
  const engine = (resource === undefined ? forPathResource : forOwnResource)(caller.engine);
  const first =
    engine === caller.engine
      ? caller
      : withFirst(
          new BoundEngine(engine, caller.binding),
          spellingsContext(spellingsOf(all, dotEndsMount)),
        );
  const { name, raw } = served[0]!;
  if (served.length === 1 && raw === name && !isDisputed)
    return [{ bound: first, action, resource: resource ?? name }];
  const questions: Question[] = [];
  for (const path of served) {
    for (const Path of readingsOf(path, slashMatters)) {
      const bound =
        questions.length === 0 && !isDisputed ? first : withFirst(first, { req: { Path } });
      questions.push({ bound, action, resource: resource ?? Path });
    }
  }
  if (!isDisputed || resource === undefined) return questions;
  // The resource may be built from the path, and a handler may take `file//a` for `file/a`.
  const { bound } = questions[0]!;
  const lenient = new BoundEngine(keepingOutResources(bound.engine), bound.binding);
  const others = resolutionsOf(resource, /\\|%5c/gi).filter((other) => other !== resource);
  return [...questions, ...others.map((other) => ({ bound: lenient, action, resource: other }))];
}

/** HEAD needs no Allow of its own, but a Deny on it holds. */
function notDenied({ bound, resource }: Question, action: string): Question {
  const lenient = new BoundEngine(allowingTheRest(bound.engine), bound.binding);
  return { bound: withFirst(lenient, { req: { Method: 'HEAD' } }), action, resource };
}

function withAllowAll(policies: readonly Policy[]): Policy[] {
  const everything = new PBAC({ Statement: { Effect: 'Allow', Action: '*', Resource: '*' } });
  return [...policies, ...boundEngineOf(everything).engine.policies.policies];
}

const allowingTheRest = derivedRulebook(withAllowAll);

/** Only Denies count, unless some Allow keeps resources out with `NotResource`. */
const keepingOutResources = derivedRulebook((policies) =>
  policies.some(({ statements }) =>
    statements.some(({ effect, resource }) => effect === 'Allow' && resource?.negated),
  )
    ? undefined
    : withAllowAll(policies),
);
