import 'reflect-metadata';
import { Controller, Get, Module, NotFoundException, Req } from '@nestjs/common';
import { APP_GUARD, NestFactory } from '@nestjs/core';
import { ExpressAdapter } from '@nestjs/platform-express';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { Can, guard, Public } from '../../src/guards/nest.js';
import { PBAC } from '../../src/index.js';
import { defineModel } from '../../src/model/index.js';
import { allow, deny, policy } from '../support/policies.js';
import { serverFor } from './contract.js';
import { EXPRESS_ANSWERS, FASTIFY_ANSWERS } from './frameworks.js';
import { decorated } from './nest-classes.js';
import { routeContract } from './route-contract.js';
import { sendRaw } from './wire.js';

/** A class whose methods each answer with `handle(request)`. */
function controller(decorators, methods = {}, Base = Object, handle = () => 'ok') {
  const Own = decorated(decorators, methods, () => (request) => handle(request), Base);
  for (const name of Object.keys(methods)) Req()(Own.prototype, name, 0);
  return Own;
}

async function start(Adapter, Served, guards, filters = []) {
  const providers = guards.map((useValue) => ({ provide: APP_GUARD, useValue }));
  const Root = Reflect.decorate([Module({ controllers: [Served], providers })], class {});
  const app = await NestFactory.create(Root, new Adapter(), { logger: false, abortOnError: false });
  await app.useGlobalFilters(...filters).listen(0, '127.0.0.1');
  return { port: app.getHttpServer().address().port, close: () => app.close() };
}

const only = (...Action) => new PBAC(policy(allow({ Action })));

describe.each([
  ['Express', ExpressAdapter, EXPRESS_ANSWERS],
  ['Fastify', FastifyAdapter, FASTIFY_ANSWERS],
])('Nest on %s', (_name, Adapter, answers) => {
  const framework = {
    ...answers,
    start({ guards: [options], docGuard, handle }) {
      const methods = { read: [Get(':id'), ...(docGuard ? [Can(docGuard)] : [])] };
      const Docs = controller([Controller('docs'), Can({})], methods, Object, (request) =>
        handle('doc', request.pbac),
      );
      const filter = {
        catch: (error, host) =>
          void host
            .getArgByIndex(1)
            .status(error.getStatus?.() ?? 599)
            .send(),
      };
      return start(Adapter, Docs, [guard(options)], [filter]);
    },
  };
  describe('one route', () => routeContract(serverFor(framework), framework));

  /** The status for an unknown caller, and for callers with the action a, b, and both. */
  async function statusesOf(Served, options = {}) {
    const policies = ({ headers }) => headers.may && only(...headers.may.split(','));
    const guards = options === null ? [] : [guard({ policies, ...options })];
    const { port, close } = await start(Adapter, Reflect.decorate([Controller()], Served), guards);
    onTestFinished(close);
    const callers = [{}, { may: 'a' }, { may: 'b' }, { may: 'a,b' }];
    return Promise.all(
      callers.map(async (headers) => (await sendRaw(port, '/', { headers })).status),
    );
  }
  const get = (...marks) => ({ read: [Get(), ...marks] });
  const wrapping = (_target, _name, { value }) => ({ value: (request) => value(request) });
  const [OPEN, NEEDS_A, NEEDS_B, NEEDS_BOTH] = [
    [200, 200, 200, 200],
    [401, 200, 403, 200],
    [401, 403, 200, 200],
    [401, 403, 403, 200],
  ];

  test.each([
    ['a rule on the class', () => controller([Can('a')], get()), NEEDS_A],
    ['a rule on the method', () => controller([], get(Can({ action: 'b' }))), NEEDS_B],
    ['a rule on each', () => controller([Can('a')], get(Can('b'))), NEEDS_BOTH],
    ['two rules on a method', () => controller([], get(Can('a'), Can({ all: ['b'] }))), NEEDS_BOTH],
    ['a public class', () => controller([Public()], get()), OPEN],
    ['a public method', () => controller([Can('a')], get(Public())), OPEN],
    ['a rule in a public class', () => controller([Public()], get(Can('b'))), NEEDS_B],
    ['a wrapped method', () => controller([Can('a')], get(wrapping, Can('b'))), NEEDS_BOTH],
    ["a base's rule", () => controller([Can('b')], get(), controller([Can('a')])), NEEDS_BOTH],
    ['a public subclass', () => controller([Public()], get(), controller([Can('a')])), OPEN],
    ['an override', () => controller([Can('b')], get(), controller([], get(Can('a')))), NEEDS_BOTH],
    ['a public override', () => controller([], get(Public()), controller([], get(Can('a')))), OPEN],
    [
      'an inherited rule in a public subclass',
      () => controller([Public()], {}, controller([], get(Can('a')))),
      NEEDS_A,
    ],
    [
      "an inherited public method under a subclass's rule",
      () => controller([Can('b')], {}, controller([Can('a')], get(Public()))),
      NEEDS_B,
    ],
  ])('%s', async (_name, make, expected) => expect(await statusesOf(make())).toEqual(expected));

  test.each([
    ['without a mark', () => controller([], get())],
    ['that overrides a public one', () => controller([], get(), controller([], get(Public())))],
  ])('a route %s is refused, with one warning', async (_name, make) => {
    const warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
    onTestFinished(() => warn.mockRestore());
    expect(await statusesOf(make())).toEqual([403, 403, 403, 403]);
    expect(warn.mock.calls).toEqual([[expect.stringContaining('neither @Can nor @Public')]]);
  });

  test("a method's rule keeps the resource and the record of its class", async () => {
    const Condition = { Bool: { 'doc:locked': true } };
    const policies = new PBAC(policy(allow(), deny({ Action: 'b', Resource: 'doc/1', Condition })));
    const statusIf = async (locked) => {
      const onClass = Can({ action: 'a', resource: 'doc/1', guardContext: { doc: { locked } } });
      return (await statusesOf(controller([onClass], get(Can('b'))), { policies }))[0];
    };
    expect([await statusIf(true), await statusIf(false)]).toEqual([403, 200]);
  });

  test("a method's request replaces that of its class, and both must be allowed", async () => {
    const attributes = { id: 'string', locked: 'boolean' };
    const model = defineModel({ resources: { doc: { actions: ['read'], attributes } } });
    const policies = new PBAC(
      policy(allow(), deny({ Condition: { Bool: { 'doc:locked': true } } })),
    );
    const about = (locked) => Can({ request: model.request('doc:read', { id: '1', locked }) });
    const statusIf = async (ofClass, ofMethod) =>
      (await statusesOf(controller([about(ofClass)], get(about(ofMethod))), { policies }))[0];
    expect([
      await statusIf(false, false),
      await statusIf(true, false),
      await statusIf(false, true),
    ]).toEqual([200, 403, 403]);
  });

  test('a method that the constructor binds keeps its rule', async () => {
    class Bound extends controller([Can('a')], get(Can('b'))) {
      constructor() {
        super();
        this.read = Object.defineProperty(this.read, 'name', { value: 'read' }).bind(this);
      }
    }
    expect(await statusesOf(Bound)).toEqual(NEEDS_BOTH);
  });

  test('without a guard, a rule fails its route, and a public route works', async () => {
    expect(await statusesOf(controller([Can('a')], get()), null)).toEqual([500, 500, 500, 500]);
    expect(await statusesOf(controller([Can('a')], get(Public())), null)).toEqual(OPEN);
  });

  test.each([
    ['an override', () => controller([], get(), controller([], get(Can('a'))))],
    ['a wrapper', () => controller([], get(wrapping, Can('a')))],
  ])('without a guard, the rule beneath %s fails its route', async (_name, make) => {
    expect(await statusesOf(make(), null)).toEqual([500, 500, 500, 500]);
  });

  test("onDenied may throw one of Nest's exceptions", async () => {
    const onDenied = () => Promise.reject(new NotFoundException());
    expect(await statusesOf(controller([Can('a')], get()), { onDenied })).toEqual([
      404, 200, 404, 200,
    ]);
  });

  test('a failed assert in the handler is a 403', async () => {
    const handle = ({ pbac }) => pbac.assert({ action: 'b' });
    expect(await statusesOf(controller([Can('a')], get(), Object, handle))).toEqual(NEEDS_BOTH);
  });
});

test('a call that is not HTTP passes only if it is public', async () => {
  const passes = (mark) => {
    const Served = controller([mark], { read: [] });
    const context = {
      getType: () => 'rpc',
      getClass: () => Served,
      getHandler: () => Served.prototype.read,
    };
    return guard({ policies: only('*') }).canActivate(context);
  };
  expect([await passes(Can('a')), await passes(Public())]).toEqual([false, true]);
});

test('bad marks and options throw at once', () => {
  expect(() => Can(undefined)).toThrow(/"action"/);
  expect(() => Can({ acton: 'a' })).toThrow(/"acton"/);
  expect(() => controller([Can('a'), Public()])).toThrow(/same class or method/);
  expect(() => guard({ policies: only('a'), public: '/a' })).toThrow(/"public"/);
});
