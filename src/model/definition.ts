// What an application gives to `defineModel`.
import type { Conditions } from '../../conditions/registry.js';
import type { PolicyCondition } from '../policy/document.js';

/** `uuid` and `objectId` are strings that the database stores in a type of their own. */
export type ValueTypeName =
  | 'string'
  | 'integer'
  | 'number'
  | 'boolean'
  | 'date'
  | 'uuid'
  | 'objectId'
  | 'ip'
  | 'arn'
  | 'binary';

/**
 * A type's name, with `[]` for a list and `?` if the value may be `null`. Or else all the strings
 * that the attribute can hold, with `null` among them if it may be `null`.
 */
export type AttributeType = `${ValueTypeName}${'' | '[]'}${'' | '?'}` | readonly (string | null)[];

/** An attribute's type, or an object that says more. */
export type AttributeDefinition =
  | AttributeType
  | {
      readonly type: AttributeType;
      /** What people call it. Default: its name in words, such as "assignee id". */
      readonly label?: string;
      /** Its column in SQL. Default: by the model's `naming`. */
      readonly column?: string;
      /** The unit of a date that SQLite holds as an integer. */
      readonly epoch?: 'seconds' | 'milliseconds';
    };

export type AttributeDefinitions = Readonly<Record<string, AttributeDefinition>>;

export interface ActionSettings {
  /** What it lets one do, as it would stand in a sentence: "comment on". Default: its name in words. */
  readonly label?: string;
  /**
   * `read` shows a record, `create` makes one that has no id yet, and `no-record` is asked without a
   * record. By default, the actions `read` and `view` have the first kind, and `create` the second.
   */
  readonly kind?: 'read' | 'create' | 'no-record';
}

/** A list of objects that each record has, such as a project's members. */
export interface ManyRelation {
  /** The attributes of one member. */
  readonly many: AttributeDefinitions;
  readonly label?: string;
  /**
   * The members' table. Default: `project_member` for the `members` of `project`, by the model's
   * `naming`. In MongoDB, the list is embedded unless this names its collection.
   */
  readonly table?: string;
  /** The members' column that holds the record's id. Default: `projectId`, by the model's `naming`. */
  readonly on?: string;
}

/** Another record that each record points to, such as a project's team. */
export interface OneRelation {
  /** The other resource. It may be `null` if this ends in `?`, or if its foreign key may be `null`. */
  readonly one: string;
  /** The record's foreign key. Default: the relation's name with `Id`, as in `teamId`. */
  readonly by?: string;
  /** The first part of its keys, as in `team:members`. Default: the relation's name. */
  readonly as?: string;
  readonly label?: string;
}

export interface ResourceDefinition {
  /** What people call one of them. Default: its name in words. */
  readonly label?: string;
  /** Their names, or their settings by name. `read` on `task` is the action `task:read`. */
  readonly actions?: readonly string[] | Readonly<Record<string, ActionSettings>>;
  /** The values that policies may read. A resource without any has no records. */
  readonly attributes?: AttributeDefinitions;
  /** The attribute that names a record, as in `task/7`. Default: `id`. */
  readonly id?: string;
  /**
   * The attribute that must equal `user:tenant`. Children inherit this from their parent. `false` says
   * that all tenants share the records.
   */
  readonly tenant?: string | false;
  /** The resource that holds this one, or one of its `relations`. Policies may read its keys too. */
  readonly parent?: string;
  readonly relations?: Readonly<Record<string, ManyRelation | OneRelation>>;
  /** All that `redact` may return and `assertWrite` may accept. Default: the attributes. */
  readonly fields?: readonly string[];
  /** Conditions by the words that people use for them, such as "assigned to them". */
  readonly conditions?: Readonly<Record<string, PolicyCondition>>;
  /** Its table or collection. Default: by the model's `naming`. */
  readonly table?: string;
}

/** Each function gets a name as the model would spell it, such as `projectMember` or `userId`. */
export interface Naming {
  readonly table: (name: string) => string;
  readonly column: (name: string) => string;
}

export interface ModelDefinition {
  readonly resources: Readonly<Record<string, ResourceDefinition>>;
  /**
   * The keys that do not come from a record, by their first part: `{ user: { teams: 'string[]' } }`.
   * Every model has `user:id`, `user:tenant`, `user:roles` and `req:CurrentTime`.
   */
  readonly context?: Readonly<Record<string, AttributeDefinitions>>;
  /**
   * How tables and columns are named. `snake_case` (the default) gives `project_member.user_id`,
   * `snake_case_plural` gives `project_members.user_id`, and `prisma` gives `ProjectMember.userId`.
   */
  readonly naming?: 'snake_case' | 'snake_case_plural' | 'prisma' | Naming;
  /** Set it if records leave out the optional attributes that have no value, as MongoDB's do. */
  readonly optionalMayBeMissing?: boolean;
  /** Whether the collation of text columns tells all strings apart. Prisma on MySQL needs `true`. */
  readonly exactCollation?: boolean;
  /** The custom operators that policies may use. Give the same to the engine, as `conditions`. */
  readonly operators?: Conditions;
}
