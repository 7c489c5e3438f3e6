// The actions of a definition, by their kinds.
import type { AdminAction } from '../../admin/actions.js';
import type { IsNever, NamesIn, Setting, Spelled } from './basics.js';
import type { AttributesOf, IsUntyped, ResourceName, ResourceOf } from './resources.js';

/** `stored` stands for all actions on a record that exists, whether they read it or not. */
type Kind = 'stored' | 'create' | 'no-record';

type VerbsIn<Actions> = Actions extends readonly (infer Verb extends string)[]
  ? Verb
  : NamesIn<Actions>;

type KindOf<Resource, Verb> =
  IsNever<keyof AttributesOf<Resource>> extends true
    ? 'no-record'
    : Setting<Resource, 'actions'> extends Record<Verb & string, { readonly kind: infer Given }>
      ? Given extends 'read'
        ? 'stored'
        : Given
      : Verb extends 'create'
        ? 'create'
        : 'stored';

type VerbsOfKind<
  Resource,
  Wanted,
  Verb = VerbsIn<Setting<Resource, 'actions', []>>,
> = Verb extends string ? (KindOf<Resource, Verb> extends Wanted ? Verb : never) : never;

type ActionsOn<D, Name, Wanted> = Name extends string
  ? `${Name}:${VerbsOfKind<ResourceOf<D, Name>, Wanted>}`
  : never;

/** The model's own actions of these kinds, on these resources. */
export type OwnAction<D, Wanted extends Kind = Kind, Name = ResourceName<D>> =
  IsUntyped<D> extends true ? string : Spelled<ActionsOn<D, Name, Wanted>>;

export type ActionOn<D, Name> = OwnAction<D, Kind, Name>;

export type RecordAction<D> = OwnAction<D, 'stored' | 'create'>;

/** The model's actions and the console's. */
export type Action<D> = Spelled<OwnAction<D> | AdminAction>;

export type ResourceIn<Action> = Action extends `${infer Name}:${string}` ? Name : string;

/** For a call without a record: `Given` if it needs none, and otherwise the text of the error. */
type AskedAlone<D, Given> =
  Given extends OwnAction<D, 'no-record'>
    ? Given
    : Given extends AdminAction
      ? `${Given} needs a resource, such as role/admin`
      : `${Given & string} needs a record`;

/** As `AskedAlone`, but a name that is no action gets the actions that would do. */
export type CheckedAlone<D, Given> = [Action<D>] extends [Given]
  ? OwnAction<D, 'no-record'>
  : AskedAlone<D, Given>;
