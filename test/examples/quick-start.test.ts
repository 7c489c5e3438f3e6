import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { ROOT } from '../support/doc-examples.js';

test('the quick start prints each story with its decision and reason', () => {
  const options = { cwd: ROOT, encoding: 'utf8' };
  const printed = execFileSync(process.execPath, ['examples/quick-start.js'], options);
  const stories = printed.trim().split('\n\n');

  expect(stories.map((story) => story.split('\n').slice(0, 2))).toEqual([
    ['# Ana edits her own document', 'Allowed: "doc:edit" on "doc/1"'],
    ["# She edits Bo's", 'Denied: "doc:edit" on "doc/1", because no Allow applies'],
    ['# She deletes her own, from the office', 'Allowed: "doc:delete" on "doc/1"'],
    ['# The same, from elsewhere', 'Denied: "doc:delete" on "doc/1", because a Deny applies'],
    [
      '# The same, with garbage for an address',
      'Denied: "doc:delete" on "doc/1", because a Deny applies',
    ],
  ]);
  expect(stories[3]).not.toContain('unreadable');
  expect(stories[4]).toContain('NotIpAddress "req:IpAddress": unreadable');
});
