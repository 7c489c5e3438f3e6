// Checks a record and its relations against the model, and puts what is declared into a context.
import { isLazy, isList } from '../../conditions/value-kind.js';
import { hasKeys } from '../engine/context.js';
import { isOrdinaryRecord } from '../engine/fast/find-holder.js';
import { readProperty } from '../engine/properties.js';
import { nameOfKind } from '../fields/values.js';
import { quote } from '../policy/wording.js';
import { isSelected } from './mongoose.js';
import { fitsAsItIs } from './sharing.js';
import type { Attribute } from './schema/attribute.js';
import type { Reach } from './schema/reach.js';
import type { Resource, ToMany } from './schema/resource.js';
import { textOfId, typed, WRONG_TYPE } from './values.js';

type Values = Readonly<Record<string, unknown>>;

export interface Reading {
  readonly optionalMayBeMissing: boolean;
  /** The record is about to be created, so it has no id and no members yet. */
  readonly isNew: boolean;
  /** An object whose values all fit may stand in the context itself: see `sharing.ts`. */
  readonly mayShare: boolean;
}

const EMPTY = {};

/** Whether something has added a property to `Object.prototype`, which every record would then seem to have. */
function isPrototypePolluted(): boolean {
  for (const name in EMPTY) return name !== undefined;
  return false;
}

export function checkIsRecord(record: unknown, { name }: Resource): asserts record is Values {
  if (isObjectWithKeys(record)) return;
  const hint = isLazy(record) ? ' Await it first.' : '';
  throw new TypeError(`Expected one ${name}, and got ${nameOfKind(record)}.${hint}`);
}

/** Reads one record. Every declared value is read, so a forgotten relation fails whatever the policies are. */
export class RecordReader {
  readonly context: Record<string, Values> = {};
  /** The tenants that the record and its parents name. */
  readonly tenants: (string | null)[] = [];
  readonly #isPolluted = isPrototypePolluted();

  constructor(
    private readonly root: Reach,
    private readonly reading: Reading,
  ) {}

  /** Gives the text of the record's id, which is empty if a new record has none. */
  read(record: unknown): string {
    const { root } = this;
    const { name, id } = root.resource;
    checkIsRecord(record, root.resource);
    const given = this.#add(root, record)[id!.name];
    const text = given === null ? '' : textOfId(given);
    // Any other name for the record would get past a Deny on its resource.
    if (text !== undefined) return text;
    throw new TypeError(`The ${name}'s ${quote(id!.name)} is not of the type ${id!.type}.`);
  }

  #add(reach: Reach, record: Values): Values {
    const { resource, children } = reach;
    const { tenant } = resource;
    const mayShare = this.reading.mayShare && !this.#isPolluted;
    const values = mayShare && fitsAsItIs(record, resource) ? record : this.#copy(record, reach);
    this.context[reach.head] = values;
    // A new record must not link to another tenant's either.
    if (
      tenant !== undefined &&
      (reach.isOwner || (this.reading.isNew && reach.path.length === 1))
    ) {
      const value = values[tenant.name];
      if (value !== null || !reach.mayBeNull) this.tenants.push(textOfId(value) ?? null);
    }
    for (let at = 0; at < children.length; at++) this.#follow(children[at]!, record, reach);
    return values;
  }

  #follow(reach: Reach, holder: Values, from: Reach): void {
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
        (this.reading.optionalMayBeMissing
          ? key == null && isSelected(holder, by)
          : key === null && this.#isNew(from));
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
    this.context[head] = resource.nothing;
    for (const child of children) this.#addNull(child);
  }

  #copy(record: Values, reach: Reach): Values {
    const { attributes, lists } = reach.resource;
    const values = this.#copyAttributes(record, attributes, reach, undefined);
    for (const list of lists) {
      const members = this.#valueOf(record, list.name);
      values[list.name] =
        members === undefined && this.#isNew(reach) ? [] : this.#copyMembers(members, list, reach);
    }
    return values;
  }

  #copyMembers(members: unknown, list: ToMany, reach: Reach): unknown {
    if (members === undefined || isLazy(members)) throw this.#notLoaded(reach, list.name);
    if (!isList(members)) return WRONG_TYPE;
    const copies: unknown[] = [];
    for (const member of members)
      copies.push(
        isObjectWithKeys(member)
          ? this.#copyAttributes(member, list.attributes, reach, list)
          : WRONG_TYPE,
      );
    return copies;
  }

  #copyAttributes(
    holder: Values,
    attributes: readonly Attribute[],
    reach: Reach,
    list: ToMany | undefined,
  ): Record<string, unknown> {
    const values: Record<string, unknown> = {};
    for (const attribute of attributes) {
      const { name, isOptional } = attribute;
      const value = this.#valueOf(holder, name);
      if (value == null && attribute === reach.resource.id && this.#isNew(reach))
        values[name] = null;
      else if (value !== undefined) values[name] = typed(attribute, value);
      else if (isOptional && this.reading.optionalMayBeMissing && isSelected(holder, name))
        values[name] = null;
      else throw this.#notSelected(reach, list, attribute);
    }
    return values;
  }

  #isNew(reach: Reach): boolean {
    return this.reading.isNew && reach === this.root;
  }

  #valueOf(holder: Values, name: string): unknown {
    return this.#isPolluted ? readProperty(holder, name) : holder[name];
  }

  #notSelected(reach: Reach, list: ToMany | undefined, { name, isOptional }: Attribute): TypeError {
    const path = quote([...reach.path, ...(list ? [list.name] : []), name].join('.'));
    const cure = this.#isNew(reach) ? 'Give the value that will be stored' : 'Select it';
    return new TypeError(
      `The ${this.root.head}'s ${path} is undefined. ${cure}${isOptional ? ', or null if it has none' : ''}.`,
    );
  }

  #notLoaded(reach: Reach, name: string): TypeError {
    const { head } = this.root;
    const { path } = reach;
    if (this.#isNew(reach))
      return new TypeError(
        `The new ${head} needs its ${quote(name)}: the loaded record, or null if it may have none.`,
      );
    return new TypeError(
      `The ${head}'s ${quote([...path, name].join('.'))} is not loaded. model.include(${quote(head)}) names all that a decision needs.`,
    );
  }
}

function isObjectWithKeys(value: unknown): value is Values {
  return value !== null && (isOrdinaryRecord(value) || hasKeys(value));
}

function isSameId(one: unknown, other: unknown): boolean {
  const text = textOfId(one);
  return text !== undefined && text === textOfId(other);
}
