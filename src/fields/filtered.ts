type Callable = (...parameters: never[]) => unknown;

/** `Blob` is described by its shape, since a project may have no type of that name. */
type Kept =
  | string
  | number
  | bigint
  | boolean
  | symbol
  | null
  | undefined
  | Date
  | RegExp
  | ArrayBufferLike
  | ArrayBufferView
  | { readonly size: number; arrayBuffer(): Promise<ArrayBuffer> };

type DataKey<Key, Value> = Key extends symbol
  ? never
  : unknown extends Value
    ? Key
    : [Value] extends [Callable]
      ? never
      : Key;

type Copied<T> = unknown extends T
  ? unknown
  : T extends Kept
    ? T
    : T extends Callable
      ? never
      : T extends readonly (infer Member)[]
        ? Filtered<Member>[]
        : T extends ReadonlyMap<infer Key, infer Value>
          ? Map<Key, Filtered<Value>>
          : T extends ReadonlySet<infer Member>
            ? Set<Filtered<Member>>
            : { -readonly [Key in keyof T as DataKey<Key, T[Key]>]?: Filtered<T[Key]> };

/** What `filterFields` makes of a `T`: after `toJSON`, without methods, optional at every depth. */
export type Filtered<T> = unknown extends T
  ? unknown
  : T extends Kept
    ? T
    : T extends { toJSON(key: string): infer Data }
      ? Copied<Data>
      : Copied<T>;
