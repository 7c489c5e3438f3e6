// Turns the requests of Express and Fastify into web-standard ones.
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Readable } from 'node:stream';
import type { FastifyInstance } from 'fastify';
import { readExpressCall } from '../guards/express-call.js';
import { readFastifyCall } from '../guards/fastify-call.js';
import { checkOptionNames } from '../policy/options.js';
import type { Admin } from './admin.js';
import { handle, isWithin, secured, type Incoming } from './handler.js';
import type { Settings } from './options.js';
import { Problem } from './problem.js';

interface NodeCall {
  readonly message: IncomingMessage;
  readonly native: unknown;
  readonly http: Incoming['http'];
  /** The path and query as they were sent. */
  readonly target: string;
  readonly basePath: string;
  readonly body: BodyInit | undefined;
  readonly loss?: Incoming['loss'];
}

interface ExpressRequest extends IncomingMessage {
  originalUrl?: string;
  baseUrl?: string;
  body?: unknown;
  rawBody?: unknown;
}

/** Those that Fastify itself reads. The console's own belong in `admin()`. */
const FASTIFY_OPTIONS = ['prefix', 'logLevel', 'logSerializers'];

const pathOf = (target: string) => target.split('?', 1)[0]!;

export function expressMiddleware(settings: Settings): Admin['express'] {
  return (req: ExpressRequest, res: ServerResponse, next) => {
    const target = req.originalUrl ?? req.url ?? '';
    const basePath = settings.basePath ?? req.baseUrl ?? '';
    if (!isWithin(pathOf(target), basePath)) return next();
    const body =
      req.readableDidRead || req.readableEnded ? parsedBody(req) : { body: toStream(req) };
    const http = readExpressCall(req, res);
    serve(settings, { message: req, native: req, http, target, basePath, ...body })
      .then(({ status, headers, bytes }) => {
        res.statusCode = status;
        for (const [name, value] of Object.entries(headers)) res.setHeader(name, value);
        res.end(bytes);
      })
      .catch(next);
  };
}

export function fastifyPlugin(settings: Settings): Admin['fastify'] {
  // Fastify stops its start-up only for a plugin that rejects.
  // eslint-disable-next-line @typescript-eslint/require-await
  return async (instance, options: unknown = {}) => {
    checkOptionNames(options, FASTIFY_OPTIONS, 'plugin option');
    const app = instance as FastifyInstance;
    const prefix = app.prefix.replace(/\/$/, '');
    const { basePath = prefix } = settings;
    if (!isWithin(basePath, prefix))
      throw new TypeError(`"basePath" is the whole path, so it must begin with ${prefix}.`);
    // A plugin has its own parsers, so the application's other routes keep theirs.
    app.removeAllContentTypeParsers();
    app.addContentTypeParser('*', (_request, payload, done) => done(null, payload));
    const own = basePath.slice(prefix.length);
    for (const route of [own || '/', `${own}/*`])
      app.all(route, async (request, reply) => {
        const { status, headers, bytes } = await serve(settings, {
          message: request.raw,
          native: request,
          http: readFastifyCall(request, reply),
          target: request.url,
          // A prefix may have parameters, so the path itself says what they stand for.
          basePath: pathOf(request.url).split('/', basePath.split('/').length).join('/'),
          body: request.body ? toStream(request.body as Readable) : undefined,
        });
        return reply.code(status).headers(headers).send(bytes);
      });
  };
}

async function serve(settings: Settings, call: NodeCall) {
  const request = toRequest(call);
  const response = request
    ? await handle(settings, { ...call, request })
    : secured(new Problem('bad-request', 'The request is malformed.').toResponse());
  const headers = Object.fromEntries(response.headers);
  // Otherwise Node would read all the rest of a refused body, to keep the connection.
  if (!call.message.complete && call.message.httpVersionMajor < 2) headers.connection = 'close';
  const bytes = response.body ? Buffer.from(await response.arrayBuffer()) : undefined;
  return { status: response.status, headers, bytes };
}

/** `undefined` for a request that a URL would read otherwise than the framework did. */
function toRequest({ message, target, body }: NodeCall): Request | undefined {
  const { method = 'GET', headers } = message;
  if (/\\|\/(\.|%2e){1,2}(\/|$)/i.test(pathOf(target))) return undefined;
  try {
    const { origin } = new URL(`http://${String(headers.host ?? headers[':authority'])}`);
    const init = {
      method,
      headers: Object.entries(headers)
        .filter(([name]) => !name.startsWith(':'))
        .map(([name, value]): [string, string] => [name, String(value)]),
      body: method === 'GET' || method === 'HEAD' ? undefined : body,
      duplex: 'half',
    };
    return new Request(origin + target, init);
  } catch {
    return undefined;
  }
}

/** It reads only on demand, and never closes the socket, which must still carry the answer. */
function toStream(source: Readable): ReadableStream<Uint8Array> {
  let chunks: AsyncIterator<Uint8Array, undefined> | undefined;
  return new ReadableStream(
    {
      async pull(controller) {
        chunks ??= source.iterator({ destroyOnReturn: false });
        const { done, value } = await chunks.next();
        if (done) controller.close();
        else controller.enqueue(value);
      },
    },
    { highWaterMark: 0 },
  );
}

/** `JSON.parse` drops a key that stands twice, which shows in the length, and rounds large numbers. */
function parsedBody({ body, rawBody, headers }: ExpressRequest): Pick<NodeCall, 'body' | 'loss'> {
  const raw = [rawBody, body].find((one) => typeof one === 'string' || one instanceof Uint8Array);
  if (raw !== undefined) return { body: raw as BodyInit };
  // A parser makes `{}` of an empty body.
  if (headers['content-length'] === '0') return { body: undefined };
  // A form's parser drops what it cannot read, such as the end of a role.
  if (!/\bjson\b/i.test(headers['content-type'] ?? '')) return { body: undefined, loss: 'all' };
  let isRounded = false;
  const text = JSON.stringify(body ?? {}, (_key, value: unknown) => {
    isRounded ||= typeof value === 'number' && Math.abs(value) > Number.MAX_SAFE_INTEGER;
    return value;
  });
  const isWhole = Buffer.byteLength(text) === Number(headers['content-length']);
  return { body: text, loss: isRounded || !isWhole ? 'some' : undefined };
}
