// Copies what a model declares from a record and its relations into a context.
import { isLazy, isList } from '../../conditions/value-kind.js';
import { hasKeys } from '../engine/context.js';
import { readProperty } from '../engine/properties.js';
import { nameOfKind } from '../fields/values.js';
import { quote } from '../policy/wording.js';
import type { Attribute } from './schema/attribute.js';
import type { Reach } from './schema/reach.js';
import type { ToMany } from './schema/resource.js';
import { textOfId, typed, WRONG_TYPE } from './values.js';

type Values = Record<string, unknown>;

const EMPTY = {};
const NO_MEMBERS: readonly never[] = Object.freeze([]);

/** Whether something has added a property to `Object.prototype`, which every record would then seem to have. */
function isPrototypePolluted(): boolean {
  for (const name in EMPTY) return name !== undefined;
  return false;
}

/** Reads one record. Every declared value is read, so a forgotten relation fails whatever the policies are. */
export class RecordReader {
  readonly context: Record<string, Values> = {};
  /** The tenants that the record and its parents name. */
  readonly tenants: (string | null)[] = [];
  readonly #isPolluted = isPrototypePolluted();

  constructor(
    private readonly root: Reach,
    private readonly optionalMayBeMissing: boolean,
    /** The record is about to be created, so it has no id and no members yet. */
    private readonly isNew: boolean,
  ) {}

  /** Gives the text of the record's id, which is empty if a new record has none. */
  read(record: unknown): string {
    const { root } = this;
    const { name, id } = root.resource;
    if (!isObjectWithKeys(record)) {
      const hint = isLazy(record) ? ' Await it first.' : '';
      throw new TypeError(`Expected one ${name}, and got ${nameOfKind(record)}.${hint}`);
    }
    const given = this.#add(root, record)[id!.name];
    const text = given === null ? '' : textOfId(given);
    // Any other name for the record would get past a Deny on its resource.
    if (text !== undefined) return text;
    throw new TypeError(`The ${name}'s ${quote(id!.name)} is not of the type ${id!.type}.`);
  }

  #add(reach: Reach, record: Values): Values {
    const { attributes, lists, id, tenant } = reach.resource;
    const isNew = this.isNew && reach === this.root;
    const values: Values = (this.context[reach.head] = {});
    for (const attribute of attributes) {
      const value = this.#valueOf(record, attribute.name);
      values[attribute.name] =
        isNew && attribute === id && value == null
          ? null
          : this.#checked(value, attribute, record, reach, undefined);
    }
    for (const list of lists) {
      const members = this.#valueOf(record, list.name);
      values[list.name] =
        isNew && members === undefined ? NO_MEMBERS : this.#membersOf(members, list, reach);
    }
    if (tenant !== undefined && reach.isOwner) {
      const value = values[tenant.name];
      if (value !== null || !reach.mayBeNull) this.tenants.push(textOfId(value) ?? null);
    }
    for (const child of reach.children) this.#follow(child, record, reach, values);
    return values;
  }

  #follow(reach: Reach, holder: Values, from: Reach, values: Values): void {
    const { name, by, isOptional } = reach.link!;
    const target = this.#valueOf(holder, name);
    // The foreign key need not be an attribute. It is compared if the record has it.
    const key = by === name ? undefined : this.#valueOf(holder, by);
    if (isObjectWithKeys(target)) {
      const id = this.#add(reach, target)[reach.resource.id!.name];
      if (key === undefined || key === id || isSameId(key, id)) return;
    } else {
      const mayBeLeftOut =
        target === undefined &&
        (this.optionalMayBeMissing
          ? key == null && isSelected(holder, by)
          : key === null && this.isNew && values === this.context[this.root.head]);
      if (target !== null && !(isOptional && mayBeLeftOut)) throw this.#notLoaded(from, name);
      if (isOptional && key == null) return this.#addNull(reach);
    }
    const [relation, foreignKey] = [name, by].map((one) => quote([...from.path, one].join('.')));
    const fault =
      target === null && key == null
        ? 'is null'
        : `is not the ${reach.resource.name} that ${foreignKey} names`;
    throw new TypeError(`The ${this.root.head}'s ${relation} ${fault}.`);
  }

  #addNull({ head, resource, children }: Reach): void {
    const values: Values = (this.context[head] = {});
    for (const { name } of resource.attributes) values[name] = null;
    for (const { name } of resource.lists) values[name] = NO_MEMBERS;
    for (const child of children) this.#addNull(child);
  }

  #membersOf(members: unknown, list: ToMany, reach: Reach): unknown {
    if (!Array.isArray(members) && !isList(members)) {
      if (members === undefined || isLazy(members)) throw this.#notLoaded(reach, list.name);
      return WRONG_TYPE;
    }
    const copies: unknown[] = [];
    for (const member of members as Iterable<unknown>) {
      if (!isObjectWithKeys(member)) {
        copies.push(WRONG_TYPE);
        continue;
      }
      const values: Values = {};
      for (const attribute of list.attributes) {
        const value = this.#valueOf(member, attribute.name);
        values[attribute.name] = this.#checked(value, attribute, member, reach, list);
      }
      copies.push(values);
    }
    return copies;
  }

  #checked(
    value: unknown,
    attribute: Attribute,
    holder: Values,
    reach: Reach,
    list: ToMany | undefined,
  ): unknown {
    if (value !== undefined) return typed(attribute, value);
    const { name, isOptional } = attribute;
    if (isOptional && this.optionalMayBeMissing && isSelected(holder, name)) return null;
    const path = quote([...reach.path, ...(list ? [list.name] : []), name].join('.'));
    const cure =
      this.isNew && reach === this.root ? 'Give the value that will be stored' : 'Select it';
    throw new TypeError(
      `The ${this.root.head}'s ${path} is undefined. ${cure}${isOptional ? ', or null if it has none' : ''}.`,
    );
  }

  #valueOf(holder: Values, name: string): unknown {
    return this.#isPolluted ? readProperty(holder, name) : holder[name];
  }

  #notLoaded({ path }: Reach, name: string): TypeError {
    const { head } = this.root;
    return new TypeError(
      `The ${head}'s ${quote([...path, name].join('.'))} is not loaded. model.include(${quote(head)}) names all that a decision needs.`,
    );
  }
}

function isObjectWithKeys(value: unknown): value is Values {
  return hasKeys(value);
}

function isSameId(one: unknown, other: unknown): boolean {
  const text = textOfId(one);
  return text !== undefined && text === textOfId(other);
}

/** A Mongoose document can tell a field that its query left out from one that is empty. */
function isSelected(record: Values, name: string): boolean {
  const { isSelected } = record;
  return typeof isSelected !== 'function' || isSelected.call(record, name) !== false;
}
