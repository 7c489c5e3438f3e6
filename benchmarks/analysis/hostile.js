// Pairs of valid policies that are made to exhaust the analysis, each in another part of it.
const range = (length, make) => Array.from({ length }, (_, at) => make(at));
const policy = (Statement) => ({ Version: '2012-10-17', Statement });
const allow = (rest) => ({ Effect: 'Allow', Action: '*', ...rest });
const deny = (rest) => ({ ...allow(rest), Effect: 'Deny' });
const when = (operator, key, value) => ({ Condition: { [operator]: { [key]: value } } });
const ideograph = (at) => String.fromCodePoint(0x4e00 + at);

/** The last 40 characters must be remembered, which takes 2^40 states. */
const lateLetter = (name) => [
  policy([allow({ [name]: `*a${'?'.repeat(40)}` })]),
  policy([allow({ [name]: [`*a${'?'.repeat(40)}*b`, `*a${'?'.repeat(39)}*?`] })]),
];

/** Each pigeon needs a hole of its own, and there is one hole too few. */
function pigeons(holes) {
  const sits = (pigeon, hole) => `p${pigeon}h${hole}`;
  const homeless = range(holes + 1, (pigeon) =>
    deny({
      Condition: { Null: Object.fromEntries(range(holes, (hole) => [sits(pigeon, hole), true])) },
    }),
  );
  const crowded = range(holes, (hole) =>
    range(holes + 1, (first) =>
      range(first, (second) =>
        deny({ Condition: { Null: { [sits(first, hole)]: false, [sits(second, hole)]: false } } }),
      ),
    ),
  ).flat(2);
  return [policy([allow(), ...homeless, ...crowded]), []];
}

export const HOSTILE = {
  'a late letter in a resource': () => lateLetter('Resource'),
  'a late letter in an action': () => lateLetter('Action'),
  'overlapping actions': () => [
    policy(range(60, (at) => allow({ Action: `*${ideograph(at)}*`, Resource: `r${at}` }))),
    policy([allow()]),
  ],
  'many actions against many wildcards': () => [
    policy([allow({ Action: range(50_000, (at) => `s:a${at}`) })]),
    policy([allow({ Action: [...range(50_000, (at) => `*${at}z`), '*'] })]),
  ],
  'a wide alphabet': () => [
    policy([allow({ Action: range(20_000, (at) => `*${ideograph(at)}?`) })]),
    policy([allow({ Action: '*?' })]),
  ],
  'long patterns': () => [
    policy([allow({ Resource: range(200, (at) => `${`*${'a?'.repeat(18)}`.repeat(99)}${at}`) })]),
    policy([allow({ Resource: range(200, (at) => `${`*${'a?'.repeat(17)}`.repeat(99)}*${at}`) })]),
  ],
  'many resources': () => [
    policy([allow({ Resource: range(60_000, (at) => `r/${at}/a`) })]),
    policy([allow({ Resource: range(60_000, (at) => `r/${at}/*`) })]),
  ],
  'many statements': () => [
    policy(range(9000, (at) => allow(when('NumericEquals', `k${at % 50}`, at)))),
    policy(range(9000, (at) => allow(when('NumericLessThan', `k${at % 50}`, at + 1)))),
  ],
  'many keys': () => [
    policy([
      allow({
        Condition: {
          'ForAnyValue:StringLike': Object.fromEntries(
            range(40_000, (at) => [`k${at}`, `\${k${at + 1}}`]),
          ),
        },
      }),
    ]),
    [],
  ],
  'many defaults': () => [
    policy([allow({ Resource: range(200, (at) => `\${v${at}, 'a'}`).join('/') })]),
    policy([allow({ Resource: '*/*' })]),
  ],
  'many variables': () => [
    policy([
      allow(
        when(
          'StringNotLike',
          'k',
          range(200, (value) => range(500, (at) => `\${v${(at + value) % 900}}`).join('')),
        ),
      ),
    ]),
    policy([allow(when('Null', 'v1', true)), allow(when('Null', 'k', true))]),
  ],
  'many lists': () => [
    policy([
      allow(),
      ...range(4000, (at) => deny(when('ForAllValues:StringNotEquals', 'k', `a${at}`))),
    ]),
    policy([
      allow(),
      ...range(4000, (at) => deny(when('ForAllValues:StringNotLike', 'k', `a${at}*`))),
    ]),
  ],
  'a repeated variable': () => [
    policy([
      allow({ Resource: '${v}'.repeat(1000), ...when('StringLike', 'v', `${'a'.repeat(4000)}*`) }),
    ]),
    policy([allow({ Resource: 'a*' })]),
  ],
  'pigeons and holes': () => pigeons(14),
};
