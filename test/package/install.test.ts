// Installs the package as a user would, outside the checkout.
import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { rolldown } from 'rolldown';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { ENTRY_POINTS, specifierOf } from '../../scripts/entry-points.js';
import { compile, filesIn, FIXTURES, surprisesIn } from '../model/types/compile.js';
import { oldPeers } from './old-peers.js';
import { runtimes } from './runtimes.js';
import { ROOT } from '../support/doc-examples.js';

const MINUTES = 60_000;
const folder = mkdtempSync(join(tmpdir(), 'pbac-package-'));
const bin = (name, owner = 'test/package') => join(ROOT, owner, 'node_modules/.bin', name);
let tarball;

function run(cwd, command, ...args) {
  try {
    return execFileSync(command, args, { cwd, encoding: 'utf8', stdio: 'pipe' }).trim();
  } catch (error) {
    throw new Error(`${error.message}\n${error.stdout}`, { cause: error });
  }
}

function install(name, ...specifiers) {
  const app = join(folder, name);
  mkdirSync(app);
  writeFileSync(join(app, 'package.json'), '{ "private": true }');
  run(app, join(ROOT, '.ci/retry'), 'npm', 'install', '--prefer-offline', ...specifiers);
  return app;
}

beforeAll(() => {
  run(ROOT, 'npm', 'pack', '--pack-destination', folder);
  tarball = join(
    folder,
    `pbac-engine-${JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8')).version}.tgz`,
  );
}, 5 * MINUTES);
afterAll(() => rmSync(folder, { recursive: true }));

test('publint and arethetypeswrong find nothing', () => {
  expect(run(ROOT, bin('publint'), 'run', tarball, '--strict')).not.toMatch(/Errors:|Warnings:/);
  expect(run(ROOT, bin('attw'), tarball)).toContain('No problems found');
});

test('it stands in for pbac under that name', () => {
  const app = install('alias', `pbac@file:${tarball}`);
  cpSync(join(ROOT, 'test/compatibility/fixtures/old-program.cjs'), join(app, 'main.cjs'));
  expect(run(app, 'node', 'main.cjs', 'pbac')).toBe(
    run(ROOT, 'node', 'test/compatibility/fixtures/old-program.cjs', 'pbac'),
  );
});

describe('beside old versions of its peers', () =>
  oldPeers({ run, install: (...peers) => install('peers', ...peers, tarball) }));

describe('alone', () => {
  let app;
  beforeAll(() => void (app = install('alone', tarball)), 5 * MINUTES);

  test('it takes at most 16 MB on disk, and has the licences of what is built in', () => {
    expect(parseInt(run(app, 'du', '-sk', 'node_modules'))).toBeLessThan(16_000);
    const licences = readFileSync(join(app, 'node_modules/pbac-engine/dist/LICENSES.txt'), 'utf8');
    for (const name of ['date-fns', 'micromatch'])
      expect(licences).toMatch(new RegExp(`^${name} .*\\s+.*MIT`, 'm'));
  });

  runtimes(() => app);
});

const POLICY = `{ Statement: { Effect: 'Allow', Action: 'a', Condition: { DateLessThan: { now: '2030' }, IpAddress: { ip: '::1' } } } }`;
const DECIDE = `console.log(new PBAC(validatePolicy(JSON.stringify(${POLICY})).policy).evaluate({ action: 'a', context: { now: 0, ip: '::1' } }));`;
const TYPED = `const catalog = defineCatalog({ actions: { a: {} } });
const policy: PolicyDocument = ${POLICY};
const pbac: PBAC<'a'> = new PBAC(policy, { catalog, conditions: { Prefix: (text: string, prefix: string) => text.startsWith(prefix) } }).with({});
export const general: PBAC = pbac;
interface Who { User: number; Role: string[] }
declare const principal: Who;
pbac.with({ principal }).evaluate({ action: 'a', principal });
new PBAC(policy, { onDecision: ({ request }) => request.context?.user });
// @ts-expect-error: not in the catalog.
pbac.evaluate({ action: 'b' });
`;
// The others load a framework, which a user would have installed.
const STANDALONE = Object.keys(ENTRY_POINTS)
  .filter((name) => !['react', 'graphql', 'grpc', 'nest'].includes(name))
  .map(specifierOf);

describe.each([
  ['a tarball', () => tarball],
  ['a git URL', () => `git+${pathToFileURL(ROOT).href}#${run(ROOT, 'git', 'rev-parse', 'HEAD')}`],
])('installed from %s', (name, specifier) => {
  let app;
  const node = (type, code) =>
    run(app, 'node', '--disallow-code-generation-from-strings', `--input-type=${type}`, '-e', code);
  beforeAll(
    () => void (app = install(name.replaceAll(' ', '-'), specifier(), '@types/node@20')),
    20 * MINUTES,
  );

  test('it decides by import and by require, without generating code', () => {
    expect(node('module', `import PBAC, { validatePolicy } from 'pbac-engine'; ${DECIDE}`)).toBe(
      'true',
    );
    expect(
      node(
        'commonjs',
        `const PBAC = require('pbac-engine'); const { validatePolicy } = PBAC; ${DECIDE}`,
      ),
    ).toBe('true');
  });

  test('import and require give the same things, for each entry point', () => {
    const differing = `(await Promise.all(${JSON.stringify(STANDALONE)}.map(async (id) => Object.entries(await import(id)).filter(([name, value]) => require(id)[name] !== value)))).flat()`;
    expect(node('commonjs', `(async () => console.log(JSON.stringify(${differing})))()`)).toBe(
      '[]',
    );
  });

  test("the main entry point loads no other entry point's dependencies", () => {
    const loaded = node(
      'commonjs',
      `require('pbac-engine'); console.log(Object.keys(require.cache).join())`,
    );
    expect([...new Set(loaded.match(/(?<=node_modules\/)[^/]+/g))].sort()).toEqual([
      'fastest-levenshtein',
      'ipaddr.js',
      'pbac-engine',
    ]);
  });

  test('the types hold, by import and by require', () => {
    const others = STANDALONE.filter((id) => id.includes('/') && !/express|fastify|koa/.test(id))
      .map((id, index) => `export * as entry${index} from '${id}';\n`)
      .join('');
    writeFileSync(
      join(app, 'a.mts'),
      `import PBAC, { defineCatalog, type PolicyDocument } from 'pbac-engine';\n${TYPED}${others}`,
    );
    writeFileSync(
      join(app, 'b.cts'),
      `import PBAC = require('pbac-engine');\nimport { defineCatalog, type PolicyDocument } from 'pbac-engine';\n${TYPED}${others}`,
    );
    expect(
      run(
        app,
        bin('tsc', '.'),
        '--noEmit',
        '--strict',
        '--module',
        'node16',
        '--target',
        'es2022',
        '--types',
        'node',
        'a.mts',
        'b.cts',
      ),
    ).toBe('');
  });

  test('its declarations compile on TypeScript 5.0', () => {
    const ts = createRequire(import.meta.url)('typescript5');
    const imports = Object.keys(ENTRY_POINTS).map((id) => `import '${specifierOf(id)}';`);
    const files = ['old.mts', 'old.cts'].map((file) => join(app, file));
    for (const file of files)
      writeFileSync(
        file,
        `import { PBAC, defineCatalog, type PolicyDocument } from 'pbac-engine';\n${TYPED}${imports.join('\n')}`,
      );
    const settings = {
      strict: true,
      module: 'node16',
      target: 'es2022',
      typeRoots: ['node_modules/@types'],
    };
    const program = ts.createProgram(
      files,
      ts.convertCompilerOptionsFromJson(settings, app).options,
    );
    const own = program
      .getSourceFiles()
      .filter(({ fileName }) => /pbac-engine\/|old\.[mc]ts$/.test(fileName));
    const faults = own
      .flatMap((file) => [
        ...program.getSyntacticDiagnostics(file),
        ...program.getSemanticDiagnostics(file),
      ])
      .map(
        ({ file, messageText }) =>
          `${file.fileName}: ${ts.flattenDiagnosticMessageText(messageText, ' ')}`,
      );
    expect(own.length).toBeGreaterThan(imports.length);
    // The frameworks are not installed.
    expect(
      faults.filter((fault) => !/(find module|in augmentation, module) '[^.]/.test(fault)),
    ).toEqual([]);
  });

  // Only an installed package shows whether a project's own declarations can name the model's types.
  test.each([
    ['typescript', 'module'],
    ['typescript', 'commonjs'],
    ['typescript5', 'module'],
    ['typescript5', 'commonjs'],
  ])('a model has its types with %s, in a project of the type %s', (compiler, type) => {
    const project = join(app, `model-${compiler}-${type}`);
    cpSync(FIXTURES, project, { recursive: true });
    writeFileSync(join(project, 'package.json'), JSON.stringify({ type }));
    const ts = createRequire(import.meta.url)(compiler);
    for (const files of [filesIn(project), [join(project, 'only-model.ts')]]) {
      const lines = [...compile(ts, files).values()].flat();
      expect(surprisesIn(lines, { compareText: false })).toEqual([]);
    }
  });

  test('the command runs', () => {
    writeFileSync(join(app, 'policy.yaml'), 'Statement: { Effect: Allow, Action: a, Resource: b }');
    expect(
      run(app, 'node_modules/.bin/pbac', 'eval', 'policy.yaml', '--action', 'a', '--resource', 'b'),
    ).toContain('Allowed');
  });

  test.each(['browser', 'node'])('it can be bundled for the platform %s', async (platform) => {
    writeFileSync(
      join(app, 'app.mjs'),
      `import PBAC, { validatePolicy } from 'pbac-engine'; ${DECIDE}`,
    );
    const build = await rolldown({ input: join(app, 'app.mjs'), platform });
    const { output } = await build.write({ file: join(folder, 'bundle.mjs') });
    if (platform === 'browser') expect(output[0].imports).toEqual([]);
    expect(run(folder, 'node', '--disallow-code-generation-from-strings', 'bundle.mjs')).toBe(
      'true',
    );
  });
});
