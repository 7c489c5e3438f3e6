import {
  GraphQLInterfaceType,
  GraphQLList,
  GraphQLNonNull,
  GraphQLObjectType,
  GraphQLSchema,
  GraphQLUnionType,
  isInterfaceType,
  isIntrospectionType,
  isListType,
  isNonNullType,
  isObjectType,
  isUnionType,
  type GraphQLFieldConfig,
  type GraphQLNamedType,
  type GraphQLOutputType,
} from 'graphql';

export type FieldConfig = GraphQLFieldConfig<unknown, unknown>;
type Fields = Record<string, FieldConfig>;

/**
 * A schema like the given one, with each field of each object type changed. The given one and its
 * types stay as they are, since other schemas may share them.
 */
export function copySchema(
  schema: GraphQLSchema,
  change: (field: FieldConfig, type: GraphQLObjectType) => FieldConfig,
): GraphQLSchema {
  const copies = new Map<string, GraphQLNamedType>();
  const named = <Type extends GraphQLNamedType>(type: Type) => copies.get(type.name) as Type;
  const wrapped = (type: GraphQLOutputType): GraphQLOutputType => {
    if (isListType(type)) return new GraphQLList(wrapped(type.ofType));
    return isNonNullType(type) ? new GraphQLNonNull(wrapped(type.ofType)) : named(type);
  };
  const members = (
    config: { fields: Fields; interfaces: readonly GraphQLInterfaceType[] },
    changeField: (field: FieldConfig) => FieldConfig,
  ) => ({
    interfaces: () => config.interfaces.map(named),
    fields: () =>
      Object.fromEntries(
        Object.entries(config.fields).map(([name, field]) => [
          name,
          changeField({ ...field, type: wrapped(field.type) }),
        ]),
      ),
  });
  const copy = (type: GraphQLNamedType): GraphQLNamedType => {
    if (isIntrospectionType(type)) return type;
    if (isObjectType(type)) {
      const config = type.toConfig();
      return new GraphQLObjectType({ ...config, ...members(config, (one) => change(one, type)) });
    }
    if (isInterfaceType(type)) {
      const config = type.toConfig();
      return new GraphQLInterfaceType({ ...config, ...members(config, (one) => one) });
    }
    if (!isUnionType(type)) return type;
    return new GraphQLUnionType({ ...type.toConfig(), types: () => type.getTypes().map(named) });
  };
  const config = schema.toConfig();
  for (const type of config.types) copies.set(type.name, copy(type));
  return new GraphQLSchema({
    ...config,
    query: config.query && named(config.query),
    mutation: config.mutation && named(config.mutation),
    subscription: config.subscription && named(config.subscription),
    types: [...copies.values()],
  });
}
