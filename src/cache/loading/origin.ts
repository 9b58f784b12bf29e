// The functions by which a cache reaches its origin.

export interface LoadContext {
  /** Aborted on `loadTimeout`, or, without `finishLoads`, once every caller has given up. */
  readonly signal: AbortSignal;
}

/** `true` if the copy is still current, `false` to have it loaded, or the value that replaces it. */
export type Revalidation<Value> = boolean | { readonly value: Value };

type Eventually<Value> = Value | PromiseLike<Value>;

export interface OriginHooks<Key, Value> {
  /** Reads the origin. `undefined` and `null` mean "not found", and are cached like any value. */
  readonly load: (key: Key, context: LoadContext) => Eventually<Value>;
  /** Reads all the keys that one `getMany` lacks: values in the keys' order, or a `Map`. */
  readonly loadMany?: (keys: Key[], context: LoadContext) => Eventually<readonly Value[] | ReadonlyMap<Key, Value>>;
  /** For `reactive`: asks the origin whether a copy is still current. */
  readonly revalidate?: (key: Key, value: NonNullable<Value>, context: LoadContext) => Eventually<Revalidation<Value>>;
}

export type LoadFunction<Key, Value> = OriginHooks<Key, Value>['load'];
