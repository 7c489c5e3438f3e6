import {
  ServerInterceptingCall,
  status,
  type Metadata,
  type ServerInterceptingCallInterface,
  type ServerInterceptor,
  type StatusObject,
} from '@grpc/grpc-js';
import { isRecord } from '../../conditions/values.js';
import { PBAC } from '../pbac.js';
import { refuseOptions } from '../policy/no-options.js';
import { identify, unchecked } from './caller.js';
import type { Denial } from './denial.js';
import { knownAddress } from './facts.js';
import { judge, type Ruling } from './judge.js';
import { adopt, andThen, settle, type Pending } from './maybe-async.js';
import { readOptions, type CommonOptions, type HandlerPBAC, type Settings } from './options.js';

export type { Denial } from './denial.js';
export type { Actions } from './options.js';

declare module '@grpc/grpc-js' {
  interface Metadata {
    /** The caller's engine, as the guard bound it. In a public method, it allows nothing. */
    pbac: HandlerPBAC;
  }
}

/** A call whose metadata has arrived. No message has been read. */
export interface GuardedCall {
  /** `package.Service/Method`. */
  readonly method: string;
  readonly metadata: Metadata;
  /** For the peer, its certificate and the deadline. */
  readonly call: ServerInterceptingCallInterface;
}

export interface GuardOptions extends CommonOptions<[GuardedCall]> {
  /** May return `{ code, details, metadata }` in place of the guard's. The handler never runs. */
  readonly onDenied?: ((denial: Denial, call: GuardedCall) => unknown) | undefined;
}

type Refusal = Pick<StatusObject, 'code' | 'details'> & Partial<StatusObject>;

/**
 * A server interceptor for `@grpc/grpc-js`. Handlers get the bound engine as `call.metadata.pbac`.
 *
 * @example
 * new Server({ interceptors: [guard({ policies: ({ metadata }) => policiesFor(metadata) })] });
 */
export function guard(options: GuardOptions): ServerInterceptor;
export function guard(options: unknown, ...more: unknown[]): ServerInterceptor {
  refuseOptions(more, 'guard(options)');
  // An older server ignores its `interceptors` option, and would serve every call.
  if (typeof ServerInterceptingCall !== 'function')
    throw new TypeError('pbac-engine/grpc needs @grpc/grpc-js 1.10 or later.');
  const settings = readOptions(options);
  return ({ path }, call) => {
    const fail = (error: Error) => {
      // gRPC has no error handler, and the error's own text is not for the client.
      console.error('pbac-engine: a callback of the gRPC guard failed.', error);
      call.sendStatus({ code: status.INTERNAL, details: 'The access check failed.' });
    };
    const onReceiveMetadata = (metadata: Metadata, next: (metadata: Metadata) => void) => {
      const guarded = { method: path.replace(/^\//, ''), metadata, call };
      settle(
        () =>
          andThen(rule(settings, guarded), (ruling): Pending<PBAC | Refusal> =>
            ruling instanceof PBAC ? ruling : refusalOf(settings, ruling, guarded),
          ),
        (outcome) => {
          if (!(outcome instanceof PBAC)) return call.sendStatus(outcome);
          metadata.pbac = outcome;
          next(metadata);
        },
        fail,
      );
    };
    return new ServerInterceptingCall(call, { start: (next) => next({ onReceiveMetadata }) });
  };
}

function rule(settings: Settings, guarded: GuardedCall): Pending<Ruling> {
  const { method, metadata } = guarded;
  if (settings.isPublic?.(method)) return unchecked(metadata.pbac);
  const call = { args: [guarded] };
  const facts = {
    CurrentTime: new Date(),
    IpAddress: knownAddress(addressOf(guarded.call)),
    Path: `/${method}`,
    SecureTransport: isEncrypted(guarded.call),
  };
  const { action = 'grpc:Call', resource = method } = settings;
  return andThen(identify(settings, call, facts, metadata.pbac), (caller) =>
    judge(caller, settings, call, { action, resource, input: metadata }),
  );
}

/** Before version 1.14, a call tells only its peer, as `address:port`. */
function addressOf(call: ServerInterceptingCallInterface): string | undefined {
  return typeof call.getConnectionInfo === 'function'
    ? call.getConnectionInfo().remoteAddress
    : call.getPeer().replace(/:\d+$/, '');
}

/** The public API reports TLS only with a client certificate. The session always knows. */
function isEncrypted(call: ServerInterceptingCallInterface): boolean {
  interface Link {
    readonly nextCall?: Link;
    readonly stream?: { readonly session?: { readonly encrypted?: boolean } };
  }
  let link = call as Link;
  while (link.nextCall) link = link.nextCall;
  return link.stream?.session?.encrypted ?? call.getAuthContext?.().transportSecurityType === 'ssl';
}

function refusalOf(settings: Settings, denial: Denial, call: GuardedCall): Pending<Refusal> {
  const code = denial.status === 401 ? status.UNAUTHENTICATED : status.PERMISSION_DENIED;
  return andThen(adopt(settings.onDenied?.(denial, call)), (answer) => {
    const own = (isRecord(answer) ? answer : {}) as Partial<StatusObject>;
    return {
      // OK is 0, and would tell the client that the call succeeded.
      code: (typeof own.code === 'number' && own.code) || code,
      details: typeof own.details === 'string' ? own.details : denial.detail,
      ...(typeof own.metadata?.toHttp2Headers === 'function' && { metadata: own.metadata }),
    };
  });
}
