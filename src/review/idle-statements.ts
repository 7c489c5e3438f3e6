// Finds the statements that change no decision. A warning is given only with a proof.
import { Actions, spellAction, type ActionClass } from '../analysis/actions.js';
import type { Question } from '../analysis/excesses.js';
import type { Goal } from '../analysis/goal.js';
import { Replay } from '../analysis/replay.js';
import { CUT_SHORT, Search } from '../analysis/search.js';
import { isAllow, rulesOf, type Side } from '../analysis/side.js';
import type { AccessRequest } from '../engine/request.js';
import type { Rule } from '../engine/rule.js';
import { LimitReached } from '../policy/limits.js';
import type { KnownAction } from '../validate/catalog.js';
import type { WarningLevels } from '../validate/findings.js';
import { findingAt, nameOf, type ReviewFinding } from './finding.js';

interface Subject extends Pick<Question, 'catalog' | 'paths' | 'budget'> {
  readonly upload: Side;
  /** A ceiling that runs as a boundary. */
  readonly enforced: Side | undefined;
  /** Statements that have an error already. */
  readonly skipped: ReadonlySet<Rule>;
  readonly levels: WarningLevels;
}

/** The steps for one search, so that a hard statement leaves some for the others. */
const SHARE = 100_000;
/** To put one action pattern in an index. */
const INDEX_STEPS = 50;

export function idleFindings(subject: Subject): ReviewFinding[] {
  const { levels } = subject;
  if (levels['never-applies'] === 'off' && levels.redundant === 'off') return [];
  const finder = new IdleFinder(subject);
  try {
    finder.run();
  } catch (error) {
    if (!(error instanceof LimitReached)) throw error;
  }
  return finder.findings.sort(
    (one, other) => one.document - other.document || Number(one.path[1]) - Number(other.path[1]),
  );
}

class IdleFinder {
  readonly findings: ReviewFinding[] = [];
  readonly #rules: ReadonlySet<Rule>;
  readonly #denies: readonly Rule[];
  readonly #actions: Actions;
  readonly #search: Search;
  readonly #classesByAction = new Map<string, ActionClass>();
  /** No statement is called redundant for the sake of one that is to go as well. */
  readonly #idle = new Set<Rule>();

  constructor(private readonly subject: Subject) {
    const { upload, enforced, budget } = subject;
    const sides = enforced ? [upload, enforced] : [upload];
    this.#rules = new Set(rulesOf(upload));
    this.#denies = rulesOf(upload).filter((rule) => !isAllow(rule));
    this.#actions = new Actions(sides.flatMap(rulesOf), isAllow, budget);
    this.#search = new Search({ ...subject, sides }, budget);
  }

  run(): void {
    const { upload, enforced, skipped, levels } = this.subject;
    const witnesses = new Map<Rule, AccessRequest>();
    for (const rule of this.#rules) {
      if (skipped.has(rule)) continue;
      const goal = isAllow(rule)
        ? { rule, allowedBy: upload, alsoAllowedBy: enforced }
        : { rule, mustMatch: true };
      const witness = this.#find(goal, true);
      if (witness === undefined) this.#neverApplies(rule);
      else if (witness !== CUT_SHORT) witnesses.set(rule, witness);
    }
    if (levels.redundant === 'off') return;
    // Of two that cover each other, the later is the one to go.
    for (const [rule, witness] of [...witnesses].reverse()) this.#checkCovered(rule, witness);
  }

  #neverApplies(rule: Rule): void {
    const { upload, catalog } = this.subject;
    const alone = isAllow(rule) ? this.#find({ rule }, true) : undefined;
    if (alone === CUT_SHORT)
      return this.#warn('never-applies', rule, 'This statement never grants anything.');
    if (!alone) {
      const { negated } = rule.statement.action;
      const coversNone = negated && this.#classes({ rule }).next().done;
      const cause = coversNone
        ? `its "NotAction" leaves no action${catalog ? ' of the catalog' : ''}`
        : 'no request can meet all that it asks';
      const rest =
        isAllow(rule) || coversNone ? '' : ' It would refuse only requests with unreadable values.';
      return this.#warn(
        'never-applies',
        rule,
        `This statement never ${isAllow(rule) ? 'applies' : 'matches'}: ${cause}.${rest}`,
      );
    }
    const deny = this.#applying(alone, (other) => !isAllow(other)).find((other) =>
      this.#covers(other, rule),
    );
    const isOwn =
      deny ?? (!this.subject.enforced || this.#find({ rule, allowedBy: upload }) === undefined);
    const by = deny ? nameOf(deny, rule) : isOwn ? 'a Deny' : 'a Deny, here or in the ceiling,';
    this.#warn(
      'never-applies',
      rule,
      `This statement never grants anything: ${by} refuses all that it allows.`,
      alone,
    );
  }

  #checkCovered(rule: Rule, witness: AccessRequest): void {
    const cover = this.#applying(
      witness,
      (other) =>
        other !== rule &&
        isAllow(other) === isAllow(rule) &&
        !this.#idle.has(other) &&
        !this.subject.skipped.has(other),
    ).find((other) => this.#covers(other, rule));
    if (cover)
      this.#warn(
        'redundant',
        rule,
        `This statement changes nothing: ${nameOf(cover, rule)} covers all that it does.`,
        witness,
      );
  }

  #covers(other: Rule, rule: Rule): boolean {
    return this.#find({ rule, unless: other }) === undefined;
  }

  /** The upload's statements that apply to a request. Only these can cover the one that it was found for. */
  #applying(request: AccessRequest, isWanted: (rule: Rule) => boolean): Rule[] {
    const { upload, paths, budget } = this.subject;
    const actions = this.#actions.classOf(request.action);
    const replay = new Replay(request, paths, budget);
    return actions.rules.filter(
      (rule) => this.#rules.has(rule) && isWanted(rule) && replay.applies(rule, upload),
    );
  }

  /** `undefined` is the proof that no request meets the goal. */
  #find(
    goal: Goal & { readonly rule: Rule },
    isLikely = false,
  ): AccessRequest | typeof CUT_SHORT | undefined {
    let isProved = true;
    const classes = this.#classes(goal);
    for (let next = classes.next(); ; next = classes.next()) {
      if (next.done) return isProved && next.value ? undefined : CUT_SHORT;
      const answer = this.#search.find(next.value, goal, { share: SHARE, isLikely });
      if (answer !== CUT_SHORT && answer?.result === 'found') return answer.request;
      this.subject.budget.spend(1);
      isProved &&= answer === undefined;
    }
  }

  /** One action of the statement, which nearly always settles it, and then all. It ends on whether they were all. */
  *#classes({
    rule,
    unless,
    allowedBy,
    alsoAllowedBy,
  }: Goal & { readonly rule: Rule }): Generator<ActionClass, boolean> {
    const { catalog, budget } = this.subject;
    const { negated, values } = rule.statement.action;
    const known = negated ? undefined : catalog?.actionsMatching(values[0]!, budget)[0];
    if (known) yield this.#classOf(known.name, known);
    else if (!negated && !catalog) yield this.#classOf(values[0]!.replace(/[*?]/g, 'x'));
    const rivals = [
      ...(unless ? [unless] : []),
      ...(allowedBy ? this.#denies : []),
      ...(alsoAllowedBy ? rulesOf(alsoAllowedBy) : []),
    ];
    budget.spend(
      INDEX_STEPS *
        [rule, ...rivals].reduce((sum, { statement }) => sum + statement.action.values.length, 0),
    );
    const actions = new Actions(
      [rule, ...rivals],
      (one) => one === rule || (one !== unless && isAllow(one)),
      budget,
    );
    yield* actions.classes([{ rule, patterns: values }], catalog);
    return actions.isComplete;
  }

  /** Many statements may share an action, and classifying it costs a step for each of them. */
  #classOf(action: string, known?: KnownAction): ActionClass {
    const found = this.#classesByAction.get(action) ?? this.#actions.classOf(action, known);
    this.#classesByAction.set(action, found);
    return found;
  }

  #warn(
    code: 'never-applies' | 'redundant',
    rule: Rule,
    message: string,
    request?: AccessRequest,
  ): void {
    const { levels, catalog } = this.subject;
    const severity = levels[code] ?? 'warning';
    this.#idle.add(rule);
    if (severity === 'off') return;
    const example =
      request && (catalog ? request : { ...request, action: spellAction(request.action, rule) });
    this.findings.push(findingAt(rule, { severity, code, message, example }));
  }
}
