// Checks what `defineModel` is given, in the way that `condition.ts` describes.
import type {
  ActionSettings,
  AttributeDefinition,
  AttributeType,
  ManyRelation,
  ModelDefinition,
  OneRelation,
  ResourceDefinition,
} from '../definition.js';
import type { Action, ActionOn } from './actions.js';
import type { Empty, NamesIn, OnceInferred, Or, Setting, Spelled } from './basics.js';
import type { CheckedCondition } from './condition.js';
import type { HeadsFor } from './keys.js';
import type { AttributesOf, IsUntyped, ResourceName, Unmarked } from './resources.js';

type CheckedSetting<Known, Name> = Name extends keyof Known
  ? Known[Name]
  : `Unknown setting ${Name & string}`;

type CheckedSettings<Known, Given> = [Given] extends [object]
  ? { [Name in keyof Given]: CheckedSetting<Known, Name> }
  : Known;

/** A wrong name gets the known ones, among which the compiler suggests the closest. */
type CheckedName<Given, Known extends string, Plain = Given> = string extends Given
  ? string
  : [Plain] extends [Known]
    ? string
    : Spelled<Known>;

type CheckedAttribute<Given> = Given extends string
  ? AttributeType
  : Given extends { readonly type: unknown }
    ? CheckedSettings<Exclude<AttributeDefinition, AttributeType>, Given>
    : AttributeDefinition;

type CheckedAttributes<Given> = [Given] extends [object]
  ? Given[keyof Given] extends AttributeType
    ? object
    : { [Name in keyof Given]: CheckedAttribute<Given[Name]> }
  : object;

type CheckedRelation<D, Given> = 'many' extends keyof Given
  ? {
      [Name in keyof Given]: Name extends 'many'
        ? CheckedAttributes<Given[Name]>
        : CheckedSetting<ManyRelation, Name>;
    }
  : 'one' extends keyof Given
    ? {
        [Name in keyof Given]: Name extends 'one'
          ? CheckedName<Given[Name], ResourceName<D>, Unmarked<Given[Name]>>
          : CheckedSetting<OneRelation, Name>;
      }
    : 'A relation needs { one: resource } or { many: attributes }';

type CheckedActions<Given> = Given extends readonly unknown[]
  ? readonly string[]
  : Given extends object
    ? { [Name in keyof Given]: CheckedSettings<ActionSettings, Given[Name]> }
    : ResourceDefinition['actions'];

type CheckedResourceSetting<D, Name, Resource, Which, Given> = Which extends 'attributes'
  ? CheckedAttributes<Given>
  : Which extends 'actions'
    ? CheckedActions<Given>
    : Which extends 'id' | 'tenant'
      ? [Which, Given] extends ['tenant', false]
        ? false
        : CheckedName<Given, NamesIn<AttributesOf<Resource>>>
      : Which extends 'parent'
        ? CheckedName<
            Given,
            Exclude<ResourceName<D>, Name> | NamesIn<Setting<Resource, 'relations', Empty>>,
            Unmarked<Given>
          >
        : Which extends 'relations'
          ? { [Relation in keyof Given]: CheckedRelation<D, Given[Relation]> }
          : Which extends 'conditions'
            ? {
                [Label in keyof Given]: CheckedCondition<
                  D,
                  HeadsFor<D, Or<ActionOn<D, Name>, Action<D>>>,
                  Given[Label]
                >;
              }
            : CheckedSetting<ResourceDefinition, Which>;

type CheckedResource<D, Name, Resource> = [Resource] extends [object]
  ? {
      [Which in keyof Resource]: CheckedResourceSetting<D, Name, Resource, Which, Resource[Which]>;
    }
  : ResourceDefinition;

/** `D` is `unknown` while an editor looks for completions. */
type CheckedResources<D, Resources = Setting<D, 'resources', Empty>> = true extends
  IsUntyped<D> | (unknown extends D ? true : false)
  ? ModelDefinition['resources']
  : { [Name in keyof Resources]: CheckedResource<D, Name, Resources[Name]> };

type CheckedContext<Context> = [Context] extends [object]
  ? { [Head in keyof Context]: CheckedAttributes<Context[Head]> }
  : object;

declare const REFUSED: unique symbol;

export type CheckedDefinition<D> = Omit<ModelDefinition, 'resources' | 'context'> & {
  readonly resources: OnceInferred<D, CheckedResources<D>>;
  readonly context?: OnceInferred<D, CheckedContext<Setting<D, 'context', Empty>>>;
  readonly [REFUSED]?: never;
} & { readonly [Name in Exclude<keyof D, keyof ModelDefinition>]: CheckedSetting<Empty, Name> };

/**
 * The compiler replaces a faulty definition with `CheckedDefinition` itself. Its model is then left
 * untyped, so that one mistake gives one error, and not another for each use of the model.
 */
export type Accepted<D> = typeof REFUSED extends keyof D ? ModelDefinition : D;
