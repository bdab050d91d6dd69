// The operations as methods. In a formula each is the function of the same name, with the receiver
// first and the options as keywords. docs/operations.md has the full contracts.
import type { Slice } from '../expr/ops/slice.js';
import type { DType, TypedArray } from '../tensor/dtype.js';
import type { NestedNumbers } from '../tensor/host-data.js';
import type { Expr } from './expr.js';

/** A JavaScript number takes the dtype of the expression that it meets. Arrays are small constants. */
export type Operand = Expr | NestedNumbers | TypedArray;

type DTypeOf<O> = O extends { readonly dtype: infer D }
  ? D
  : O extends Float64Array
    ? 'float64'
    : 'number';
type Float<D> = D extends 'float64' ? 'float64' : 'float32';
type FloatWith<D, O> = D extends 'float64' ? 'float64' : Float<DTypeOf<O>>;
type Wide<D> = D extends 'float32' | 'float64' | 'uint32' ? D : 'int32';
/** With integers, the dtype depends on values that types do not see. */
type Promoted<D, O> = D extends 'float32' | 'float64' ? FloatWith<D, O> : DType;

type Either<A, B> =
  DTypeOf<A> extends 'float32' | 'float64' ? FloatWith<DTypeOf<A>, B> : Promoted<DTypeOf<B>, A>;
type Logical<D, O> = [D | DTypeOf<O>] extends ['bool'] ? 'bool' : DType;

export interface ReduceOptions {
  /** By default, all. */
  readonly axis?: number | readonly number[] | null;
  readonly keepdims?: boolean;
}

interface SpreadOptions extends ReduceOptions {
  readonly ddof?: number;
}

interface AxisOption {
  readonly axis?: number | null;
}

interface Tolerance {
  readonly rtol?: number;
  readonly atol?: number;
  readonly equalNan?: boolean;
}

interface IndexOption {
  /** What an index out of range does. By default it is an `index` error. */
  readonly mode?: 'raise' | 'wrap' | 'clip';
}

type Range = readonly [low: number, high: number];
type Bins = number | ArrayLike<number>;

export interface Methods<D extends DType> {
  add<O extends Operand>(other: O): Expr<Promoted<D, O>>;
  sub<O extends Operand>(other: O): Expr<Promoted<D, O>>;
  mul<O extends Operand>(other: O): Expr<Promoted<D, O>>;
  /** Always gives a float. */
  div<O extends Operand>(other: O): Expr<FloatWith<D, O>>;
  /** Floored. An integer over zero gives 0. */
  floorDiv<O extends Operand>(other: O): Expr<Promoted<D, O>>;
  /** Has the divisor's sign. An integer modulo zero gives 0. */
  mod<O extends Operand>(other: O): Expr<Promoted<D, O>>;
  pow<O extends Operand>(exponent: O): Expr<Promoted<D, O>>;
  minimum<O extends Operand>(other: O): Expr<Promoted<D, O>>;
  maximum<O extends Operand>(other: O): Expr<Promoted<D, O>>;
  /** `null` leaves that side open. */
  clip<A extends Operand | null, B extends Operand | null = null>(
    min: A,
    max?: B,
  ): Expr<Promoted<D, A | B>>;
  neg(): Expr<Wide<D>>;
  abs(): Expr<Wide<D>>;
  sign(): Expr<Wide<D>>;
  floor(): Expr<D>;
  ceil(): Expr<D>;
  trunc(): Expr<D>;
  /** Halves go to the even neighbour. */
  round(): Expr<D>;

  lt(other: Operand): Expr<'bool'>;
  le(other: Operand): Expr<'bool'>;
  gt(other: Operand): Expr<'bool'>;
  ge(other: Operand): Expr<'bool'>;
  eq(other: Operand): Expr<'bool'>;
  ne(other: Operand): Expr<'bool'>;
  isnan(): Expr<'bool'>;
  isfinite(): Expr<'bool'>;
  isclose(other: Operand, options?: Tolerance): Expr<'bool'>;
  /** Logical on bool, and bitwise on integers. So are `or`, `xor` and `not`. */
  and<O extends Operand>(other: O): Expr<Logical<D, O>>;
  or<O extends Operand>(other: O): Expr<Logical<D, O>>;
  xor<O extends Operand>(other: O): Expr<Logical<D, O>>;
  not(): Expr<D>;
  shl(count: Operand): Expr;
  shr(count: Operand): Expr;
  /** The receiver is the condition. */
  where<A extends Operand, B extends Operand>(whenTrue: A, whenFalse: B): Expr<Either<A, B>>;
  /** Float to integer truncates and saturates, and NaN gives 0. A narrower integer wraps. */
  astype<E extends DType>(dtype: E): Expr<E>;

  sqrt(): Expr<Float<D>>;
  exp(): Expr<Float<D>>;
  expm1(): Expr<Float<D>>;
  log(): Expr<Float<D>>;
  log2(): Expr<Float<D>>;
  log10(): Expr<Float<D>>;
  log1p(): Expr<Float<D>>;
  sin(): Expr<Float<D>>;
  cos(): Expr<Float<D>>;
  tan(): Expr<Float<D>>;
  asin(): Expr<Float<D>>;
  acos(): Expr<Float<D>>;
  atan(): Expr<Float<D>>;
  tanh(): Expr<Float<D>>;
  /** The receiver is y. */
  atan2<O extends Operand>(x: O): Expr<FloatWith<D, O>>;
  hypot<O extends Operand>(other: O): Expr<FloatWith<D, O>>;

  /** @example x.slice('1:, ::-2'); x.slice([1], [null, null, -2]); x.slice(':', null) */
  slice(...axes: Slice[]): Expr<D>;
  transpose(axes?: readonly number[]): Expr<D>;
  /** One size may be -1. */
  reshape(shape: readonly number[]): Expr<D>;
  flip(options?: Pick<ReduceOptions, 'axis'>): Expr<D>;
  broadcastTo(shape: readonly number[]): Expr<D>;

  /** `table[int32(x) % length]`, in the shape of `x`. The receiver is the table. */
  lookup(x: Operand): Expr<D>;
  /** A negative index counts from the end. With no axis, the receiver is flattened. */
  take(indices: Operand, options?: AxisOption & IndexOption): Expr<D>;
  /**
   * The elements, or the rows, where `mask` is not zero, in order. The length is `null` until it is
   * evaluated. With `size` it is fixed, by cutting or by zeros, and nothing is read back.
   */
  compact(mask: Operand, options?: { readonly size?: number }): Expr<D>;
  /** The inverse of `compact`: where `mask` holds, the next of `packed`, and elsewhere the receiver. */
  expand(mask: Operand, packed: Operand): Expr<D>;
  /** Positions in order: [count] for a vector, and else [rank, count]. */
  nonzero(): Expr<'int32'>;
  /**
   * The receiver with its rows at `indices` updated. Among duplicates no update is lost, and for
   * `set` the last wins. The bits repeat. Assigned back to the receiver, it works in place.
   */
  scatter(
    indices: Operand,
    values: Operand,
    options?: IndexOption & { readonly op?: 'set' | 'add' | 'min' | 'max' },
  ): Expr<D>;

  /** Blocked, with the same bits on every run. An integer total that does not fit is an error. */
  sum(options?: ReduceOptions): Expr<Wide<D>>;
  prod(options?: ReduceOptions): Expr<Wide<D>>;
  mean(options?: ReduceOptions): Expr<Float<D>>;
  var(options?: SpreadOptions): Expr<Float<D>>;
  std(options?: SpreadOptions): Expr<Float<D>>;
  min(options?: ReduceOptions): Expr<D>;
  max(options?: ReduceOptions): Expr<D>;
  /** The first index wins a tie, and the first NaN wins outright. So it is for `argmax`. */
  argmin(options?: ReduceOptions): Expr<'int32'>;
  argmax(options?: ReduceOptions): Expr<'int32'>;
  nansum(options?: ReduceOptions): Expr<Wide<D>>;
  nanprod(options?: ReduceOptions): Expr<Wide<D>>;
  nanmean(options?: ReduceOptions): Expr<Float<D>>;
  nanvar(options?: SpreadOptions): Expr<Float<D>>;
  nanstd(options?: SpreadOptions): Expr<Float<D>>;
  nanmin(options?: ReduceOptions): Expr<D>;
  nanmax(options?: ReduceOptions): Expr<D>;
  nanargmin(options?: ReduceOptions): Expr<'int32'>;
  nanargmax(options?: ReduceOptions): Expr<'int32'>;
  all(options?: ReduceOptions): Expr<'bool'>;
  any(options?: ReduceOptions): Expr<'bool'>;
  /** How many elements are not zero. */
  count(options?: ReduceOptions): Expr<'int32'>;
  /** The square root of the sum of squares. */
  norm(options?: ReduceOptions): Expr<Float<D>>;
  allclose(other: Operand, options?: Tolerance): Expr<'bool'>;

  /** With no axis, the receiver is flattened. Integers wrap. */
  cumsum(options?: AxisOption & { readonly exclusive?: boolean }): Expr<Wide<D>>;
  cummin(options?: AxisOption): Expr<D>;
  cummax(options?: AxisOption): Expr<D>;

  /** Batches broadcast, and vectors are as in NumPy. */
  matmul<O extends Operand>(other: O): Expr<Promoted<D, O>>;
  /** NumPy's `dot`, or with `axis`, the sum of products along it. */
  dot<O extends Operand>(other: O, options?: ReduceOptions): Expr<Promoted<D, O>>;
  /** [points, d] with [centres, d] gives [points, centres]. It is never negative. */
  sqdist<O extends Operand>(centres: O): Expr<FloatWith<D, O>>;
  /** Each point's nearest centre, the first on a tie, with no table of all the distances. */
  nearest(centres: Operand): Expr<'int32'>;

  /** Stable, along the last axis by default. NaN sorts last. */
  sort(options?: AxisOption): Expr<D>;
  argsort(options?: AxisOption): Expr<'int32'>;
  /** Largest first, with NaN the largest. Ties keep their order. */
  topk(k: number, options?: AxisOption): Expr<D>;
  argtopk(k: number, options?: AxisOption): Expr<'int32'>;
  /** Sorted and flattened, with one NaN at most. */
  unique(): Expr<D>;
  /** The receiver is a sorted vector. */
  searchsorted(x: Operand, options?: { readonly side?: 'left' | 'right' }): Expr<'int32'>;

  bincount(options?: { readonly length?: number }): Expr<'int32'>;
  bincount<O extends Operand>(options: {
    readonly weights: O;
    readonly length?: number;
  }): Expr<Float<DTypeOf<O>>>;
  /** The counts, with NumPy's edges. `bins` is a count or the edges themselves. */
  histogram(options?: { readonly bins?: Bins; readonly range?: Range }): Expr<'int32'>;
  histogram2d(
    y: Operand,
    options?: {
      readonly bins?: Bins | readonly [Bins, Bins];
      readonly range?: readonly [Range, Range];
    },
  ): Expr<'int32'>;
}
