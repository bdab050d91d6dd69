// The dtype of each result, as far as types can tell it. docs/numerics.md has the rules.
import type { AnyDType, ArrayOf, ComplexDType, DType, OwnArrayOf } from '../tensor/dtype.js';
import type { NestedNumbers, Pixels, Strided } from '../tensor/host-data.js';

/** Whether a number literal, or some number in a literal list, is not whole. */
export type HasFraction<O> = O extends number
  ? `${O}` extends `${string}.${string}` | `${string}e-${string}`
    ? true
    : false
  : O extends readonly [unknown, ...unknown[]]
    ? true extends { [I in keyof O]: HasFraction<O[I]> extends true ? true : false }[number]
      ? true
      : false
    : false;

/** An operand's dtype. JavaScript numbers have none, and are a `'fraction'` or any `'number'`. */
export type DTypeOf<O> = O extends { readonly dtype: infer D }
  ? D
  : O extends Float64Array
    ? 'float64'
    : HasFraction<O> extends true
      ? 'fraction'
      : 'number';

/** The dtype of a float function of `D`. */
export type Float<D> = D extends ComplexDType
  ? NoInfer<D>
  : D extends 'float64'
    ? 'float64'
    : 'float32';

/** The dtype of the parts of a complex `D`, and else `D`. */
export type RealOf<D extends AnyDType> = D extends 'complex64'
  ? 'float32'
  : D extends 'complex128'
    ? 'float64'
    : D;

/** The complex dtype that holds both `D` and `E`. */
export type ComplexOf<D, E> = D extends 'float64' | 'complex128'
  ? 'complex128'
  : E extends 'float64' | 'complex128'
    ? 'complex128'
    : 'complex64';

// The checker counts every branch among the results of a generic dtype, even of a real one. So these
// take a complex result from the operand that causes it, where a real one has none to give.
/** The dtype of the operand `O` if it is complex, and else `Otherwise`. */
export type ComplexOr<O, Otherwise> = 0 extends 1 & O
  ? Otherwise
  : O extends { readonly dtype: infer E }
    ? 'float32' extends E
      ? Otherwise
      : E extends ComplexDType
        ? NoInfer<E>
        : Otherwise
    : Otherwise;

/** The dtype of a float function of `D` and the operand `O`. */
export type FloatWith<D, O> = D extends ComplexDType
  ? NoInfer<D> | ComplexOr<O, never>
  : ComplexOr<
      O,
      D extends 'float64'
        ? 'float64'
        : DTypeOf<O> extends infer E
          ? E extends 'float64'
            ? 'float64'
            : 'float32'
          : never
    >;

/** The dtype of arithmetic on `D` alone, in which narrow integers and bool become int32. */
export type Wide<D> = D extends 'float32' | 'float64' | 'uint32' | ComplexDType ? D : 'int32';

/**
 * The dtype of arithmetic on `D` and the operand `O`. Integers with a fractional literal give
 * float32. Any other result of integers is typed as any dtype.
 */
export type Promoted<D, O, All = D | DTypeOf<O>> = D extends 'float32' | 'float64' | ComplexDType
  ? FloatWith<D, O>
  : [All] extends [Exclude<DType, 'float64'> | 'fraction' | 'number']
    ? D extends 'fraction'
      ? 'float32'
      : DTypeOf<O> extends 'fraction'
        ? 'float32'
        : DType
    : ComplexOr<O, DType>;

/** The dtype of a choice between the operands `A` and `B`. */
export type Either<A, B> =
  DTypeOf<A> extends 'float32' | 'float64' ? FloatWith<DTypeOf<A>, B> : Promoted<DTypeOf<B>, A>;

/** The dtype of `and`, `or` and `xor`: bool only if both sides are. */
export type Logical<D, O> = [D | DTypeOf<O>] extends ['bool'] ? 'bool' : DType;

/** Dtypes of which any mix is joined as one of its own members. */
export type Joinable = 'float64' | 'float32' | 'int32' | 'uint8' | 'bool';

/** A boolean, or arrays of them nested to any depth. */
export type NestedBooleans = boolean | readonly NestedBooleans[];

/** The dtype that `cx.tensor` gives to data of type `T`. */
export type DTypeOfData<T> =
  T extends Strided<infer Data>
    ? T extends { readonly dtype: infer D extends DType }
      ? D
      : DTypeOfData<Data>
    : T extends Pixels | Uint8ClampedArray | Uint8Array
      ? 'uint8'
      : T extends NestedNumbers
        ? [T] extends [NestedBooleans]
          ? 'bool'
          : 'float32'
        : { [D in DType]: T extends ArrayOf[D] ? D : never }[DType];

/** The typed array for each of a list of expressions. */
export type Arrays<T extends readonly { readonly dtype: AnyDType }[]> = {
  -readonly [I in keyof T]: OwnArrayOf[T[I]['dtype']];
};

/** What `uniqueAll` gives: `Values` has the array's dtype, and `Integers` is int32. */
export interface Unique<Values, Integers> {
  /** The distinct values, ascending. */
  readonly values: Values;
  /** Where each first occurs in the flattened array. */
  readonly indices: Integers;
  /** For each element of the array, in its shape, its place in `values`. */
  readonly inverseIndices: Integers;
  /** How often each value occurs. */
  readonly counts: Integers;
}
