/** Who is asking: `{ User: 'ana', Role: ['staff'] }`. */
export type Principal = Readonly<
  Record<
    string,
    string | number | readonly (string | number)[] | ReadonlySet<string> | null | undefined
  >
>;

/** Nested (`{ user: { id } }`) or flat (`{ 'user:id': … }`). Class instances work too. */
export type Context = object;

export interface AccessRequest<Action extends string = string> {
  readonly action: Action;
  /** Default: `""`. */
  readonly resource?: string | undefined;
  readonly context?: Context | undefined;
  /** The older name for `context`. */
  readonly variables?: Context | undefined;
  /** A `Principal`. It is typed `object` because an interface fits no index signature. */
  readonly principal?: object | undefined;
  /** A dotted path. Without one, the request is about the record as such. */
  readonly field?: string | undefined;
}
