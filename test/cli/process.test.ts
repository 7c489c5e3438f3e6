import { readFileSync, rmSync } from 'node:fs';
import { describe, expect, onTestFinished, test } from 'vitest';
import { folderWith } from '../files/folder.js';
import { blocksOf, scratchFor } from '../support/doc-examples.js';
import { allow, deny, policy } from '../support/policies.js';
import { BIN, MANIFEST, shell } from './pbac.js';

const NASTY = '\x1b[2J\u009b\u202e\n';
const cwd = folderWith({
  'all.json': policy(allow()),
  'bad.json': policy(allow({ Effect: 'allow' })),
  'many.json': policy(...Array.from({ length: 3000 }, () => deny())),
  'plain.yaml': 'Statement: { Effect: Deny, Action: a, Resource: r }',
  [`nasty/${NASTY}.json`]: policy(deny({ Sid: NASTY, Resource: NASTY })),
  [`cases/${NASTY}.json`]: [{ name: NASTY, action: NASTY, expect: 'allow' }],
  'loaded.cjs': 'process.on("exit", () => console.error(Object.keys(require.cache).join()));',
});
const run = (line) => shell(cwd, line);

test('the built file is a script', () =>
  expect(readFileSync(BIN, 'utf8')).toMatch(/^#!\/usr\/bin\/env node\n/));

test.each([
  ['--version', `${MANIFEST.version}\n`],
  ['--help', expect.stringMatching(/^Usage: pbac <command>[^]*validate[^]*eval[^]*test/)],
  ['eval -h', expect.stringMatching(/^Usage: pbac eval[^]*--request <file> [^]*--catalog/)],
  ['help test', expect.stringMatching(/^Usage: pbac test/)],
])('%s exits 0', async (line, stdout) =>
  expect(await run(`pbac ${line}`)).toEqual({ code: 0, stdout, stderr: '' }),
);

test.each([
  ['', 'Start with a command'],
  ['validat all.json', 'Did you mean "validate"?'],
  ['validate', 'Name the policy files'],
  ['validate ""', 'A file name is empty'],
  ['validate all.json gone.json', 'Cannot read "gone.json": it does not exist'],
  ['validate all.json "*.yml"', 'No file matches "*.yml"'],
  ['validate all.json --catalogue c', 'Did you mean "--catalog"?'],
  ['validate all.json --constructor', 'Unknown option "--constructor"'],
  ['validate all.json --catalog --strict', '--catalog needs a value'],
  ['validate all.json --strict=false', '--strict takes no value'],
  ['validate all.json --format xml', 'text or json'],
  ['validate all.json --limit statments=1', 'Did you mean "statements"?'],
  ['validate all.json --limit statements=few', 'whole number'],
  ['validate all.json --warning allow-all', 'takes name=value'],
  ['validate all.json --warning allow-all=never', '"off", "warning" or "error"'],
  ['validate all.json --operator StringMatch', 'Did you mean "StringMatches"?'],
  ['eval all.json', 'Give the request'],
  ['eval all.json --action a --action b', '--action stands twice'],
  ['eval all.json --request - --resource r', 'leave out --resource'],
  ['eval - --request - <<< "action: a"', 'Only one input can be -'],
  ['eval plain.yaml --action a --boundary *.json', 'More than one file follows --boundary'],
  ['test all.json', '--cases'],
])('"pbac %s" is wrong use', async (line, words) => {
  const { code, stdout, stderr } = await run(`pbac ${line}`);
  expect([code, stdout, stderr]).toEqual([2, '', expect.stringContaining(words)]);
  expect(stderr).toMatch(/^pbac: .*\n(See .*\n)?$/);
});

test('endless input is refused', async () => {
  const { stdout } = await run('yes \'[\' | pbac validate -; echo "exit ${PIPESTATUS[1]}"');
  expect(stdout).toMatch(/larger than the limit of 1048576 bytes[^]*exit 1\n$/);
});

describe('output', () => {
  const long = 'pbac eval many.json --action a';

  test('arrives whole through a slow pipe', async () =>
    expect((await run(`${long} | (sleep 0.5; wc -l)`)).stdout.trim()).toBe('3001'));

  test('that nobody reads leaves the exit code as it is', async () => {
    expect(await run(`${long} | head -c 6`)).toEqual({ code: 1, stdout: 'Denied', stderr: '' });
    expect(await run('pbac validate all.json | true')).toEqual({ code: 0, stdout: '', stderr: '' });
  });

  test('that cannot be written is exit 2', async () =>
    expect(await run('pbac validate all.json 1< all.json')).toMatchObject({
      code: 2,
      stderr: expect.stringMatching(/^pbac: Cannot write.*\n$/),
    }));

  test.each([
    'validate nasty cases',
    "eval nasty --action $'\\e[2J'",
    'test nasty --cases cases',
    'test nasty --cases cases --format json',
    "validate $'\\e[2J'",
    "validate all.json $'--\\e[2J'",
  ])('of "%s" holds no control character', async (line) => {
    const { stdout } = await run(`pbac ${line} 2>&1`);
    expect(stdout).toContain('\\u001b[2J');
    expect(stdout).toMatch(/^[ -~\n]+$/);
    expect(stdout).not.toMatch(/^\.json/m);
  });

  test('as JSON still gives the true names', async () =>
    expect(JSON.parse((await run('pbac validate nasty --format json')).stdout).files).toEqual([
      { file: `nasty/${NASTY}.json`, valid: true },
    ]));
});

describe('colour', () => {
  // `script` gives the command a terminal. Its arguments differ between Linux and BSD.
  const onTerminal = (line) =>
    process.platform === 'linux'
      ? `SHELL=bash script -qec '${line}' /dev/null`
      : `script -q /dev/null bash -c '${line}' < /dev/null`;

  test.each([
    [onTerminal('pbac validate bad.json'), true],
    [onTerminal('pbac eval bad.json --action a > /dev/null'), true],
    [onTerminal('pbac validate bad.json | cat'), false],
    [onTerminal('pbac validate bad.json --format json'), false],
    [onTerminal('NO_COLOR=1 pbac validate bad.json'), false],
    [onTerminal('TERM=dumb pbac validate bad.json'), false],
    ['FORCE_COLOR=1 pbac validate bad.json', false],
  ])('%s: %s', async (line, isColored) => {
    const { stdout } = await run(line);
    expect(stdout).toContain('invalid-effect');
    expect(stdout.includes('\x1b[')).toBe(isColored);
  });
});

test.each([
  ['all.json', []],
  ['plain.yaml', ['yaml']],
  ["'a*.json' --operator StringMatches", ['micromatch', 're2js']],
])('"validate %s" loads only %j', async (line, expected) => {
  const { stderr } = await run(`NODE_OPTIONS='-r ./loaded.cjs' pbac validate ${line}`);
  const loaded = ['yaml', 'micromatch', 're2js'].filter((name) =>
    stderr.includes(`node_modules/${name}/`),
  );
  expect(loaded).toEqual(expected);
});

test.each(blocksOf('docs/cli.md').filter(({ language }) => language === 'console'))(
  'the command at line $line of docs/cli.md prints what it shows',
  async ({ page, code }) => {
    const folder = scratchFor(page);
    onTestFinished(() => rmSync(folder, { recursive: true }));
    const [, line, output] = /^\$ npx (.*)\n([^]*)/.exec(code);
    expect((await shell(folder, `${line} 2>&1`)).stdout).toBe(output);
  },
);
