import { configDefaults, defineConfig } from 'vitest/config';

// Each of these needs more than `npm ci` installs, or takes minutes, and has its own script.
const SUITES = ['services', 'browser', 'package'];

const project = (name, include, exclude = []) => ({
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
    projects: [
      project(
        'unit',
        ['test/**/*.test.ts'],
        SUITES.map((suite) => `test/${suite}/**`),
      ),
      ...SUITES.map((suite) => project(suite, [`test/${suite}/**/*.test.ts`])),
    ],
  },
});
