// A checked model definition. All other parts of the model are derived from it.
import type { Conditions } from '../../../conditions/registry.js';
import { foldCase, isRecord } from '../../../conditions/values.js';
import { checkOptionNames, readFlag } from '../../policy/options.js';
import { describe, didYouMean, quote } from '../../policy/wording.js';
import type { AttributeDefinitions, ModelDefinition, Naming } from '../definition.js';
import { readAttributes, type Attribute } from './attribute.js';
import { checkName, readNaming } from './names.js';
import { allIn, reachOf, type Reach } from './reach.js';
import { faultIn, readResource, type ResourceAction } from './resource.js';
import { refuseRecordsAsField, refuseSharedColumns } from './slips.js';

export interface Action extends ResourceAction {
  readonly reach: Reach;
}

const SETTINGS = [
  'resources',
  'context',
  'naming',
  'optionalMayBeMissing',
  'exactCollation',
  'operators',
];

// The console gives the first of these, and the guard for GraphQL binds the others.
const RESERVED_HEADS = ['pbac', 'args', 'parent'];

// A directory binds `null` for an anonymous caller, and outside a tenant.
const BUILT_IN: Readonly<Record<string, AttributeDefinitions>> = {
  user: { id: 'string?', tenant: 'string?', roles: 'string[]' },
  req: { CurrentTime: { type: 'date', label: 'time' } },
};

export class Schema {
  /** By the resource's name. */
  readonly reaches = new Map<string, Reach>();
  readonly actions = new Map<string, Action>();
  /** The keys that no record gives, by their first part. */
  readonly context: ReadonlyMap<string, readonly Attribute[]>;
  /** For each first part of records' keys, in lower case: one reach that gives those keys. */
  readonly heads = new Map<string, Reach>();
  readonly naming: Naming;
  readonly optionalMayBeMissing: boolean;
  readonly exactCollation: boolean | undefined;
  readonly operators: Conditions;

  constructor(definition: ModelDefinition) {
    checkOptionNames(definition, SETTINGS, 'model setting');
    const { resources, context = {}, exactCollation } = definition;
    if (!isRecord(resources) || !isRecord(context))
      throw new TypeError('A model\'s "resources" and "context" must be objects.');
    this.context = readContext(context);
    this.naming = readNaming(definition.naming);
    this.optionalMayBeMissing = readFlag(definition.optionalMayBeMissing, 'optionalMayBeMissing');
    this.exactCollation = exactCollation && readFlag(exactCollation, 'exactCollation');
    this.operators = definition.operators ?? {};
    const read = new Map(
      Object.entries(resources).map(([name, one]) => {
        checkName(name, 'A resource');
        return [name, readResource(name, one)];
      }),
    );
    for (const [name, resource] of read) this.reaches.set(name, reachOf(resource, read));
    for (const resource of read.values()) {
      refuseSharedColumns(resource, this.naming);
      for (const { target } of resource.links) refuseRecordsAsField(resource, read.get(target)!);
    }
    const roots = [...this.reaches.values()];
    for (const reach of [...roots, ...roots.flatMap(allIn)]) this.#addHead(reach);
    for (const reach of roots)
      for (const action of reach.resource.actions)
        this.actions.set(action.name, { ...action, reach });
  }

  /** @throws {TypeError} for an unknown one, which would match an Allow's wildcard and miss every Deny. */
  action(name: string): Action {
    return this.actions.get(name) ?? refuseUnknown('action', name, this.actions);
  }

  reach(resource: string): Reach {
    return this.reaches.get(resource) ?? refuseUnknown('resource', resource, this.reaches);
  }

  /** A key must mean the same in every statement, whichever action reads it. */
  #addHead(reach: Reach): void {
    const { head, resource, link } = reach;
    const folded = foldCase(head);
    const cure = link
      ? `Give the relation ${quote(link.name)} another name for its keys with "as".`
      : 'Give it another name, and set its "table".';
    if (
      RESERVED_HEADS.includes(folded) ||
      [...this.context.keys()].some((name) => foldCase(name) === folded)
    )
      throw faultIn(
        resource.name,
        `cannot have the keys "${head}:*", which are the context's. ${cure}`,
      );
    const other = this.heads.get(folded);
    if (!other) this.heads.set(folded, reach);
    else if (other.resource !== resource || other.head !== head)
      throw faultIn(
        resource.name,
        `cannot have the keys "${head}:*", which are those of ${quote(other.resource.name)}. ${cure}`,
      );
  }
}

function readContext(
  given: Readonly<Record<string, AttributeDefinitions>>,
): Map<string, Attribute[]> {
  return new Map(
    Object.keys({ ...BUILT_IN, ...given }).map((head) => {
      checkName(head, 'A part of the context');
      const own = readAttributes(given[head] ?? {}, head);
      const builtIn = readAttributes(BUILT_IN[head] ?? {}, head);
      return [head, [...new Map([...builtIn, ...own].map((one) => [one.name, one])).values()]];
    }),
  );
}

function refuseUnknown(noun: string, name: unknown, known: ReadonlyMap<string, unknown>): never {
  const hint = typeof name === 'string' ? didYouMean(name, [...known.keys()]) : '';
  throw new TypeError(`The model has no ${noun} ${describe(name)}.${hint}`);
}
