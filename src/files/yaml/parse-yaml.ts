import { isScalar, type Document } from 'yaml';
import type { Limits } from '../../policy/limits.js';
import type { Findings } from '../../validate/findings.js';
import { stopAt, type Source } from '../../validate/source.js';
import { composeDocuments } from './compose.js';
import { listOf, TreeBuilder } from './tree.js';

/** Reads YAML as JSON data, within the limits. Several documents in one text are a list. */
export function parseYaml(text: string, limits: Limits, findings: Findings): Source {
  const builder = new TreeBuilder(text, limits, findings);
  const trees = composeDocuments(text, limits, findings)
    .filter((document) => !isBlank(document))
    .map((document) => builder.build(document.contents!));
  if (trees.length === 0) stopAt(findings, 'empty', [], 'The policy is empty.', 0);
  const root = trees.length === 1 ? trees[0]! : listOf(trees, 0);
  return {
    value: root.value,
    locate(path, part) {
      let tree = root;
      for (const step of path) {
        const member = tree.members?.get(step);
        if (!member) break;
        tree = member;
      }
      return part === 'key' ? (tree.keyOffset ?? tree.offset) : tree.offset;
    },
  };
}

/** What a `---` at the end of a file leaves. */
function isBlank({ contents }: Document.Parsed): boolean {
  return (
    !contents || (isScalar(contents) && !contents.tag && contents.range[0] === contents.range[1])
  );
}
