// The server's workload again, each time by another way through the engine.
import { createMongoAbility } from '@casl/ability';
import { ObjectId } from 'bson';
import { PBAC, defineOperator } from 'pbac-engine';
import { ours } from '../contenders.js';
import { caslRules, forCasl, policyWith, user, view } from './server.js';

export { expected, requests } from './server.js';

const same = (value) => value;
const Same = defineOperator({ readPolicy: same, readRequest: same, test: (a, b) => a === b });
const rewritten = (pattern, replacement) =>
  JSON.parse(JSON.stringify(policyWith()).replace(pattern, replacement));
const withItem = async (contender, revive) => ({
  ...(await contender),
  revive: (request) => ({ ...request, context: revive(request.context.item) }),
});
const withLoader = ({ action, resource, context: { item } }) => ({
  action,
  resource,
  context: { item: async () => item },
});
const parsed = (value) => JSON.parse(JSON.stringify(value));
const idOf = (name) => new ObjectId(Buffer.from(name.padEnd(12)).toString('hex'));

class Row {
  constructor(data) {
    this.data = data;
  }
}
for (const name of ['owner', 'team', 'region', 'state', 'level', 'amount', 'public', 'locked']) {
  Object.defineProperty(Row.prototype, name, {
    get() {
      return this.data[name];
    },
  });
}

export const contenders = {
  'a kept view': () => view(),
  '`with`, then one decision': () => {
    const pbac = new PBAC(policyWith());
    return { decide: (request) => pbac.with({ context: { user } }).evaluate(request) };
  },
  'CASL, which builds an ability and decides once': () => {
    const options = { detectSubjectType: ({ type }) => type };
    return {
      prepare: forCasl,
      decide: ({ action, subject }) =>
        createMongoAbility(caslRules(), options).can(action, subject),
    };
  },
  'the user in the request': () => withItem(ours(policyWith()), (item) => ({ item, user })),
  'flat keys': () =>
    withItem(view(), (item) =>
      parsed(
        Object.fromEntries(Object.entries(item).map(([name, value]) => [`item:${name}`, value])),
      ),
    ),
  'a class with getters': () => withItem(view(), (item) => ({ item: new Row(item) })),
  'keys in another letter case': () => view(rewritten(/"item:\w+/g, (key) => key.toUpperCase())),
  'an absent key in every statement': () =>
    view(policyWith({ BoolIfExists: { 'item:shared': true } })),
  'ObjectIds as the owner and the user': () =>
    withItem(view(policyWith(), {}, { ...user, id: idOf(user.id) }), (item) => ({
      item: { ...item, owner: idOf(item.owner) },
    })),
  'an operator from `defineOperator`': () =>
    view(rewritten(/"StringEquals"/g, '"Same"'), { conditions: { Same } }),
  '`onDecision`, which reads the decision and the statements': () => {
    const counts = { allow: 0, 'explicit-deny': 0, 'implicit-deny': 0 };
    return view(policyWith(), {
      onDecision: ({ decision, statements }) => (counts[decision] += statements.length),
    });
  },
  'a record that is awaited first': () => {
    const pbac = new PBAC(policyWith()).with({ context: { user } });
    return {
      revive: withLoader,
      decide: async ({ action, resource, context }) =>
        pbac.evaluate({ action, resource, context: { item: await context.item() } }),
    };
  },
  '`evaluateAsync`, with that record lazy': () => {
    const pbac = new PBAC(policyWith()).with({ context: { user } });
    return { revive: withLoader, decide: (request) => pbac.evaluateAsync(request) };
  },
  '`explain`': () => {
    const pbac = new PBAC(policyWith()).with({ context: { user } });
    return { decide: (request) => pbac.explain(request).allowed };
  },
};
