// Times one contender on one workload. Each gets a process of its own, so that none runs on code
// that the JIT has shaped for another.
import { median } from '../support/measure.js';
import { WORKLOADS } from './workloads/index.js';

const CHECK_MS = { check: 10_000, time: 1000 };
const SAMPLE_MS = 50;
const SAMPLES = 7;

const [workloadName, name, mode] = process.argv.slice(2);
const workload = await WORKLOADS[workloadName]();
const {
  decide,
  prepare = (request) => request,
  revive = (input) => input,
} = await workload.contenders[name]();
const requests = workload.requests();
const inputs = requests.map((request) => revive(JSON.parse(JSON.stringify(prepare(request)))));

// A slow contender is checked and timed on as many requests as it gets through.
const answers = [];
for (
  const end = Date.now() + CHECK_MS[mode ?? 'time'];
  answers.length < inputs.length && Date.now() < end;
) {
  const request = requests[answers.length];
  const answer = Boolean(await decide(inputs[answers.length]));
  if (workload.expected && answer !== workload.expected(request))
    throw new Error(`${name} is wrong on ${JSON.stringify(request)}`);
  answers.push(answer);
}

let next = 0;
function time(calls) {
  const start = process.hrtime.bigint();
  for (let call = 0; call < calls; call++) {
    if (Boolean(decide(inputs[next])) !== answers[next]) throw new Error('An answer changed.');
    if (++next === answers.length) next = 0;
  }
  return Number(process.hrtime.bigint() - start);
}

/** The same loop for a contender that gives promises. Awaiting the others would hide their cost. */
async function timeAsync(calls) {
  const start = process.hrtime.bigint();
  for (let call = 0; call < calls; call++) {
    if ((await decide(inputs[next])) !== answers[next]) throw new Error('An answer changed.');
    if (++next === answers.length) next = 0;
  }
  return Number(process.hrtime.bigint() - start);
}

async function nanosecondsPerCall() {
  const measure = decide(inputs[0]) instanceof Promise ? timeAsync : time;
  let calls = 1;
  while ((await measure(calls)) < SAMPLE_MS * 1e6) calls *= 2;
  await measure(calls * 4);
  const samples = [];
  while (samples.length < SAMPLES) samples.push((await measure(calls)) / calls);
  return median(samples);
}

console.log(
  JSON.stringify(mode === 'check' ? answers.map(Number).join('') : await nanosecondsPerCall()),
);
