/** Types that generated code uses to describe values. */

/** What may be written for a value that is read as `T`: also plain arrays for typed ones, and pairs for a Map. */
export type Input<T> = T extends BigInt64Array | BigUint64Array
  ? T | readonly bigint[]
  : T extends ArrayBufferView
    ? T | readonly number[]
    : T extends Map<infer Key, infer Value>
      ? ReadonlyMap<Input<Key>, Input<Value>> | readonly (readonly [Input<Key>, Input<Value>])[]
      : T extends readonly (infer Element)[]
        ? readonly Input<Element>[]
        : T extends object
          ? { readonly [Name in keyof T]: Input<T[Name]> }
          : T;

/**
 * Marks the case of a union whose `$d` is "any other number", which TypeScript cannot say, so that this case
 * outlives every test of `$d`. Matching the other members' names by pattern makes them `never` here, not
 * `undefined` as optional properties would be, so a test of `$d` still gives a member its exact type.
 */
export type Without<Names extends string> = {
  [Name in Names as `${Name}${string}` & `${string}${Name}`]: never;
};
