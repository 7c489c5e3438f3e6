import type { Explanation, PBAC, Snapshot } from '../../index.js';
import type { MemberTest, QueryPlan } from '../../query/tree.js';
import type { Action, CheckedAlone, OwnAction, RecordAction, ResourceIn } from './actions.js';
import type { IsNever, Setting } from './basics.js';
import type { AnyModel, DefinitionOf } from './model.js';
import type { StoredRecord, Subject } from './records.js';
import type { Redacted } from './redacted.js';
import type { CheckedField, FieldsOf, LinksOf, ResourceName, ResourceOf } from './resources.js';
import type {
  CheckedChanges,
  CheckedRelated,
  SurelyGiven,
  Written,
  WrittenDraft,
} from './writes.js';

type FieldFor<M extends AnyModel, Name> = FieldsOf<DefinitionOf<M>, ResourceIn<Name>>;

/** For `actions` without a record: `Name` if it has actions that need none. */
type ListedAlone<D, Name extends string> =
  IsNever<OwnAction<D, 'no-record', Name>> extends true ? `${Name} needs a record` : Name;

/**
 * One caller's questions about records. `model.for` gives it.
 *
 * A record needs its attributes and all that `model.include` names, and may have more. A record of
 * another tenant is denied, whatever the policies allow.
 *
 * @typeParam M - `typeof model`.
 * @example
 * declare global {
 *   namespace Express {
 *     interface Request { me: Access<typeof model> }
 *   }
 * }
 */
export interface Access<M extends AnyModel> {
  /** The engine's view for this caller, with the context that `model.for` was given. */
  readonly view: PBAC<Action<DefinitionOf<M>>>;

  /**
   * Whether the caller may do something that has no record, such as viewing the billing page.
   *
   * @param action - An action of the kind `no-record`, or of a resource without attributes.
   * @throws {TypeError} if the action is unknown, or needs a record.
   */
  can<Name extends Action<DefinitionOf<M>>>(action: CheckedAlone<DefinitionOf<M>, Name>): boolean;
  /**
   * Whether the caller may do this to the record.
   *
   * @param action - One of the model's actions, or of the console's.
   * @param record - The record, which for a creation has no id yet. For one of the console's
   *   actions, the resource, such as `role/admin`.
   * @param field - Asks about this field only.
   * @throws {TypeError} if the action or the field is unknown, or a part of the record is not loaded.
   * @example
   * me.can('task:update', task);
   * me.can('task:read', task, 'budget');
   */
  can<
    Name extends Action<DefinitionOf<M>>,
    Given extends Subject<DefinitionOf<M>, Name>,
    Field extends string,
  >(
    action: Name,
    record: Given,
    field?: CheckedField<Field, FieldFor<M, Name>>,
  ): boolean;

  /**
   * Throws unless the caller may do something that has no record.
   *
   * @param action - As for `can`.
   * @throws {AccessDeniedError} if it is denied.
   * @throws {TypeError} as `can` does.
   */
  assert<Name extends Action<DefinitionOf<M>>>(action: CheckedAlone<DefinitionOf<M>, Name>): void;
  /**
   * Throws unless the caller may do this to the record.
   *
   * @param action - As for `can`.
   * @param record - As for `can`.
   * @param field - Asks about this field only.
   * @throws {AccessDeniedError} if it is denied.
   * @throws {TypeError} as `can` does.
   * @example
   * me.assert('task:delete', task);
   */
  assert<
    Name extends Action<DefinitionOf<M>>,
    Given extends Subject<DefinitionOf<M>, Name>,
    Field extends string,
  >(
    action: Name,
    record: Given,
    field?: CheckedField<Field, FieldFor<M, Name>>,
  ): void;

  /**
   * Gives the decision on an action that has no record, with its reasons.
   *
   * @param action - As for `can`.
   * @throws {TypeError} as `can` does.
   */
  explain<Name extends Action<DefinitionOf<M>>>(
    action: CheckedAlone<DefinitionOf<M>, Name>,
  ): Explanation;
  /**
   * Gives the decision on a record, with its reasons.
   *
   * @param action - As for `can`.
   * @param record - As for `can`.
   * @param field - Asks about this field only.
   * @throws {TypeError} as `can` does.
   * @example
   * console.log(formatExplanation(me.explain('task:update', task)));
   */
  explain<
    Name extends Action<DefinitionOf<M>>,
    Given extends Subject<DefinitionOf<M>, Name>,
    Field extends string,
  >(
    action: Name,
    record: Given,
    field?: CheckedField<Field, FieldFor<M, Name>>,
  ): Explanation;

  /**
   * Gives the allowed ones among a resource's actions that have no record.
   *
   * @param resource - The resource's name.
   * @throws {TypeError} if the resource is unknown, or all its actions need a record.
   */
  actions<Name extends ResourceName<DefinitionOf<M>>>(
    resource: ListedAlone<DefinitionOf<M>, Name>,
  ): OwnAction<DefinitionOf<M>, 'no-record', Name>[];
  /**
   * Gives the actions that the caller may do to a stored record, such as for its buttons.
   *
   * @param resource - The resource's name.
   * @param record - One of its records.
   * @throws {TypeError} if the resource is unknown, or a part of the record is not loaded.
   * @example
   * me.actions('task', task); // ['task:read', 'task:update']
   */
  actions<
    Name extends ResourceName<DefinitionOf<M>>,
    Given extends StoredRecord<DefinitionOf<M>, Name>,
  >(
    resource: Name,
    record: Given,
  ): OwnAction<DefinitionOf<M>, 'stored', Name>[];

  /**
   * Copies the declared fields that the caller may see. A denied record is left out of a list.
   *
   * @param action - The action that shows the record.
   * @param records - One record, or a list of them.
   * @throws {AccessDeniedError} if one record is given, and it is denied.
   * @throws {TypeError} as `can` does.
   * @example
   * res.json(me.redact('task:read', tasks));
   */
  redact<
    Name extends RecordAction<DefinitionOf<M>>,
    Given extends Subject<DefinitionOf<M>, Name> | readonly Subject<DefinitionOf<M>, Name>[],
  >(
    action: Name,
    records: Given,
  ): Redacted<
    Given,
    FieldFor<M, Name>,
    Setting<LinksOf<ResourceOf<DefinitionOf<M>, ResourceIn<Name>>>, 'name'>
  >;

  /**
   * Throws unless the caller may create this record. Each field that it has counts as written by them.
   *
   * @param action - An action of the kind `create`.
   * @param draft - The record as it will be stored, with its parent and without an id.
   * @returns The draft's fields, without its id. A relation is there only as its foreign key.
   * @throws {AccessDeniedError} if the record or one of its fields is denied.
   * @throws {TypeError} as `can` does.
   * @example
   * const data = me.assertWrite('task:create', { ...body, project });
   */
  assertWrite<
    Name extends OwnAction<DefinitionOf<M>, 'create'>,
    const Draft extends Subject<DefinitionOf<M>, Name>,
  >(
    action: Name,
    draft: Draft,
  ): WrittenDraft<DefinitionOf<M>, Name, Draft>;
  /**
   * Throws unless the caller may make these changes. An update needs the old and the new record to
   * be allowed, and each changed field in both.
   *
   * @param action - The action that writes. One that reads is a `TypeError`.
   * @param record - The stored record. For a creation, the values that the application sets itself.
   * @param changes - The fields that the caller sends.
   * @param related - The records that changed foreign keys point to, by the name of each relation.
   * @returns The changes to store. An update leaves out the values that were sent back unchanged.
   * @throws {AccessDeniedError} if a record or a field is denied, or a change names no field.
   * @throws {TypeError} as `can` does, and if a foreign key changes without its record in `related`.
   * @example
   * const data = me.assertWrite('task:update', task, { title: 'Plan', projectId }, { project });
   * await prisma.task.update({ where: { id: task.id }, data });
   */
  assertWrite<
    Name extends RecordAction<DefinitionOf<M>>,
    Given extends Subject<DefinitionOf<M>, Name, SurelyGiven<Changes> | SurelyGiven<Related>>,
    const Changes extends CheckedChanges<DefinitionOf<M>, Name, Changes>,
    Related extends CheckedRelated<DefinitionOf<M>, Name, Related>,
  >(
    action: Name,
    record: Given,
    changes: Changes,
    related?: Related,
  ): Written<DefinitionOf<M>, Name, Changes>;

  /**
   * Plans a filter that keeps the rows that `can` would allow. Give it to `toPrisma`, `toSQL` or `toMongo`.
   *
   * @param action - An action on stored records.
   * @param field - Keeps only the rows in which this field is allowed.
   * @throws {QueryError} if a policy cannot be turned into a filter.
   * @throws {TypeError} if the action or the field is unknown, or the action has no stored records.
   * @example
   * const where = toPrisma(me.plan('task:read'), { provider: 'postgresql' });
   * await prisma.task.findMany({ where, include: model.include('task') });
   */
  plan<Name extends OwnAction<DefinitionOf<M>, 'stored'>, Field extends string>(
    action: Name,
    field?: CheckedField<Field, FieldFor<M, Name>>,
  ): QueryPlan<MemberTest>;

  /** Gives the caller's snapshot, for `createClient` or `PBAC.fromJSON`. */
  toJSON(): Snapshot;
}
