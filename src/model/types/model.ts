import type { Catalog, Conditions, PBAC, PolicyDocument } from '../../index.js';
import type { PolicyCondition } from '../../policy/document.js';
import type { ListQuery } from '../../review/lists/list-query.js';
import type { ModelDefinition } from '../definition.js';
import type { Access } from './access.js';
import type { Action, ActionOn, CheckedAlone, OwnAction, ResourceIn } from './actions.js';
import type { Empty, NamesIn, Setting } from './basics.js';
import type { CallerContext } from './context.js';
import type { Include, IncludeStyle } from './include.js';
import type { StoredRecord, Subject } from './records.js';
import type { CheckedField, FieldsOf, IsUntyped, ResourceName, ResourceOf } from './resources.js';
import type { CheckedStatements } from './statement.js';

declare const DEFINITION: unique symbol;

/** What each model fits, whatever its definition. */
export interface AnyModel {
  /** Only the compiler has this property. It lets other types take `typeof model`. */
  readonly [DEFINITION]: unknown;
}

export type DefinitionOf<M extends AnyModel> = M[typeof DEFINITION];

type ConditionsOf<D, Name> =
  IsUntyped<D> extends true
    ? Record<string, PolicyCondition>
    : Setting<ResourceOf<D, Name>, 'conditions', Empty>;

/** The client's option `record` gets a `string` and an `object`. That pair is checked when it runs. */
type RequestedAction<D, Name, Given> = string extends Name
  ? object extends Given
    ? Name
    : Action<D>
  : Name extends Action<D>
    ? Name
    : Action<D>;

type RequestedSubject<D, Name> = [Name] extends [Action<D>] ? Subject<D, Name> : object | string;

/**
 * An application's resources, and all that is derived from them. `defineModel` makes one.
 *
 * @typeParam D - The definition. Without it, the compiler checks no names.
 */
export interface Model<D = ModelDefinition> extends AnyModel {
  readonly [DEFINITION]: D;

  /**
   * The model's actions and keys, and the console's. Give it to an engine or a directory.
   *
   * @example
   * const directory = new Directory({ store, catalog: model.catalog });
   */
  readonly catalog: Catalog<Action<D>>;

  /** The definition's custom operators. Give them to an engine or a directory as `conditions`. */
  readonly operators: Conditions;

  /**
   * Makes a policy. The compiler checks its actions, resources, fields, operators, keys, values and
   * variables. Mark a piece that is kept in a constant `as const`, so that its values are checked too.
   *
   * @param statements - One statement, or a list of them.
   * @throws {PolicyError} if a statement is not valid for this model.
   * @example
   * const member = model.policy([
   *   { Effect: 'Allow', Action: 'task:*', Condition: { StringEquals: { 'task:assigneeId': '${user:id}' } } },
   *   { Effect: 'Deny', Action: 'task:update', Field: 'budget' },
   * ]);
   */
  policy<const Statements extends CheckedStatements<D, Statements>>(
    statements: Statements,
  ): PolicyDocument;

  /**
   * Gives one of a resource's named conditions, for a statement.
   *
   * @param resource - The resource that has it in its `conditions`.
   * @param name - Its name there.
   * @throws {TypeError} if there is no such resource or condition.
   * @example
   * model.policy({ Effect: 'Allow', Action: 'task:update', Condition: model.condition('task', 'assigned to them') });
   */
  condition<Name extends ResourceName<D>, Label extends NamesIn<ConditionsOf<D, Name>>>(
    resource: Name,
    name: Label,
  ): Setting<ConditionsOf<D, Name>, Label>;

  /**
   * Gives one caller's access, which answers questions about records.
   *
   * @param pbac - An engine, or a view such as a directory gives.
   * @param context - The caller's keys that the view does not have. Those of the view win.
   * @throws {TypeError} if `pbac` is not a `PBAC`, or if it or the context binds a record's keys.
   * @example
   * const me = model.for(await directory.tenant(orgId).for(userId), { user: { teams } });
   * me.can('task:update', task);
   */
  for(pbac: PBAC, context?: CallerContext<D>): Access<Model<D>>;

  /**
   * Builds the request for an action that has no record.
   *
   * @param action - An action of the kind `no-record`, or of a resource without attributes.
   * @throws {TypeError} if the action is unknown, or needs a record.
   */
  request<Name extends Action<D>>(
    action: CheckedAlone<D, Name>,
  ): { readonly action: Name; readonly resource: string; readonly context: object };
  /**
   * Builds the request about a record, for `pbac.evaluate`, a guard or the browser client.
   *
   * @param action - One of the model's actions, or of the console's.
   * @param record - The record, with all that `model.include` names. For one of the console's
   *   actions, the resource, such as `role/admin`.
   * @param field - Asks about this field only.
   * @throws {TypeError} if the action or the field is unknown, or a part of the record is not loaded.
   * @example
   * guard({ policies, request: async (req) => model.request('task:update', await loadTask(req)) });
   */
  request<
    Name extends Action<D> | (string & Empty),
    Given extends RequestedSubject<D, Name>,
    Field extends string | undefined = undefined,
  >(
    action: RequestedAction<D, Name, Given>,
    record: Given,
    field?: CheckedField<Field, FieldsOf<D, ResourceIn<Name>>>,
  ): {
    readonly action: Name extends Action<D> ? Name : Action<D>;
    readonly resource: string;
    readonly context: object;
    readonly field?: NoInfer<Field>;
  };

  /**
   * Names the relations that a query must load, so that its records have all that a decision reads.
   *
   * @param resource - The resource that the query loads.
   * @param style - `prisma` (the default) for `include`, `drizzle` for `with`, `typeorm` for
   *   `relations`, `mongoose` for `populate`, or `mongodb` for the stages of an aggregation.
   * @throws {TypeError} if the resource or the style is unknown.
   * @example
   * await prisma.task.findMany({ include: model.include('task') });
   * await db.query.tasks.findMany({ with: model.include('task', 'drizzle') });
   */
  include<Name extends ResourceName<D>, Style extends IncludeStyle = 'prisma'>(
    resource: Name,
    style?: Style,
  ): Include<D, Name, Style>;

  /**
   * Describes the application's lists, so that a review can refuse a policy that they cannot filter by.
   *
   * @param backEnd - What writes the filters, such as `postgres` or `prisma-postgres`.
   * @param actions - The actions that have a list. Default: those of the kind `read`.
   * @throws {TypeError} if an action is unknown, or is not about stored records.
   * @example
   * admin({ directory, caller, review: { lists: model.lists('prisma-postgres') } });
   */
  lists(backEnd: ListQuery['backEnd'], actions?: readonly OwnAction<D, 'stored'>[]): ListQuery[];
}

/**
 * The names of a model's actions and the console's, or of one resource's actions.
 *
 * @typeParam M - `typeof model`.
 * @typeParam Name - Limits them to this resource.
 * @example
 * type Action = ActionOf<typeof model>;
 * type TaskAction = ActionOf<typeof model, 'task'>;
 */
export type ActionOf<M extends AnyModel, Name extends ResourceName<DefinitionOf<M>> = never> = [
  Name,
] extends [never]
  ? Action<DefinitionOf<M>>
  : ActionOn<DefinitionOf<M>, Name>;

/**
 * The least that a stored record must have for a decision: its attributes, lists and relations.
 *
 * @typeParam M - `typeof model`.
 * @typeParam Name - The resource.
 * @example
 * const mayEdit = (me: Access<typeof model>, task: RecordOf<typeof model, 'task'>) => me.can('task:update', task);
 */
export type RecordOf<
  M extends AnyModel,
  Name extends ResourceName<DefinitionOf<M>>,
> = Name extends unknown ? StoredRecord<DefinitionOf<M>, Name> : never;
