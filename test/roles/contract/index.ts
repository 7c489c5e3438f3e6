import { directoryContract } from './directory.js';
import { expiryContract } from './expiry.js';
import { largeContract } from './large.js';
import { operatorContract } from './operators.js';
import { orderContract } from './order.js';
import { quotaContract } from './quotas.js';
import { revocationContract } from './revocations.js';
import { storeContract } from './store.js';

let places = 0;

/**
 * What every store must pass. `storeAt(prefix)` opens a store, and one prefix is one place.
 * `isBrief` is for a further client or setting of a store that passes the whole suite elsewhere.
 */
export function contract(storeAt, { isBrief = false } = {}) {
  const fresh = () => {
    const prefix = `place_${++places}`;
    return () => storeAt(prefix);
  };
  storeContract(fresh);
  directoryContract(fresh);
  if (isBrief) return;
  orderContract(fresh);
  operatorContract(fresh);
  largeContract(fresh);
  expiryContract(fresh);
  revocationContract(fresh);
  quotaContract(fresh);
}
