import { foldCase } from '../../conditions/values.js';
import type { Engine } from '../create-engine.js';
import { decideWaiting, expectLazyEntries } from '../engine/decide-async.js';
import { Evaluation } from '../engine/evaluation.js';
import { checkMemberNames, type AccessRequest } from '../engine/request.js';
import { keysOf, type Statement } from '../policy/normal-form.js';
import type { Loaded, Profile } from './cache/engines.js';
import { bindingOf } from './cache/views.js';
import { kindPrefix } from './data/keys.js';
import type { Range } from './data/pages.js';
import type { Item } from './data/records.js';
import type { Services } from './services.js';
import type { Page } from './types.js';
import { STEPS_PER_TURN, Work } from './work.js';

const USERS_PER_TRIP = 200;
/** A set of assignments that is met for the first time may have to be compiled. */
const STEPS_FOR_A_PROFILE = STEPS_PER_TURN / 10;

interface Survey {
  /** The encoded id after which to begin. */
  readonly after: Range['after'];
  readonly work: Work;
  /** Users for whom this gives `false` are skipped. */
  readonly isWanted?: (id: string) => Promise<boolean>;
}

/** A page of the scope's users for whom `for` would allow the request. */
export async function whoCan(
  services: Services,
  scope: string,
  request: AccessRequest,
  { after, limit }: Range,
): Promise<Page<string>> {
  if (typeof (Object(request) as AccessRequest).action !== 'string')
    throw new TypeError('whoCan needs a request with an action.');
  checkMemberNames(request);
  const items: string[] = [];
  const survey = { after, work: new Work(Infinity) };
  for await (const { id, allowed } of decideForUsers(services, scope, request, survey)) {
    if (!allowed) continue;
    if (items.length === limit) return { items, next: items.at(-1) };
    items.push(id);
  }
  return { items, next: undefined };
}

/**
 * Decides the request for each user in turn. Nobody made it, so `onDecision` does not hear of it.
 *
 * @throws {OutOfWork} if the budget ends before the users do.
 */
export async function* decideForUsers(
  services: Services,
  scope: string,
  request: AccessRequest,
  survey: Survey,
): AsyncGenerator<{ id: string; allowed: boolean }, void> {
  const { work, isWanted } = survey;
  const decisions = new WeakMap<Profile, boolean>();
  const seen = new WeakSet<Profile>();

  async function decide(id: string, { profile, engine }: Loaded): Promise<boolean> {
    await work.proceed();
    const evaluation = new Evaluation(request, bindingOf(scope, id, profile.roles), engine.limits);
    const decision = await decideWaiting(engine, expectLazyEntries(evaluation));
    work.spendOnDecision(evaluation);
    if (!dependsOnId(engine, request.action)) decisions.set(profile, decision);
    return decision;
  }

  /** Ends early after a turn's worth of work, so that loading leaves some budget for deciding. */
  const loadAfter = (after: string) =>
    services.database.read(scope, async (reader) => {
      const prefix = kindPrefix(scope, 'user');
      await reader.waitForJob();
      const page = await reader.scanItems(prefix, prefix + after, USERS_PER_TRIP);
      await reader.checkUnchanged();
      const users: [string, Loaded][] = [];
      const next = (user: Item) => encodeURIComponent(user.name);
      const spentAtStart = work.spent;
      for (const user of page as Item<'user'>[]) {
        if (!isWanted || (await isWanted(user.name))) {
          await work.pause();
          const caller = { id: user.name, claims: undefined };
          const loaded = await services.engines.load(reader, caller, user);
          if (!seen.has(loaded.profile)) work.spend(STEPS_FOR_A_PROFILE);
          seen.add(loaded.profile);
          users.push([user.name, loaded]);
        }
        if (work.spent - spentAtStart >= STEPS_PER_TURN) return { users, next: next(user) };
      }
      return { users, next: page.length < USERS_PER_TRIP ? undefined : next(page.at(-1)!) };
    });

  for (let after: string | undefined = survey.after; after !== undefined;) {
    const { users, next } = await loadAfter(after);
    for (const [id, loaded] of users)
      yield { id, allowed: decisions.get(loaded.profile) ?? (await decide(id, loaded)) };
    after = next;
    // A store in memory answers at once, and so gives the event loop no turn of its own.
    work.note(STEPS_PER_TURN);
    if (after !== undefined) await work.proceed();
  }
}

/** Whether two users with the same roles and policies could get different answers. */
function dependsOnId({ policies, boundaries, limits }: Engine, action: string): boolean {
  try {
    return [policies, ...boundaries].some((set) =>
      set.shortlistFor(action, limits.work).rules.some(({ statement }) => readsId(statement)),
    );
  } catch {
    // The work limit was reached, so nothing is known.
    return true;
  }
}

function readsId(statement: Statement): boolean {
  const types = [...(statement.principal?.ids.keys() ?? [])];
  return (
    types.some((type) => foldCase(type) === 'user') ||
    keysOf(statement).some(({ name }) => /^user($|[:/.]id($|[:/.]))/.test(foldCase(name)))
  );
}
