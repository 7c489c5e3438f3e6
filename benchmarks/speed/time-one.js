// Times one contender on one workload. Each gets a process of its own, so that none runs on code
// that the JIT has shaped for another.
import { median } from '../support/measure.js';
import { WORKLOADS } from './workloads/index.js';

const CHECK_MS = 3000;
const SAMPLE_MS = 100;
const SAMPLES = 9;

const [workloadName, name] = process.argv.slice(2);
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
for (const end = Date.now() + CHECK_MS; answers.length < inputs.length && Date.now() < end;) {
  const request = requests[answers.length];
  const answer = Boolean(decide(inputs[answers.length]));
  if (workload.expected && answer !== workload.expected(request))
    throw new Error(`${name} is wrong on ${JSON.stringify(request)}`);
  answers.push(answer);
}

let next = 0;
let allowed = 0;
function time(calls) {
  const start = process.hrtime.bigint();
  for (let call = 0; call < calls; call++) {
    if (decide(inputs[next])) allowed++;
    if (++next === answers.length) next = 0;
  }
  return Number(process.hrtime.bigint() - start);
}

let calls = 1;
while (time(calls) < SAMPLE_MS * 1e6) calls *= 2;
time(calls);
const samples = Array.from({ length: SAMPLES }, () => time(calls) / calls);
console.log(
  JSON.stringify({
    nanoseconds: median(samples),
    best: Math.min(...samples),
    allowed,
    answers: answers.slice(0, 4096).map(Number).join(''),
  }),
);
