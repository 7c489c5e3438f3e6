// Writes the project that `types.js` compiles. Each resource has ten attributes, a list, a to-one
// relation or a chain of up to four parents, a named condition, three statements and six calls.
const CHAIN = 5;

const nameOf = (at) => `thing${at}`;
const isRoot = (at) => at % CHAIN === 0;
/** A root points to the root of the next chain, and any other resource to its parent. */
const targetOf = (at, count) => (isRoot(at) ? (at + CHAIN) % count : at - 1);

// Names differ between the resources, so that the compiler cannot reuse its work on another.
const attributesOf = (at, count) => [
  ['id', 'integer', 'number'],
  ['orgId', 'string', 'string'],
  ['ownerId', 'string?', 'string | null'],
  isRoot(at)
    ? [`${nameOf(targetOf(at, count))}Id`, 'integer?', 'number | null']
    : [`${nameOf(at - 1)}Id`, 'integer', 'number'],
  [`name${at}`, 'string', 'string'],
  [`locked${at}`, 'boolean', 'boolean'],
  [`amount${at}`, 'number', 'number'],
  [`dueAt${at}`, 'date?', 'Date | null'],
  [`tags${at}`, 'string[]', 'string[]'],
  [`state${at}`, ['draft', 'open', `closed${at}`], 'string'],
];

function resourceOf(at, count) {
  const target = nameOf(targetOf(at, count));
  return {
    ...(isRoot(at) ? { tenant: 'orgId' } : { parent: target }),
    actions: ['read', 'create', 'update', 'delete', `approve${at}`],
    attributes: Object.fromEntries(attributesOf(at, count)),
    relations: {
      members: { many: { userId: 'string', role: ['viewer', `editor${at}`] } },
      ...(isRoot(at) && { [target]: { one: target } }),
    },
    conditions: { theirs: { StringEquals: { [`${nameOf(at)}:ownerId`]: '${user:id}' } } },
  };
}

function statementsOf(at) {
  const [name, root] = [nameOf(at), at - (at % CHAIN)];
  const asEditor = { StringEquals: { userId: '${user:id}', role: `editor${at}` } };
  return [
    {
      Effect: 'Allow',
      Action: [`${name}:read`, `${name}:update`],
      NotField: `amount${at}`,
      Condition: { AnyMember: { [`${name}:members`]: asEditor } },
    },
    {
      Effect: 'Allow',
      Action: `${name}:approve${at}`,
      Resource: `${name}/*`,
      Condition: {
        NumericLessThan: { [`${name}:amount${at}`]: '${user:limit}' },
        StringEquals: { [`${name}:state${at}`]: ['draft', 'open'] },
      },
    },
    {
      Effect: 'Deny',
      Action: `${name}:*`,
      Condition: { Bool: { [`${nameOf(root)}:locked${root}`]: true } },
    },
  ];
}

function rowOf(at, count) {
  const target = targetOf(at, count);
  return `export interface Row${at} {
    ${attributesOf(at, count)
      .map(([name, , type]) => `${name}: ${type};`)
      .join(' ')}
    members: { userId: string; role: string }[];
    ${nameOf(target)}: Row${target}${isRoot(at) ? ' | null' : ''};
  }`;
}

const withModel = (at, name) => `
  export const policy${at} = model.policy(${JSON.stringify(statementsOf(at))});
  export function route${at}(me: Access<typeof model>, row: Row${at}) {
    me.assert('${name}:approve${at}', row);
    return [
      me.plan('${name}:read'),
      model.include('${name}'),
      me.actions('${name}', row),
      me.redact('${name}:read', [row]),
      me.assertWrite('${name}:update', row, { name${at}: 'a' }),
    ] as const;
  }`;

const withoutModel = (at, name) => `
  export const policy${at}: PolicyDocument = { Statement: ${JSON.stringify(statementsOf(at))} };
  export function route${at}(pbac: PBAC, row: Row${at}) {
    pbac.assert({ action: '${name}:approve${at}', context: { row } });
  }`;

/** With `definesModel` and without `usesModel`, the policies and calls stay as they are without a model. */
export function projectOf(count, { definesModel, usesModel }) {
  const all = Array.from({ length: count }, (_, at) => at);
  const definition = {
    context: { user: { limit: 'number' } },
    resources: Object.fromEntries(all.map((at) => [nameOf(at), resourceOf(at, count)])),
  };
  const head = definesModel
    ? `import { defineModel, type Access } from 'pbac-engine/model';
       export const model = defineModel(${JSON.stringify(definition)});`
    : '';
  const imports = "import type { PBAC, PolicyDocument } from 'pbac-engine';";
  const uses = all.map((at) => (usesModel ? withModel : withoutModel)(at, nameOf(at)));
  return [imports, head, ...all.map((at) => rowOf(at, count)), ...uses].join('\n');
}
