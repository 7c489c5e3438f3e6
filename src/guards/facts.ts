import { Unreadable } from '../../conditions/outcome.js';

let heldTime: number | undefined;

/** It stands still until the next microtask, so that all conditions of a decision see one time. */
function now(): number {
  if (heldTime === undefined) {
    heldTime = Date.now();
    void Promise.resolve().then(() => (heldTime = undefined));
  }
  return heldTime;
}

/** The keys under `req`. A transport leaves out those that it lacks. */
export interface Facts {
  CurrentTime: Date;
  IpAddress?: string | Unreadable;
  Method?: string;
  Path?: string | Unreadable;
  SecureTransport?: boolean;
}

/** The context that holds them. */
export interface Transport {
  req: Facts;
}

/** The engine reads these more slowly than a plain object, so only handlers get them. */
class RunningFacts implements Facts {
  declare IpAddress?: string | Unreadable;
  declare Method?: string;
  declare Path?: string | Unreadable;
  declare SecureTransport?: boolean;

  constructor({ IpAddress, Method, Path, SecureTransport }: Facts) {
    if (IpAddress !== undefined) this.IpAddress = IpAddress;
    if (Method !== undefined) this.Method = Method;
    if (Path !== undefined) this.Path = Path;
    if (SecureTransport !== undefined) this.SecureTransport = SecureTransport;
  }

  get CurrentTime(): Date {
    return new Date(now());
  }
}

/** A stream or a long job keeps its engine, and a grant must still run out on time. */
export function startClock(transport: Transport): void {
  if (!(transport.req instanceof RunningFacts)) transport.req = new RunningFacts(transport.req);
}

const NO_ADDRESS = /* @__PURE__ */ new Unreadable('unreachable');

/** A closed socket has no address. An absent key would disarm a Deny, and an unreadable one arms it. */
export function knownAddress(address: unknown): string | Unreadable {
  return typeof address === 'string' && address !== '' ? address : NO_ADDRESS;
}
