import { readFileSync } from 'node:fs';
import PBAC, { formatExplanation } from 'pbac-engine';

const read = (name) =>
  JSON.parse(readFileSync(new URL(`policies/${name}.json`, import.meta.url), 'utf8'));
const ana = new PBAC([read('documents'), read('office-only')]).with({
  context: { user: { id: 'ana' } },
});

const fromAddress = (IpAddress) => ({ doc: { owner: 'ana' }, req: { IpAddress } });
const requests = [
  ['Ana edits her own document', 'doc:edit', { doc: { owner: 'ana' } }],
  ["She edits Bo's", 'doc:edit', { doc: { owner: 'bo' } }],
  ['She deletes her own, from the office', 'doc:delete', fromAddress('192.0.2.7')],
  ['The same, from elsewhere', 'doc:delete', fromAddress('198.51.100.9')],
  ['The same, with garbage for an address', 'doc:delete', fromAddress('unknown')],
];

for (const [story, action, context] of requests) {
  console.log(
    `# ${story}\n${formatExplanation(ana.explain({ action, resource: 'doc/1', context }))}\n`,
  );
}
