// Puts the console's questions to the engine through the code of the HTTP guards.
import { BoundEngine } from '../bound-engine.js';
import { loadable } from '../engine/lazy-context.js';
import { identify, withFirst, type GuardBinding } from '../guards/caller.js';
import { knownAddress, startClock } from '../guards/facts.js';
import { describeCall, readPaths, type HttpCall, type Paths } from '../guards/http.js';
import { askEngine, type Answer, type Question, type Questions } from '../guards/judge.js';
import { readOptions } from '../guards/options.js';
import { boundEngineOf, type PBAC } from '../pbac.js';
import type { Work } from '../roles/work.js';
import { ADDRESS_KEY, findingIn, PATH_KEY, readsKey } from './keys.js';
import { Problem } from './problem.js';

/** The caller's engine, with the facts of one HTTP request bound. */
export class Judge {
  private constructor(
    readonly caller: BoundEngine,
    private readonly questions: Questions,
    private readonly work: Work,
    /** Neither the framework nor the application gave the caller's address. */
    readonly lacksAddress: boolean,
  ) {}

  /** `context` wins over the facts, so that it can give the address that a proxy vouches for. */
  static async of(
    pbac: PBAC,
    context: object | undefined,
    call: HttpCall,
    work: Work,
  ): Promise<Judge> {
    // Each question has its own action and resource. These only say that both are the console's.
    const policies = pbac.with({ context });
    const settings = readOptions({ policies, action: 'pbac:Read', resource: '' });
    const { facts, target } = describeCall(settings, call, pathsOf(call, pbac));
    // A bare `Request` has no address, and an absent one would disarm a Deny.
    facts.IpAddress = knownAddress(call.address);
    let caller = (await identify(settings, call, facts))!;
    startClock((caller.binding as GuardBinding).transport);

    // A missing header gives `null`, which would bind the address as absent.
    const { kind } = findingIn(context, ADDRESS_KEY);
    if (kind === 'absent') caller = withFirst(caller, { req: { IpAddress: knownAddress(null) } });
    const lacksAddress =
      kind === 'absent' || (kind === 'unnamed' && typeof call.address !== 'string');
    return new Judge(caller, target.questionsFor!, work, lacksAddress);
  }

  /** Each must be allowed. A path can have several readings, and HEAD is also asked as GET. */
  questionsFor(action: string, resource: string, context: object): readonly Question[] {
    return this.questions(withFirst(this.caller, loadable(context)), action, resource);
  }

  /** The first answer that refuses, or else the first of all. `onDecision` is not told. */
  async ask(action: string, resource: string, context: object): Promise<Answer> {
    let first: Answer | undefined;
    for (const question of this.questionsFor(action, resource, context)) {
      await this.work.proceed();
      const answer = await askEngine(question);
      this.work.spendOnDecision(answer.evaluation);
      if (!answer.allowed) return answer;
      first ??= answer;
    }
    return first!;
  }
}

/** The same state with one more context, which yields to all others. */
export function withLast({ engine, binding }: BoundEngine, context: unknown): BoundEngine {
  const contexts = [...binding.contexts, context];
  return new BoundEngine(engine, (binding as GuardBinding).withContexts(contexts));
}

/**
 * The guards refuse a path such as `roles/a%2F..%2Fb`, which here only names a role. It is served
 * as long as no policy asks what the path is.
 */
function pathsOf(call: HttpCall, pbac: PBAC): Paths {
  const paths = readPaths(call);
  if (!('status' in paths)) return paths;
  if (readsKey(boundEngineOf(pbac).engine, PATH_KEY))
    throw new Problem('bad-request', paths.detail);
  return readPaths({ ...call, target: '/', routed: undefined }) as Paths;
}
