// Checks a policy's `Field` against what a GraphQL field is given.
import { getNamedType, isInputObjectType, type GraphQLResolveInfo } from 'graphql';
import { BoundEngine } from '../bound-engine.js';
import { decideWaiting, expectLazyEntries } from '../engine/decide-async.js';
import { derivedRulebook } from '../engine/derived-rulebook.js';
import { Evaluation } from '../engine/evaluation.js';
import { LazyContext } from '../engine/lazy-context.js';
import { deniedFields } from '../fields/denied-fields.js';
import { toPBAC } from '../pbac.js';
import { keepsOut } from '../policy/normal-form.js';
import type { Questions } from './judge.js';
import { andThen, type Pending } from './maybe-async.js';

interface Asked {
  readonly action: string;
  readonly resource: string;
}

/** `written` is `true` for all arguments, or else the object or objects to check. */
export function questionsOnArguments(
  written: unknown,
  args: Readonly<Record<string, unknown>>,
  info: GraphQLResolveInfo,
): Questions {
  const { patches, named } =
    written === true ? patchesOf(args, info) : { patches: [written].flat() as object[], named: [] };
  return (bound, action, resource = '') => {
    const asked = { action, resource };
    const deniedByName = () =>
      firstDenied(new BoundEngine(keepingOutFields(bound.engine), bound.binding), asked, named);
    const deniedField = () =>
      andThen(firstDenied(bound, asked, patches), (field) => field ?? deniedByName());
    return [{ bound, action, resource, deniedField }];
  };
}

/** In `patches`, `input: { role }` sets the field `role`. In `named`, it sets `input.role`. */
function patchesOf(
  args: Readonly<Record<string, unknown>>,
  { parentType, fieldName }: GraphQLResolveInfo,
): { patches: object[]; named: object[] } {
  const [patches, named]: [object[], object[]] = [[], []];
  for (const { name, type } of parentType.getFields()[fieldName]!.args) {
    if (args[name] === undefined) continue;
    if (!isInputObjectType(getNamedType(type))) {
      patches.push({ [name]: args[name] });
      continue;
    }
    const members: unknown[] = [args[name]].flat(Infinity);
    for (const member of members.length > 0 ? members : [null]) {
      if (member !== null) patches.push(member as object);
      named.push({ [name]: member });
    }
  }
  return { patches, named };
}

/** Only the patterns that keep a field out count, so that an Allow need not know both names. */
const keepingOutFields = derivedRulebook((policies) =>
  policies.map((policy) => ({
    id: policy.id,
    get document() {
      return policy.document;
    },
    statements: policy.statements.flatMap((statement) => {
      const { effect, field } = statement;
      if (!field || keepsOut(effect, field)) return statement;
      return effect === 'Allow' ? { ...statement, field: undefined } : [];
    }),
  })),
);

function firstDenied(
  { engine, binding }: BoundEngine,
  asked: Asked,
  patches: readonly object[],
): Pending<string | undefined> {
  if (patches.length === 0) return undefined;
  // The guard tells `onDecision` itself, once.
  const pbac = toPBAC(new BoundEngine({ ...engine, onDecision: undefined }, binding));
  const denied = () => new Set(patches.flatMap((patch) => deniedFields(pbac, asked, patch)));
  const fields = denied();
  if (fields.size === 0 || !binding.contexts.some((context) => context instanceof LazyContext))
    return [...fields][0];
  // `deniedFields` cannot wait for lazy entries. Asking about each field loads those that matter.
  return (async () => {
    for (const field of fields) {
      const evaluation = new Evaluation({ ...asked, field }, binding, engine.limits);
      if (!(await decideWaiting(engine, expectLazyEntries(evaluation)))) return field;
    }
    return [...denied()][0];
  })();
}
