import { directoryContract } from './directory.js';
import { storeContract } from './store.js';

let places = 0;

/** What every store must pass. `storeAt(prefix)` opens a store, and one prefix is one place. */
export function contract(storeAt) {
  const fresh = () => {
    const prefix = `place_${++places}`;
    return () => storeAt(prefix);
  };
  storeContract(fresh);
  directoryContract(fresh);
}
