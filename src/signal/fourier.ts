// NumPy's Fourier transforms.
import type { Expr } from '../api/expr.js';
import type { ComplexOf, Float, RealOf } from '../api/result-types.js';
import { componentwise } from '../expr/complex/parts.js';
import { isComplex } from '../expr/lift.js';
import type { Node } from '../expr/node.js';
import { roll } from '../expr/ops/edges.js';
import { notReal } from '../expr/promotion.js';
import { asMeant, call, optionsOf } from '../extension/call.js';
import type { Options } from '../operations/operation.js';
import type { AnyDType, DType } from '../tensor/dtype.js';
import { checkAxes, checkAxis, checkCount, formatShape, listOf } from '../tensor/shape.js';
import { range, shapeError } from '../tensor/shape.js';
import { forward, forwardReal, inverse, inverseReal, NORMS, type Extents } from './transform.js';

/** The options of a transform along one axis. */
export interface FftOptions {
  /** The length of the signal. The input is cut, or padded with zeros, to fit. */
  readonly n?: number;
  /** By default the last. */
  readonly axis?: number;
  /** Which direction divides by the length: by default `'backward'`. With `'ortho'` both divide by its root. */
  readonly norm?: 'backward' | 'ortho' | 'forward';
}

/** The options of a transform over several axes. */
export interface FftnOptions {
  /** The length of the signal along each of the axes. -1 keeps the input's. */
  readonly s?: readonly number[];
  /** By default all of them, or with `s` as many of the last as it has lengths. */
  readonly axes?: readonly number[];
  /** Which direction divides by the number of points: by default `'backward'`. With `'ortho'` both divide by its root. */
  readonly norm?: 'backward' | 'ortho' | 'forward';
}

/** The options of `fftshift` and `ifftshift`. */
export interface FftshiftOptions {
  /** By default all of them. */
  readonly axes?: number | readonly number[];
}

type Transform = (x: Node, extents: Extents) => Node;

/** `given` has a length for each axis, or nothing where the input's shape decides. */
function transformed(
  transform: Transform,
  x: Node,
  axes: number[],
  given: readonly (number | undefined)[],
  options: Options,
): Node {
  const { operation } = options;
  if (transform === forwardReal && isComplex(x)) throw notReal(operation);
  if (axes.length === 0 && (transform === forwardReal || transform === inverseReal))
    throw shapeError(operation, 'it needs at least one axis to transform.');
  const lengths = axes.map((axis, i) => {
    const isHalf = transform === inverseReal && i === axes.length - 1;
    const length = given[i] ?? (isHalf ? 2 * (x.shape[axis] - 1) : x.shape[axis]);
    if (!(length < 1)) return length;
    const where = `axis ${axis} of ${formatShape(x.shape)}`;
    throw shapeError(operation, `${where} makes a signal of no points. Give it a length.`);
  });
  return transform(x, { axes, lengths, norm: options.choice('norm', ...NORMS) });
}

function alongAxis<T>(name: string, transform: Transform, x: unknown, given: unknown): T {
  const options = optionsOf(name, given, ['n', 'axis', 'norm']);
  const n = options.has('n') ? checkCount(name, 'n', options.get('n'), 1) : undefined;
  return call(name, [x], (node) => {
    const axis = checkAxis(name, options.get('axis') ?? -1, node.shape);
    return transformed(transform, node, [axis], [n], options);
  });
}

function overAxes<T>(name: string, transform: Transform, x: unknown, given: unknown): T {
  const options = optionsOf(name, given, ['s', 'axes', 'norm']);
  const s = options.has('s') ? listOf(options.get('s')) : undefined;
  return call(name, [x], (node) => {
    const { shape } = node;
    if (s && s.length > shape.length)
      throw shapeError(name, `s has ${s.length} lengths, too many for ${formatShape(shape)}.`);
    const last = s && range(s.length).map((i) => i - s.length);
    const axes = checkAxes(name, options.get('axes') ?? last, shape);
    if (s && s.length !== axes.length)
      throw shapeError(name, `the ${s.length} lengths of s do not match ${axes.length} axes.`);
    const lengths = (s ?? []).map((n, i) =>
      n === -1 ? shape[axes[i]] : checkCount(name, 'each length of s', n, 1),
    );
    return transformed(transform, node, axes, lengths, options);
  });
}

function shifted<T>(name: string, direction: number, x: unknown, given: unknown): T {
  const options = optionsOf(name, given, ['axes']);
  if (Array.isArray(x) && x.every((item) => typeof item === 'number')) {
    const axes = checkAxes(name, options.get('axes'), [x.length]);
    const cut = -direction * (x.length >> 1) * axes.length;
    return [...x.slice(cut), ...x.slice(0, cut)] as T;
  }
  return call(name, [x], (node) => {
    const axes = checkAxes(name, options.get('axes'), node.shape);
    // A length that is not known yet leaves the shape as it is, whatever the shift.
    const shifts = axes.map((axis) => direction * Math.floor(node.shape[axis] / 2) || 0);
    return componentwise([asMeant(node)], (part) => roll(part, shifts, axes));
  });
}

/**
 * The discrete Fourier transform along an axis, of any length.
 * @example await fft(cx.tensor([1, 2, 3, 4])).read(); // [10, 0, -2, 2, -2, 0, -2, -2]
 */
export const fft = <D extends AnyDType>(x: Expr<D>, options?: FftOptions): Expr<ComplexOf<D, D>> =>
  alongAxis('fft', forward, x, options);

/**
 * The inverse of `fft`.
 * @example await ifft(fft(cx.tensor([1, 2, 3, 4]))).real().read(); // [1, 2, 3, 4]
 */
export const ifft = <D extends AnyDType>(x: Expr<D>, options?: FftOptions): Expr<ComplexOf<D, D>> =>
  alongAxis('ifft', inverse, x, options);

/**
 * The transform of `n` real values, as its `floor(n / 2) + 1` bins from frequency 0 up.
 * @example await rfft(cx.tensor([1, 2, 3, 4])).read(); // [10, 0, -2, 2, -2, 0]
 */
export const rfft = <D extends DType>(x: Expr<D>, options?: FftOptions): Expr<ComplexOf<D, D>> =>
  alongAxis('rfft', forwardReal, x, options);

/**
 * The inverse of `rfft`. By default `m` bins give `2 * (m - 1)` values, so an odd length needs `n`.
 * @example await irfft(rfft(cx.tensor([1, 2, 3, 4]))).read(); // [1, 2, 3, 4]
 */
export const irfft = <D extends AnyDType>(
  x: Expr<D>,
  options?: FftOptions,
): Expr<Float<RealOf<D>>> => alongAxis('irfft', inverseReal, x, options);

/**
 * The discrete Fourier transform over several axes.
 * @example await fftn(cx.tensor([[1, 2], [3, 4]])).real().read(); // [10, -2, -4, 0]
 */
export const fftn = <D extends AnyDType>(
  x: Expr<D>,
  options?: FftnOptions,
): Expr<ComplexOf<D, D>> => overAxes('fftn', forward, x, options);

/**
 * The inverse of `fftn`.
 * @example await ifftn(cx.tensor([[10, -2], [-4, 0]])).real().read(); // [1, 2, 3, 4]
 */
export const ifftn = <D extends AnyDType>(
  x: Expr<D>,
  options?: FftnOptions,
): Expr<ComplexOf<D, D>> => overAxes('ifftn', inverse, x, options);

/**
 * The transform of real values over several axes, of which the last is halved as by `rfft`.
 * @example rfftn(cx.zeros([6, 8])).shape; // [6, 5]
 */
export const rfftn = <D extends DType>(x: Expr<D>, options?: FftnOptions): Expr<ComplexOf<D, D>> =>
  overAxes('rfftn', forwardReal, x, options);

/**
 * The inverse of `rfftn`. An odd length along the last of the axes needs `s`.
 * @example irfftn(rfftn(cx.zeros([6, 7])), { s: [6, 7] }).shape; // [6, 7]
 */
export const irfftn = <D extends AnyDType>(
  x: Expr<D>,
  options?: FftnOptions,
): Expr<Float<RealOf<D>>> => overAxes('irfftn', inverseReal, x, options);

/**
 * Moves frequency 0 to the middle of a spectrum.
 * @example await fftshift(cx.tensor([0, 1, 2, -2, -1])).read(); // [-2, -1, 0, 1, 2]
 */
export function fftshift<D extends AnyDType>(x: Expr<D>, options?: FftshiftOptions): Expr<D>;
/** A plain array, such as `fftfreq` gives, stays one. */
export function fftshift(x: readonly number[]): number[];
export function fftshift(x: unknown, options?: FftshiftOptions): unknown {
  return shifted('fftshift', 1, x, options);
}

/**
 * The inverse of `fftshift`, from which it differs for odd lengths.
 * @example await ifftshift(cx.tensor([-2, -1, 0, 1, 2])).read(); // [0, 1, 2, -2, -1]
 */
export function ifftshift<D extends AnyDType>(x: Expr<D>, options?: FftshiftOptions): Expr<D>;
/** A plain array stays one. */
export function ifftshift(x: readonly number[]): number[];
export function ifftshift(x: unknown, options?: FftshiftOptions): unknown {
  return shifted('ifftshift', -1, x, options);
}
