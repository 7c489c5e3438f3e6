// What the engine asks of a model while it decides one of the model's requests.
import { Unreadable } from '../../conditions/outcome.js';
import { isPlain } from '../../conditions/value-kind.js';
import { foldCase } from '../../conditions/values.js';
import { findKey } from '../engine/context.js';
import type { DeclaredKeys } from '../engine/context-reader.js';
import { KeyTable } from '../engine/entries.js';
import { ABSENT, type KeyValue } from '../engine/finding.js';
import type { Key } from '../policy/key.js';
import type { Attribute } from './schema/attribute.js';
import type { Schema } from './schema/schema.js';
import { MISSING, textOfId, typed, WRONG_TYPE } from './values.js';

const UNDECLARED = new Unreadable('undeclared');
/** A record's keys were checked when its request was built. Those of other resources are absent. */
const OF_RECORD = null;

const normalized = (name: string) => foldCase(name).replace(/[/.]/g, ':');

export function declaredKeysOf({ context, heads }: Schema): DeclaredKeys {
  const keys = new Map<string, Attribute | typeof OF_RECORD>();
  const add = (name: string, known: Attribute | typeof OF_RECORD) =>
    keys.set(name, known).set(normalized(name), known);
  for (const [head, attributes] of context)
    for (const attribute of attributes) add(`${head}:${attribute.name}`, attribute);
  for (const { head, resource } of heads.values()) {
    for (const { name } of [...resource.attributes, ...resource.lists])
      add(`${head}:${name}`, OF_RECORD);
    for (const list of resource.lists)
      for (const { name } of list.attributes) add(`${head}:${list.name}.${name}`, OF_RECORD);
  }
  const [time, userId, tenant] = ['req:CurrentTime', 'user:id', 'user:tenant'].map((name) =>
    keys.get(name),
  );

  // The application may pass its whole user. Guards give keys of their own under `req`, which stay readable.
  const ownHeads = new Set(Array.from(context.keys(), foldCase).filter((head) => head !== 'req'));

  function find({ fullName }: Key): Attribute | typeof OF_RECORD | undefined {
    const known = keys.get(fullName);
    return known === undefined ? keys.get(normalized(fullName)) : known;
  }

  return {
    has: (key) => find(key) !== undefined,
    check(key, value, reader) {
      const known = find(key);
      if (known === OF_RECORD) return value;
      if (known === undefined)
        return ownHeads.has(foldCase(key.head)) ? UNDECLARED : (value ?? UNDECLARED);
      if (value === undefined) {
        if (known === time) return new Date();
        return known.isOptional && findKey(key, reader) === ABSENT ? undefined : MISSING;
      }
      if (typeof value === 'object' && value instanceof Unreadable) return value;
      // A snapshot holds an empty object in place of a value of which policies test only the presence.
      if (isPlain(value) && reader.bound.some((context) => context instanceof KeyTable))
        return value;
      try {
        const checked = typed(known, value) as KeyValue;
        // A model need not say that its users or tenants have numbers as ids.
        const mayBeNumber = (known === userId || known === tenant) && known.type === 'string';
        return checked === WRONG_TYPE && mayBeNumber ? (textOfId(value) ?? checked) : checked;
      } catch {
        return WRONG_TYPE;
      }
    },
  };
}
