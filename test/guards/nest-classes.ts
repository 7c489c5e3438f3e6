import 'reflect-metadata';

/**
 * Makes a class, and applies decorators as the compiler does. `methods` gives each method its
 * decorators, and `bodyOf(name)` its function.
 */
export function decorated(decorators, methods, bodyOf, Base = Object) {
  class Own extends Base {}
  for (const [name, own] of Object.entries(methods)) {
    const descriptor = { value: bodyOf(name), configurable: true, writable: true };
    Object.defineProperty(
      Own.prototype,
      name,
      Reflect.decorate(own, Own.prototype, name, descriptor),
    );
  }
  return Reflect.decorate(decorators, Own);
}
