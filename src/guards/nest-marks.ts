// Keeps what `@Can` and `@Public` say, and finds the rules of a route.

export type Rule = Record<string, unknown>;
export const PUBLIC = 'public';
type Mark = Rule | typeof PUBLIC;

interface Controller {
  readonly prototype: object;
}

interface Handler {
  readonly name: string;
}

/** The name under which the marks of a class, or of a function as such, are kept. */
const ITSELF = Symbol('itself');
const marks = new WeakMap<object, Map<PropertyKey, Mark[]>>();

function marksOn(holder: object, name: PropertyKey): readonly Mark[] {
  return marks.get(holder)?.get(name) ?? [];
}

function add(holder: object, name: PropertyKey, mark: Mark): void {
  // Decorators run from the bottom up, and rules are checked from the top down.
  const all = [mark, ...marksOn(holder, name)];
  if (all.includes(PUBLIC) && all.some((one) => one !== PUBLIC))
    throw new TypeError('@Can and @Public cannot stand on the same class or method.');
  marks.set(holder, (marks.get(holder) ?? new Map<PropertyKey, Mark[]>()).set(name, all));
}

export function putMark(mark: Mark, target: object, name?: PropertyKey, method?: unknown): void {
  if (name === undefined) return add((target as Controller).prototype, ITSELF, mark);
  if (typeof method !== 'function')
    throw new TypeError('@Can and @Public are for classes and methods.');
  // The name outlasts a decorator that wraps the method, and the function a mixin that copies it.
  add(target, name, mark);
  add(method, ITSELF, mark);
}

/**
 * The rules that must all allow a call: none for a public route, and `undefined` for a route
 * without a mark. `@Public` lifts what its method or class inherits, and on a method also the rules
 * of the class that it stands in.
 */
export function rulesOf(controller: Controller, handler: Handler): readonly Rule[] | undefined {
  const prototypes = prototypesOf(controller);
  const names = namesOf(handler, prototypes);
  if (names.length === 0) return undefined;
  const onMethod = prototypes.map((one) => names.flatMap((name) => marksOn(one, name)));
  const home = prototypes.findIndex((one) => names.some((name) => Object.hasOwn(one, name)));
  onMethod[home]!.push(...marksOn(handler, ITSELF));
  const isMethodPublic = onMethod[home]!.includes(PUBLIC);
  const classes = isMethodPublic ? prototypes.slice(0, home) : prototypes;
  const onClass = classes.map((one) => marksOn(one, ITSELF));
  const rules = new Set([...rulesUpToPublic(onClass), ...rulesUpToPublic(onMethod)]);
  const isMarked = rules.size > 0 || isMethodPublic || onClass.flat().includes(PUBLIC);
  return isMarked ? [...rules] : undefined;
}

/** Whether `@Can` stands on the very method that the class has under this name. */
export function hasOwnRule(controller: Controller, name: string): boolean {
  const home = prototypesOf(controller).find((one) => Object.hasOwn(one, name));
  return home !== undefined && marksOn(home, name).some((mark) => mark !== PUBLIC);
}

/** Whether `@Can` stands on the class, or on a base class whose rules it keeps. */
export function hasClassRule(controller: Controller): boolean {
  return rulesUpToPublic(prototypesOf(controller).map((one) => marksOn(one, ITSELF))).length > 0;
}

/** The levels run from a class to its ancestors, and the rules the other way. */
function rulesUpToPublic(levels: readonly (readonly Mark[])[]): Rule[] {
  const last = levels.findIndex((level) => level.includes(PUBLIC));
  const counted = last < 0 ? levels : levels.slice(0, last + 1);
  return counted
    .toReversed()
    .flat()
    .filter((mark) => mark !== PUBLIC);
}

export function prototypesOf({ prototype }: Controller): object[] {
  const prototypes: object[] = [];
  for (let one: object | null = prototype; one; one = Reflect.getPrototypeOf(one))
    prototypes.push(one);
  return prototypes;
}

/** Nest gives only the function. If that is a bound copy or a proxy, its name has to do. */
function namesOf(handler: Handler, prototypes: readonly object[]): PropertyKey[] {
  const entries = prototypes.flatMap((one) =>
    Object.entries(Object.getOwnPropertyDescriptors(one)),
  );
  const same = entries.filter(([, { value }]) => value === handler);
  const found =
    same.length > 0
      ? same
      : entries.filter(([name]) => name === handler.name.replace(/^bound /, ''));
  return [...new Set(found.map(([name]) => name))];
}
