import { isRecord } from '../../../conditions/values.js';
import { checkOptionNames } from '../../policy/options.js';
import { describe, didYouMean, quote } from '../../policy/wording.js';
import type { AttributeDefinition, AttributeDefinitions, ValueTypeName } from '../definition.js';
import { checkName, inWords, readText } from './names.js';

/** A checked attribute of a record, of a list's member, or of the context. */
export interface Attribute {
  readonly name: string;
  readonly type: ValueTypeName;
  readonly isList: boolean;
  readonly isOptional: boolean;
  readonly values: readonly string[] | undefined;
  readonly label: string;
  readonly column: string | undefined;
  readonly epoch: 'seconds' | 'milliseconds' | undefined;
}

const TYPES: readonly ValueTypeName[] = [
  'string',
  'integer',
  'number',
  'boolean',
  'date',
  'uuid',
  'objectId',
  'ip',
  'arn',
  'binary',
];

/** `owner` says where they stand, as in `task` or `project.members`. */
export function readAttributes(given: AttributeDefinitions, owner: string): Attribute[] {
  if (!isRecord(given))
    throw new TypeError(`The attributes of ${quote(owner)} must be an object of types by name.`);
  return Object.entries(given).map(([name, definition]) => {
    checkName(name, `An attribute of ${quote(owner)}`);
    return readAttribute(name, definition, `The attribute ${quote(`${owner}.${name}`)}`);
  });
}

export function readAttribute(
  name: string,
  definition: AttributeDefinition,
  subject = name,
): Attribute {
  const settings: Record<string, unknown> = isRecord(definition)
    ? definition
    : { type: definition };
  if (!('type' in settings))
    throw new TypeError(
      `${subject} needs a type. An attribute cannot be an object, but you can list an object's parts in "fields".`,
    );
  checkOptionNames(settings, ['type', 'label', 'column', 'epoch'], 'attribute setting');
  const { type, isList, isOptional, values } = readType(settings.type, subject);
  const { epoch } = settings;
  if (epoch !== undefined && (type !== 'date' || (epoch !== 'seconds' && epoch !== 'milliseconds')))
    throw new TypeError(`${subject} has a wrong "epoch". Use seconds or milliseconds, for a date.`);
  const label = readText(settings.label, `${subject} has a "label" that`) ?? inWords(name);
  const column = readText(settings.column, `${subject} has a "column" that`);
  return { name, type, isList, isOptional, values, label, column, epoch };
}

function readType(
  given: unknown,
  subject: string,
): Pick<Attribute, 'type' | 'isList' | 'isOptional' | 'values'> {
  if (Array.isArray(given)) {
    const values: unknown[] = Array.from(given).filter((value) => value !== null);
    if (
      values.length === 0 ||
      !values.every((one): one is string => typeof one === 'string' && one !== '')
    )
      throw new TypeError(`${subject} must list strings that are not empty, and may list null.`);
    return { type: 'string', isList: false, isOptional: values.length < given.length, values };
  }
  const [, name = '', list, optional] =
    (typeof given === 'string' && /^(\w+)(\[\])?(\?)?$/.exec(given)) || [];
  const type = TYPES.find((one) => one === name);
  if (type) return { type, isList: !!list, isOptional: !!optional, values: undefined };
  const hint =
    (name && didYouMean(name, TYPES)) ||
    ` Use ${TYPES.join(', ')}, with [] for a list and ? if it may be null.`;
  throw new TypeError(`${subject} has the unknown type ${describe(given)}.${hint}`);
}
