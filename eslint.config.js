import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import tseslint from 'typescript-eslint';

const ROOMS = ['roles', 'guards', 'query', 'analysis', 'client', 'files'];
const MAIN = ['index', 'pbac', 'create-engine', 'bound-engine', 'narrow', 'prebuilt-boundary'];

/** From the top down. A layer imports only from those below it, and no room from another. */
const LAYERS = [
  ['cli'],
  ['model'],
  ['admin'],
  ['editor'],
  ['review'],
  ROOMS,
  ['fields'],
  MAIN,
  ['validate'],
  ['engine'],
  ['policy'],
];

function layering(files, banned, { portable }) {
  const patterns = [
    { regex: banned, message: 'Imports run only downward: see docs/architecture.md.' },
  ];
  if (portable) patterns.push({ regex: '^node:', message: 'This code also runs in browsers.' });
  const rules = { 'no-restricted-imports': ['error', { patterns }] };
  if (portable) rules['no-restricted-globals'] = ['error', 'Buffer', 'process'];
  return { files, rules };
}

const layerRules = LAYERS.flatMap((layer, depth) => {
  const above = LAYERS.slice(0, depth).flat();
  if (layer === MAIN) {
    return [layering(['src/*.ts'], `^\\./(${above.join('|')})/`, { portable: true })];
  }
  return layer.map((name) => {
    // Two places have a folder `model` of their own, and import it by the same path.
    const hasOwnModel = ['editor', 'analysis'].includes(name);
    const banned = [...above, ...layer].filter(
      (other) => other !== name && !(hasOwnModel && other === 'model'),
    );
    const portable = !['cli', 'admin', 'files', 'guards'].includes(name);
    return layering([`src/${name}/**`], `^(\\.\\./)+(${banned.join('|')})(/|\\.js$)`, { portable });
  });
});

export default defineConfig(
  { ignores: ['dist', 'coverage', '**/.scratch', '**/*.generated.js', 'examples/tasks/generated'] },
  js.configs.recommended,
  {
    languageOptions: { globals: globals.node },
    rules: { eqeqeq: ['error', 'smart'], 'no-eval': 'error', 'no-new-func': 'error' },
  },
  { files: ['**/*.ts'], extends: [tseslint.configs.recommended] },
  {
    files: ['src/**/*.ts', 'conditions/**/*.ts'],
    extends: [tseslint.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-module-boundary-types': 'error',
      '@typescript-eslint/unbound-method': 'off',
      '@typescript-eslint/no-unused-vars': ['error', { ignoreRestSiblings: true }],
      '@typescript-eslint/only-throw-error': ['error', { allow: ['LimitReached'] }],
    },
  },
  layerRules,
  layering(['conditions/**'], '^\\.\\./', { portable: true }),
);
