import { join } from 'node:path';
import ts from 'typescript';
import { expect, it } from 'vitest';
import { FIXTURES } from './compile.js';

const FILE = join(FIXTURES, 'unsaved.ts');
const HEAD = `import { defineModel, type Access } from 'pbac-engine/model';
import { model, type Task } from './tasks.js';
declare const me: Access<typeof model>;
declare const task: Task;
`;

let text = '';
const service = ts.createLanguageService({
  ...ts.sys,
  useCaseSensitiveFileNames: () => true,
  getCompilationSettings: () => ({ strict: true, module: ts.ModuleKind.NodeNext, types: [] }),
  getDefaultLibFileName: ts.getDefaultLibFilePath,
  getScriptFileNames: () => [FILE],
  getScriptVersion: (file) => (file === FILE ? text : ''),
  getScriptSnapshot: (file) =>
    ts.ScriptSnapshot.fromString(file === FILE ? text : ts.sys.readFile(file)),
});

it.each([
  ["me.can('|', task)", 'task:read'],
  ["me.can('task:read', task, '|')", 'budget'],
  ["me.assertWrite('|', task, {})", 'task:update'],
  ["model.request('|', task)", 'task:read'],
  ['model.policy({ | })', 'Effect'],
  ["model.policy([{ Effect: 'Allow', Action: '|' }])", 'task:read'],
  ["model.policy({ Effect: 'Allow', Action: 'task:read', Field: ['|'] })", 'budget'],
  ["model.policy({ Effect: 'Allow', Action: '*', Condition: { | } })", 'StringEquals'],
  [
    "model.policy({ Effect: 'Allow', Action: '*', Condition: { Bool: { | } } })",
    'task:confidential',
  ],
  ['model.policy([{ | }])', 'Effect'],
  ["model.policy([{ Effect: 'Allow', Action: '*', Condition: { '|': {} } }])", 'StringEquals'],
  [
    "model.policy([{ Effect: 'Allow', Action: '*', Condition: { Null: { '|': true } } }])",
    'user:id',
  ],
  ['defineModel({ | })', 'resources'],
  ['defineModel({ resources: { doc: { | } } })', 'attributes'],
  ["defineModel({ resources: { doc: { attributes: { id: '|' } } } })", 'uuid'],
])('an editor completes %s', (code, wanted) => {
  text = HEAD + code.replace('|', '');
  const completions = service.getCompletionsAtPosition(FILE, HEAD.length + code.indexOf('|'), {});
  expect(completions?.entries.map(({ name }) => name.replaceAll('"', ''))).toContain(wanted);
});
