import {
  defaultFieldResolver,
  GraphQLError,
  isSchema,
  versionInfo,
  type GraphQLFieldResolver,
  type GraphQLResolveInfo,
  type GraphQLSchema,
} from 'graphql';
import { Unreadable } from '../../conditions/outcome.js';
import type { BoundEngine } from '../bound-engine.js';
import { PBAC } from '../pbac.js';
import { readFlag } from '../policy/options.js';
import { refuseOptions } from '../policy/no-options.js';
import { identify, unchecked, withFirst } from './caller.js';
import { copySchema } from './copy-schema.js';
import type { Denial } from './denial.js';
import { questionsOnArguments } from './graphql-fields.js';
import { isDelegated, trustedPartOf } from './graphql-parent.js';
import { warnOfPublicFaults } from './graphql-public.js';
import { judge, type Ruling } from './judge.js';
import { adopt, andThen, type Pending } from './maybe-async.js';
import { readOptions, type CommonOptions, type HandlerPBAC, type Settings } from './options.js';

export type { Denial } from './denial.js';
export type { Actions } from './options.js';

declare module 'graphql' {
  interface GraphQLResolveInfo {
    /** The caller's engine, as the guard bound it. In a public field, it allows nothing. */
    pbac: HandlerPBAC;
  }
}

/** The field that is about to be resolved. */
export interface Field {
  /** On a gateway, it lacks what the client could have chosen. */
  readonly parent: unknown;
  readonly args: Readonly<Record<string, unknown>>;
  readonly info: GraphQLResolveInfo;
}

type Resolver<Ctx = unknown> = GraphQLFieldResolver<unknown, Ctx, Record<string, unknown>>;

/** `policies`, `context` and `principal` run once for an operation, and the others for each field. */
export interface GuardOptions<Ctx = unknown> extends CommonOptions<[Ctx], [Ctx, Field]> {
  /** May return or throw an error in place of the guard's. The resolver never runs. */
  readonly onDenied?: ((denial: Denial, context: Ctx, field: Field) => unknown) | undefined;
  /** For fields without a resolver. One that is given to `execute` is never reached. */
  readonly fieldResolver?: Resolver<Ctx> | undefined;
  /**
   * Checks a policy's `Field` against the arguments, and against the fields of input objects. A
   * function gives the object to check in their place, or nothing.
   */
  readonly fields?:
    boolean | ((context: Ctx, field: Field) => object | null | undefined) | undefined;
  /** Parents hold only what the client selected. It is detected for `@graphql-tools` gateways. */
  readonly selectedParents?: boolean | undefined;
}

const ACTIONS = {
  query: 'graphql:Query',
  mutation: 'graphql:Mutation',
  subscription: 'graphql:Subscription',
};

/**
 * A copy of the schema that checks each field, as `Type.field`, before it resolves. Resolvers get
 * the bound engine as `info.pbac`.
 *
 * @example
 * const guarded = guard({ policies: ({ user }) => directory.for(user?.id) }, schema);
 */
export function guard<Ctx = unknown>(
  options: GuardOptions<Ctx>,
  schema: GraphQLSchema,
): GraphQLSchema;
export function guard(
  options: GuardOptions,
  schema: GraphQLSchema,
  ...more: unknown[]
): GraphQLSchema {
  refuseOptions(more, 'guard(options, schema)');
  if (versionInfo.major < 16)
    throw new TypeError(`pbac-engine/graphql needs graphql 16 or later, not ${versionInfo.major}.`);
  if (!isSchema(schema)) throw new TypeError('Write guard(options, schema), with a GraphQLSchema.');
  const settings = readOptions(options, { extra: ['fieldResolver', 'fields', 'selectedParents'] });
  const fallback = options.fieldResolver ?? (defaultFieldResolver as Resolver);
  if (typeof fallback !== 'function') throw new TypeError('"fieldResolver" must be a function.');
  const { fields } = options;
  const setUp: SetUp = {
    settings,
    callerOf: onceForOperation(settings),
    fields: typeof fields === 'function' ? fields : readFlag(fields, 'fields'),
  };
  const selectedParents = readFlag(options.selectedParents, 'selectedParents');
  warnOfPublicFaults(options.public, schema);
  const protect =
    (resolver: Resolver = fallback): Resolver =>
    (parent, args, context, info) => {
      const isSelected = selectedParents || isDelegated(parent);
      const field = { parent: isSelected ? trustedPartOf(parent, info) : parent, args, info };
      // A client that can leave a key out must not be able to excuse the gap.
      const input = isSelected ? undefined : [args, parent];
      return andThen(rule(setUp, context, field, input), (ruling) => {
        if (!(ruling instanceof PBAC)) return refuse(settings, ruling, context, field);
        info.pbac = ruling;
        return resolver(parent, args, context, info);
      });
    };
  return copySchema(schema, (field, type) => ({
    ...field,
    resolve: protect(field.resolve),
    ...(type === schema.getSubscriptionType() && { subscribe: protect(field.subscribe) }),
  }));
}

type CallerOf = (context: unknown, info: GraphQLResolveInfo) => Pending<BoundEngine | undefined>;

interface SetUp {
  readonly settings: Settings;
  readonly callerOf: CallerOf;
  readonly fields: GuardOptions['fields'];
}

/**
 * An object that stands for one operation, or for one event of a subscription. A context may serve
 * many operations, and some executors keep the variables for all events. A root path is always new.
 */
function runOf({ operation, variableValues, path }: GraphQLResolveInfo): object {
  if ((operation.operation as string) !== 'subscription') return variableValues;
  while (path.prev) path = path.prev;
  return path;
}

function onceForOperation(settings: Settings): CallerOf {
  const known = new WeakMap<object, { context: unknown; caller: () => ReturnType<CallerOf> }>();
  return (context, info) => {
    const run = runOf(info);
    let entry = known.get(run);
    if (!entry || entry.context !== context) {
      try {
        const caller = identify(settings, { args: [context] }, { CurrentTime: new Date() });
        entry = { context, caller: () => caller };
      } catch (thrown) {
        entry = {
          context,
          caller: () => {
            throw thrown;
          },
        };
      }
      known.set(run, entry);
    }
    return entry.caller();
  };
}

function rule(
  { settings, callerOf, fields }: SetUp,
  context: unknown,
  field: Field,
  input: unknown,
): Pending<Ruling> {
  const { args, info } = field;
  const name = `${info.parentType.name}.${info.fieldName}`;
  if (settings.isPublic?.(name)) return unchecked();
  // As a top-level entry, a function would be called.
  const parent = typeof field.parent === 'function' ? new Unreadable('wrong-type') : field.parent;
  const call = { args: [context, field] };
  const { action = actionOf(info), resource = name } = settings;
  return andThen(callerOf(context, info), (caller) => {
    const written = caller && typeof fields === 'function' ? adopt(fields(context, field)) : fields;
    return andThen(written, (written) =>
      judge(caller && withFirst(caller, { args, parent }), settings, call, {
        action,
        resource,
        input,
        questionsFor: written ? questionsOnArguments(written, args, info) : undefined,
      }),
    );
  });
}

/** A query that reaches the mutation type, through a field that returns it, still mutates. */
function actionOf({ schema, parentType, operation: { operation } }: GraphQLResolveInfo): string {
  const isElsewhere = parentType !== schema.getRootType(operation);
  if (isElsewhere && parentType === schema.getMutationType()) return ACTIONS.mutation;
  if (isElsewhere && parentType === schema.getQueryType()) return ACTIONS.query;
  return ACTIONS[operation];
}

function refuse(settings: Settings, denial: Denial, context: unknown, field: Field): unknown {
  return andThen(adopt(settings.onDenied?.(denial, context, field)), (answer) => {
    if (answer instanceof Error) throw answer;
    const code = denial.status === 401 ? 'UNAUTHENTICATED' : 'FORBIDDEN';
    throw new GraphQLError(denial.detail, { extensions: { code } });
  });
}
