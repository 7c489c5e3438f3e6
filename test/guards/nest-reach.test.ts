// Nest runs no global guard on gateways, on a hybrid application's messages or on field resolvers.
import 'reflect-metadata';
import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { createRequire } from 'node:module';
import { promisify } from 'node:util';
import { ApolloDriver } from '@nestjs/apollo';
import { Controller, Get, Injectable, Module, Scope, UseGuards } from '@nestjs/common';
import { APP_GUARD, NestFactory, REQUEST } from '@nestjs/core';
import { GraphQLModule, Query, ResolveField, Resolver } from '@nestjs/graphql';
import { ClientProxyFactory, EventPattern, MessagePattern, Transport } from '@nestjs/microservices';
import { WsAdapter } from '@nestjs/platform-ws';
import { Test } from '@nestjs/testing';
import { SubscribeMessage, WebSocketGateway } from '@nestjs/websockets';
import { firstValueFrom } from 'rxjs';
import { beforeEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import WebSocket from 'ws';
import { Can, guard, Public } from '../../src/guards/nest.js';
import { PBAC } from '../../src/index.js';
import { allow, policy } from '../support/policies.js';
import { decorated } from './nest-classes.js';

const BUILT_GUARD = createRequire(new URL('../../package.json', import.meta.url)).resolve(
  'pbac-engine/nest',
);
const QUIET = { logger: false, abortOnError: false };
const TCP = { transport: Transport.TCP, options: { host: '127.0.0.1', port: 0 } };
const INHERIT = { inheritAppConfig: true };
const pbacGuard = guard({ policies: new PBAC(policy(allow({ Action: 'doc:list' }))) });

/** The names of the methods that have run. */
let ran;
beforeEach(() => {
  ran = [];
  const warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
  return () => warn.mockRestore();
});

const recording = (name) => () => (ran.push(name), { event: name, data: name });
const classWith = (decorators, methods, Base) => decorated(decorators, methods, recording, Base);
const moduleWith = (parts) => Reflect.decorate([Module(parts)], class {});
const docs = () => classWith([Controller('docs')], { list: [Get(), Can('doc:list')] });

class Wrapper {
  canActivate = (context) => pbacGuard.canActivate(context);
}

const INSTALLS = {
  useGlobalGuards: { install: (app) => app.useGlobalGuards(pbacGuard) },
  APP_GUARD: { provider: { provide: APP_GUARD, useFactory: () => pbacGuard } },
};

/** Global guards that are ours, or call it, though Nest does not list ours among them. */
const INDIRECT = {
  'a request-scoped factory': {
    scope: Scope.REQUEST,
    inject: [REQUEST],
    useFactory: async () => guard({ policies: new PBAC([]) }),
  },
  'a request-scoped wrapper': { scope: Scope.REQUEST, useClass: Wrapper },
  'a transient wrapper': { scope: Scope.TRANSIENT, useClass: Wrapper },
  'a wrapper that makes the guard for each call': {
    useValue: { canActivate: (context) => guard({ policies: new PBAC([]) }).canActivate(context) },
  },
  'a wrapper that holds the guard, and reads the call first': {
    useClass: class {
      inner = pbacGuard;
      canActivate(context) {
        return context.getType() && this.inner.canActivate(context);
      }
    },
  },
};

async function create(
  { controllers = [], providers = [], imports },
  { install, provider, isBare } = {},
) {
  const Root = moduleWith({
    imports: imports ?? [],
    controllers: isBare ? controllers : [docs(), ...controllers],
    providers: provider ? [provider, ...providers] : providers,
  });
  const app = await NestFactory.create(Root, QUIET);
  onTestFinished(() => app.close());
  install?.(app);
  return { app: app.useWebSocketAdapter(new WsAdapter(app)) };
}

async function sendMessages(microservice, ...patterns) {
  const options = { host: '127.0.0.1', port: microservice.unwrap().address().port };
  const client = ClientProxyFactory.create({ transport: Transport.TCP, options });
  for (const pattern of patterns) await firstValueFrom(client.send(pattern, {})).catch(() => {});
  await client.close();
}

const graphQL = (fieldResolverEnhancers) =>
  GraphQLModule.forRoot({
    driver: ApolloDriver,
    typeDefs:
      'type User { secret: Result, open: Result } type Result { data: String } type Query { me: User }',
    playground: false,
    fieldResolverEnhancers,
  });

/**
 * Each `serve` starts an application with a class that has the handlers `secret` and `open`, and
 * calls the two in that order. With `isReached`, it follows the advice of the error.
 */
const TRANSPORTS = {
  'a gateway': {
    onClass: WebSocketGateway,
    onMethod: SubscribeMessage,
    advice: /gateway.*@UseGuards/,
    async serve(Served, how, isReached) {
      if (isReached) UseGuards(pbacGuard)(Served);
      const { app } = await create({ providers: [Served] }, how);
      await app.listen(0, '127.0.0.1');
      const socket = new WebSocket((await app.getUrl()).replace('http', 'ws'));
      await once(socket, 'open');
      for (const event of ['secret', 'open']) socket.send(JSON.stringify({ event }));
      await new Promise((resolve) =>
        socket.on('message', (text) => JSON.parse(text).event === 'open' && resolve()),
      );
      socket.terminate();
    },
  },
  'a message handler': {
    onClass: Controller,
    onMethod: MessagePattern,
    advice: /inheritAppConfig: true/,
    async serve(Served, how, isReached) {
      const { app } = await create({ controllers: [Served] }, how);
      const microservice = app.connectMicroservice(TCP, isReached ? INHERIT : {});
      await app.startAllMicroservices();
      await sendMessages(microservice, 'secret', 'open');
      await app.init();
    },
  },
  'a field resolver': {
    onClass: () => Resolver('User'),
    onMethod: ResolveField,
    advice: /fieldResolverEnhancers: \['guards'\]/,
    async serve(Served, how, isReached) {
      const Root = decorated([Resolver()], { me: [Query('me'), Public()] }, () => () => ({}));
      const imports = [graphQL(isReached ? ['guards'] : ['interceptors'])];
      const { app } = await create({ imports, providers: [Root, Served] }, how);
      await app.listen(0, '127.0.0.1');
      await fetch(`${await app.getUrl()}/graphql`, {
        method: 'POST',
        headers: { 'content-type': 'application/json' },
        body: JSON.stringify({ query: '{ me { secret { data } open { data } } }' }),
      });
    },
  },
};

describe.each(Object.keys(TRANSPORTS))('%s', (name) => {
  const { onClass, onMethod, advice, serve } = TRANSPORTS[name];
  const served = (classMarks, methodMarks, Base) =>
    classWith(
      [onClass(), ...classMarks],
      { secret: [onMethod('secret'), ...methodMarks], open: [onMethod('open'), Public()] },
      Base,
    );
  const WITH_RULE = {
    '@Can': () => served([], [Can('a')]),
    '@Can on its class': () => served([Can('a')], []),
    '@Can on a base class': () => served([], [], classWith([Can('a')], {})),
    '@Can on the method that it overrides': () =>
      served([Public()], [], classWith([], { secret: [Can('a')] })),
    'an inherited method with @Can': () => classWith([onClass()], {}, served([], [Can('a')])),
  };
  const CLOSED = { ...WITH_RULE, 'no mark': () => served([], []) };

  describe.each(Object.keys(INSTALLS))('under %s', (how) => {
    test.each(Object.keys(CLOSED))('stops the start with %s', async (marks) => {
      const error = await serve(CLOSED[marks](), INSTALLS[how], false).catch((thrown) => thrown);
      expect(ran).toEqual([]);
      expect(error.message).toMatch(/^- Own\.secret: /m);
      expect(error.message).toMatch(advice);
    });

    test.each(Object.keys(CLOSED))(
      'is refused with %s, once the guard reaches it',
      async (marks) => {
        await serve(CLOSED[marks](), INSTALLS[how], true);
        expect(ran).toEqual(['open']);
      },
    );

    test('works if it is public', async () => {
      await serve(served([Public()], []), INSTALLS[how], false);
      expect(ran).toEqual(['secret', 'open']);
    });
  });

  test.each(Object.keys(WITH_RULE))('without a global guard, %s stops the start', async (marks) => {
    await expect(serve(WITH_RULE[marks](), {}, false)).rejects.toThrow(advice);
  });

  describe('under a global guard that wraps ours', () => {
    const wrapped = (useClass) => ({ provider: { provide: APP_GUARD, useClass } });

    test('stops the start without a mark, until the wrapper reaches it', async () => {
      await expect(serve(served([], []), wrapped(Wrapper), false)).rejects.toThrow(advice);
      await serve(served([], []), wrapped(Wrapper), true);
      expect(ran).toEqual(['open']);
    });

    test('does not run with @Can if the wrapper skips it', async () => {
      class OnlyHttp {
        canActivate = (context) => context.getType() !== 'http' || pbacGuard.canActivate(context);
      }
      await serve(served([], [Can('a')]), wrapped(OnlyHttp), true).catch((error) =>
        expect(error.message).toMatch(advice),
      );
      expect(ran).not.toContain('secret');
    });
  });

  describe.each(Object.keys(INDIRECT))('under %s', (how) => {
    const provider = { provide: APP_GUARD, ...INDIRECT[how] };

    test('stops the start of an application without @Can', async () => {
      await expect(serve(served([], []), { provider, isBare: true }, false)).rejects.toThrow(
        advice,
      );
    });

    test.each(Object.keys(CLOSED))('starts and refuses %s, once it is reached', async (marks) => {
      await serve(CLOSED[marks](), { provider }, true);
      expect(ran).toEqual(['open']);
    });
  });

  test('without a global guard, it needs no mark', async () => {
    await serve(served([], []), {}, false);
    expect(ran).toEqual(['secret', 'open']);
  });

  test('a guard of another kind does not stand in for ours', async () => {
    const Served = served([UseGuards({ canActivate: () => true })], [Can('a')]);
    await expect(serve(Served, INSTALLS.APP_GUARD, false)).rejects.toThrow(advice);
  });
});

describe('an application without any mark', () => {
  const UNMARKED = {
    gateway: () => classWith([WebSocketGateway()], { secret: [SubscribeMessage('secret')] }),
    field: () => classWith([Resolver('User')], { secret: [ResolveField()] }),
    message: () => classWith([Controller()], { secret: [MessagePattern('secret')] }),
  };
  async function init(provider) {
    const { app } = await create(
      {
        imports: [graphQL()],
        controllers: [UNMARKED.message()],
        providers: [UNMARKED.gateway(), UNMARKED.field()],
      },
      { provider: { provide: APP_GUARD, ...provider }, isBare: true },
    );
    app.connectMicroservice(TCP);
    await app.init();
  }

  test.each(Object.keys(INDIRECT))('does not start under %s', async (how) => {
    await expect(init(INDIRECT[how])).rejects.toThrow(/gateway.*\n.*microservice.*\n.*field/);
  });

  const foreign = { canActivate: (context) => context.getType() === 'http' };
  test.each([
    ['a guard of another kind', { useValue: foreign }],
    ['one that is request-scoped', { scope: Scope.REQUEST, useFactory: () => foreign }],
    [
      'one that needs a real request',
      { scope: Scope.REQUEST, inject: [REQUEST], useFactory: (request) => request.user.guard },
    ],
  ])('starts under %s', async (_name, provider) => {
    await expect(init(provider)).resolves.toBeUndefined();
  });

  test('is checked though neither guard() nor a decorator has been called', async () => {
    const script = `
      const { Module, Scope } = require('@nestjs/common');
      const { APP_GUARD, NestFactory } = require('@nestjs/core');
      const { WsAdapter } = require('@nestjs/platform-ws');
      const { SubscribeMessage, WebSocketGateway } = require('@nestjs/websockets');
      const { guard } = require('pbac-engine/nest');
      class Chat { secret() {} }
      const method = Object.getOwnPropertyDescriptor(Chat.prototype, 'secret');
      SubscribeMessage('secret')(Chat.prototype, 'secret', method);
      WebSocketGateway()(Chat);
      const useFactory = () => guard({ policies: () => undefined });
      class Root {}
      Module({ providers: [Chat, { provide: APP_GUARD, scope: Scope.REQUEST, useFactory }] })(Root);
      NestFactory.create(Root, { logger: false })
        .then((app) => app.useWebSocketAdapter(new WsAdapter(app)).init())
        .catch((error) => console.log(error.message));
    `.replace("'pbac-engine/nest'", JSON.stringify(BUILT_GUARD));
    const cwd = new URL('.', import.meta.url);
    const { stdout } = await promisify(execFile)(process.execPath, ['-e', script], { cwd });
    expect(stdout).toMatch(/Chat\.secret: .*gateway/);
  });
});

describe('a wrapper that shows nothing of our guard at the start', () => {
  const useValue = {
    canActivate: (context) => context.getType() && pbacGuard.canActivate(context),
  };
  const initWith = async (...marks) => {
    const controllers = [classWith([Controller()], { list: [Get(), ...marks] })];
    const providers = [classWith([WebSocketGateway()], { secret: [SubscribeMessage('secret')] })];
    const how = { provider: { provide: APP_GUARD, useValue }, isBare: true };
    await (await create({ controllers, providers }, how)).app.init();
  };

  test.each([
    ['@Public', [Public()]],
    ['@Can beside another guard', [Can('a'), UseGuards({ canActivate: () => true })]],
  ])('counts as ours if a route has %s', async (_name, marks) => {
    await expect(initWith(...marks)).rejects.toThrow(/Own\.secret/);
  });

  test('does not count if the marked routes name our guard themselves', async () => {
    await expect(initWith(Can('a'), UseGuards(pbacGuard))).resolves.toBeUndefined();
  });
});

test('a request-scoped guard does not reach a query whose resolver comes from a factory', async () => {
  const Queries = classWith([Resolver()], { me: [Query('me')] });
  const provider = { provide: APP_GUARD, ...INDIRECT['a request-scoped factory'] };
  const initWith = async (resolver) => {
    await (await create({ imports: [graphQL()], providers: [resolver] }, { provider })).app.init();
  };
  await expect(initWith({ provide: 'queries', useFactory: () => new Queries() })).rejects.toThrow(
    /Own\.me: .*plain class/,
  );
  await initWith(Queries);
});

describe('microservices', () => {
  const { useGlobalGuards, APP_GUARD: asProvider } = INSTALLS;
  const consumer = (...marks) =>
    classWith([Controller()], {
      secret: [MessagePattern('secret'), ...marks],
      open: [MessagePattern('open'), Public()],
    });

  test('a guard that is installed after connectMicroservice comes too late', async () => {
    const { app } = await create({ controllers: [consumer()] });
    const microservice = app.connectMicroservice(TCP, INHERIT);
    useGlobalGuards.install(app);
    await expect(microservice.listen()).rejects.toThrow(/Install the guard first/);
    await expect(app.init()).rejects.toThrow(/Install the guard first/);
  });

  test('@UseGuards does in place of inheritAppConfig', async () => {
    const { app } = await create({ controllers: [consumer(UseGuards(pbacGuard))] }, asProvider);
    const microservice = app.connectMicroservice(TCP);
    await app.startAllMicroservices();
    await sendMessages(microservice, 'secret', 'open');
    expect(ran).toEqual(['open']);
  });

  test('a deferred microservice needs a guard of its own', async () => {
    const connect = async () => {
      const { app } = await create({ controllers: [consumer()] }, asProvider);
      const microservice = app.connectMicroservice(TCP, { deferInitialization: true });
      await app.init();
      return microservice;
    };
    await expect((await connect()).listen()).rejects.toThrow(/Own\.secret/);
    const guarded = (await connect()).useGlobalGuards(pbacGuard);
    await guarded.listen();
    await sendMessages(guarded, 'secret', 'open');
    expect(ran).toEqual(['open']);
  });

  test('an event handler counts, unless no server takes its transport', async () => {
    const initWith = async (transport) => {
      const Served = classWith([Controller()], { heard: [EventPattern('heard', transport)] });
      const { app } = await create({ controllers: [Served] }, asProvider);
      app.connectMicroservice(TCP);
      await app.init();
    };
    await expect(initWith(Transport.TCP)).rejects.toThrow(/Own\.heard/);
    await expect(initWith(Transport.REDIS)).resolves.toBeUndefined();
  });

  test('a microservice by itself runs its global guards, and stops if @Can has none', async () => {
    const Root = moduleWith({ controllers: [consumer(Can('a'))] });
    const make = () => NestFactory.createMicroservice(Root, { ...TCP, ...QUIET });
    await expect((await make()).listen()).rejects.toThrow(/Own\.secret/);
    const microservice = await make();
    onTestFinished(() => microservice.close());
    microservice.useGlobalGuards(pbacGuard);
    await microservice.listen();
    await sendMessages(microservice, 'secret', 'open');
    expect(ran).toEqual(['open']);
  });
});

describe('what stops the start', () => {
  const field = (decorators) =>
    classWith([Resolver('User'), ...decorators], { secret: [ResolveField(), Can('a')] });
  const initWith = async (...providers) => {
    const { app } = await create({ imports: [graphQL()], providers }, INSTALLS.APP_GUARD);
    await app.init();
  };

  test.each([
    ['from a factory', () => ({ provide: 'a', useFactory: () => new (field([]))() })],
    ['with the scope of a request', () => field([Injectable({ scope: Scope.REQUEST })])],
    ['with @UseGuards alone', () => field([UseGuards(pbacGuard)])],
  ])('a field resolver %s', async (_name, make) => {
    await expect(initWith(make())).rejects.toThrow(/fieldResolverEnhancers/);
  });

  test('__resolveType, only if it has a rule', async () => {
    const typed = (...marks) =>
      classWith([Resolver('User'), ...marks], { __resolveType: [ResolveField()] });
    await expect(initWith(typed(Can('a')))).rejects.toThrow(/no guard on __resolveType/);
    await expect(initWith(typed())).resolves.toBeUndefined();
  });

  test.each([
    ['method', () => classWith([Injectable()], { wipe: [Can('a')] }), /Own\.wipe: .*not call/],
    ['class', () => classWith([Injectable(), Can('a')], { wipe: [] }), /Own: .*not call/],
  ])("@Can on a service's %s", async (_name, make, message) => {
    await expect(initWith(make())).rejects.toThrow(message);
  });
});

describe('what keeps working', () => {
  const statusOf = async (app, path) => (await fetch(`${await app.getUrl()}${path}`)).status;

  test('a unit test calls a method directly', async () => {
    const Docs = docs();
    const module = await Test.createTestingModule({ controllers: [Docs] }).compile();
    await module.init();
    expect([module.get(Docs).list().data, new Docs().list().data]).toEqual(['list', 'list']);
  });

  test('one handler calls another, and a helper of a class with @Can', async () => {
    const Base = classWith([], { wipe: [Get('wipe'), Can('doc:wipe')], helper: [] });
    const callOthers = () =>
      function () {
        return [this.wipe(), this.helper()];
      };
    const Served = decorated(
      [Controller(), Can('doc:list')],
      { all: [Get('all')] },
      callOthers,
      Base,
    );
    const { app } = await create({ controllers: [Served] }, INSTALLS.APP_GUARD);
    await app.listen(0, '127.0.0.1');
    expect([await statusOf(app, '/all'), await statusOf(app, '/wipe')]).toEqual([200, 403]);
    expect(ran).toEqual(['wipe', 'helper']);
  });

  test('handlers that nothing serves, and a script that only uses the providers', async () => {
    const Consumer = classWith([Controller()], { heard: [EventPattern('heard')] });
    const Fields = classWith([Resolver('User')], { secret: [ResolveField(), Can('a')] });
    const { app } = await create(
      { controllers: [Consumer], providers: [Fields] },
      INSTALLS.APP_GUARD,
    );
    await app.listen(0, '127.0.0.1');
    expect(await statusOf(app, '/docs')).toBe(200);
    const Gateway = classWith([WebSocketGateway()], { wipe: [SubscribeMessage('wipe'), Can('a')] });
    const script = await NestFactory.createApplicationContext(
      moduleWith({ providers: [Gateway] }),
      QUIET,
    );
    expect(script.get(Gateway).wipe().data).toBe('wipe');
  });

  test('a provider that cannot be read outside a request', async () => {
    const fail = () => expect.unreachable();
    class Lazy {
      get user() {
        return fail();
      }
    }
    const values = [Object.create(null), null, 'text', new Map()];
    const providers = [Lazy, ...values.map((useValue, n) => ({ provide: `v${n}`, useValue }))];
    const { app } = await create({ providers }, INSTALLS.APP_GUARD);
    await app.listen(0, '127.0.0.1');
    expect(await statusOf(app, '/docs')).toBe(200);
  });
});

test("the application of Nest's testing module is checked too", async () => {
  const Gateway = classWith([WebSocketGateway()], { wipe: [SubscribeMessage('wipe')] });
  const module = await Test.createTestingModule({ providers: [Gateway] }).compile();
  const app = module.createNestApplication().useGlobalGuards(pbacGuard);
  await expect(app.init()).rejects.toThrow(/Own\.wipe/);
});
