import { configDefaults, defineConfig } from 'vitest/config';

// Each of these is slow, or needs heavy packages or a server, and has its own script. `unit` is all the rest.
const SUITES = {
  saas: ['test/{analysis,review,roles,editor,admin}/**/*.test.ts'],
  values: ['test/values/**/*.test.ts'],
  guards: ['test/guards/**/*.test.ts'],
  databases: ['test/databases/**/*.test.ts', 'test/query/**/*.test.ts'],
  services: ['test/services/**/*.test.ts'],
  browser: ['test/browser/**/*.test.ts'],
  docs: ['test/docs.test.ts', 'test/examples/**/*.test.ts'],
  releases: ['test/releases/**/*.test.ts'],
  package: ['test/package/**/*.test.ts'],
};

const project = (name, include, exclude = []) => ({
  // Vite would take graphql's ES modules, a second copy beside the one that Node gives to libraries.
  resolve: { alias: [{ find: /^graphql$/, replacement: 'graphql/index.js' }] },
  test: {
    name,
    include,
    exclude: [...configDefaults.exclude, ...exclude],
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});

export default defineConfig({
  test: {
    // By default one core is left free, which is half of a small machine.
    maxWorkers: '100%',
    projects: [
      project('unit', ['test/**/*.test.ts'], Object.values(SUITES).flat()),
      ...Object.entries(SUITES).map(([name, include]) => project(name, include)),
    ],
  },
});
