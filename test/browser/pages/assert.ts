// Takes the place of `node:assert/strict` in doc examples. The test compares the pairs in Node.
const pairs = (globalThis.pairs = []);

export default {
  deepEqual: (actual, expected) => pairs.push([actual, expected]),
  rejects: (run, { name }) =>
    run().then(
      () => pairs.push(['no error', name]),
      (error) => pairs.push([error.name, name]),
    ),
};
