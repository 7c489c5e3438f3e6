// What an editor offers within `model.policy`. It stands in for a part that is still empty.
import type { OneOrMore, PolicyStatement } from '../../policy/document.js';
import type { Action } from './actions.js';
import type { NamesIn, NamesInAny } from './basics.js';
import type { ContextAttributes, ContextHead } from './context.js';
import type { PlainOperator } from './operators.js';
import type { AttributesOf, FieldsOf, ListsOf, ResourceName, ResourceOf } from './resources.js';

type KeysOf<D, Head> = Head extends string
  ? `${Head}:${Head extends ContextHead<D>
      ? NamesIn<ContextAttributes<D, Head>>
      : NamesIn<AttributesOf<ResourceOf<D, Head>> & ListsOf<ResourceOf<D, Head>>>}`
  : never;

/** An object in which nothing is written yet, or only the quotes of a name. */
export type IsBlank<Given> = [NamesInAny<Given>] extends [''] ? true : false;

export type KeysOutline<D, Heads, Within> = {
  [
    Key in Within extends { members: infer Members } ? NamesIn<Members> : KeysOf<D, Heads>
  ]?: unknown;
};

export type ConditionOutline<D> = {
  [Operator in PlainOperator<D>]?: KeysOutline<D, ResourceName<D> | ContextHead<D>, undefined>;
};

export interface StatementOutline<D> extends Omit<PolicyStatement, 'Condition'> {
  readonly Action?: OneOrMore<Action<D>>;
  readonly NotAction?: OneOrMore<Action<D>>;
  readonly Field?: OneOrMore<FieldsOf<D, ResourceName<D>>>;
  readonly NotField?: OneOrMore<FieldsOf<D, ResourceName<D>>>;
  readonly Condition?: ConditionOutline<D>;
}
