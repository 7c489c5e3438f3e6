// The application again, each time by another way through the engine.
import { PBAC, defineOperator } from 'pbac-engine';
import { ours } from '../contenders.js';
import { policyWith } from './application.js';

export { expected, requests } from './application.js';

const same = (value) => value;
const Same = defineOperator({ readPolicy: same, readRequest: same, test: (a, b) => a === b });
const custom = () =>
  policyWith((operator, ...rest) => [operator === 'StringEquals' ? 'Same' : operator, ...rest]);
const VARIABLES = { ana: '${user:id}', sales: '${user:team}' };
const withVariables = () =>
  policyWith((operator, key, value) => [operator, key, VARIABLES[value] ?? value]);
const user = { id: 'ana', team: 'sales' };

class Row {
  #data;
  constructor(data) {
    this.#data = data;
  }
  get owner() {
    return this.#data.owner;
  }
  get team() {
    return this.#data.team;
  }
  get state() {
    return this.#data.state;
  }
  get amount() {
    return this.#data.amount;
  }
}

const withContext = async (policy, change) => ({
  ...(await ours(policy)),
  prepare: (request) => ({ ...request, context: change(request.context.record) }),
});

export const contenders = {
  'variables from the request': () => withContext(withVariables(), (record) => ({ record, user })),
  'variables bound by `with`': () => {
    const view = new PBAC(withVariables()).with({ context: { user } });
    return { decide: (request) => view.evaluate(request) };
  },
  'flat keys': () =>
    withContext(policyWith(), (record) =>
      Object.fromEntries(Object.entries(record).map(([name, value]) => [`record:${name}`, value])),
    ),
  'a class with getters': async () => ({
    ...(await ours(policyWith())),
    revive: (request) => ({ ...request, context: { record: new Row(request.context.record) } }),
  }),
  'keys in another letter case': () =>
    ours(policyWith((operator, key, value) => [operator, key.toUpperCase(), value])),
  'an absent key in every statement': () => {
    const policy = policyWith();
    for (const statement of policy.Statement)
      statement.Condition = { BoolIfExists: { 'record:shared': true }, ...statement.Condition };
    return ours(policy);
  },
  'an operator from `defineOperator`': () => ours(custom(), { conditions: { Same } }),
  'a plain function as operator': () => ours(custom(), { conditions: { Same: (a, b) => a === b } }),
  '`onDecision` set': () => ours(policyWith(), { onDecision: same }),
  '`explain`': () => {
    const pbac = new PBAC(policyWith());
    return { decide: (request) => pbac.explain(request).allowed };
  },
};
