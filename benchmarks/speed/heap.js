// Prints the bytes that one case keeps on the heap. Needs --expose-gc.
import { PBAC } from 'pbac-engine';

function kept(make) {
  const used = () => (globalThis.gc(), globalThis.gc(), process.memoryUsage().heapUsed);
  const before = used();
  globalThis.held = make();
  return used() - before;
}

async function managed() {
  const policies = (await import('./workloads/managed.js')).latestPolicies();
  const actions = policies
    .flatMap(({ Statement }) => Statement)
    .flatMap(({ Action = [] }) => Action);
  return { text: JSON.stringify(policies), actions: JSON.stringify(actions) };
}

const CASES = {
  async engines() {
    const { policyWith, requests } = await import('./workloads/application.js');
    const text = JSON.stringify(policyWith());
    const asked = requests().slice(0, 200);
    const use = (pbac) => (asked.forEach((request) => pbac.evaluate(request)), pbac);
    return (
      kept(() => Array.from({ length: 10_000 }, () => use(new PBAC(JSON.parse(text))))) / 10_000
    );
  },
  async managed() {
    const { text } = await managed();
    return kept(() => new PBAC(JSON.parse(text)));
  },
  async managedInUse() {
    const { text, actions } = await managed();
    return kept(() => {
      const pbac = new PBAC(JSON.parse(text));
      pbac.allowedActions({ resource: 'arn:aws:s3:::bucket/key' }, JSON.parse(actions));
      return pbac;
    });
  },
  async actions() {
    const { text, actions } = await managed();
    const pbac = new PBAC(JSON.parse(text));
    const names = JSON.parse(actions);
    let growth = 0;
    let most = 0;
    for (let batch = 0; batch < 50; batch++) {
      growth += kept(() => {
        for (let index = batch * 20_000; index < (batch + 1) * 20_000; index++)
          pbac.evaluate({ action: `${names[index % names.length]}${index}` });
        return pbac;
      });
      most = Math.max(most, growth);
    }
    return most;
  },
};

console.log(await CASES[process.argv[2]]());
