// `convolve` and `correlate` of scipy.signal, and the choice of their method.
import type { AnyOperand, Expr } from '../../api/expr.js';
import type { Promoted } from '../../api/result-types.js';
import { bilinear, complex, partsOf } from '../../expr/complex/parts.js';
import { constant } from '../../expr/leaves.js';
import { isComplex, leavesOf } from '../../expr/lift.js';
import { recipe, type Node } from '../../expr/node.js';
import { op } from '../../expr/ops/elementwise.js';
import { castMeant } from '../../expr/ops/shadow.js';
import { flip } from '../../expr/ops/views.js';
import { cast, commonDType, widened } from '../../expr/promotion.js';
import { call, hasUnknownLength, optionsOf } from '../../extension/call.js';
import { isFloat, type AnyDType } from '../../tensor/dtype.js';
import { checkLimits, formatShape, shapeError, sizeOf, type Shape } from '../../tensor/shape.js';
import { convolveDirectly, type Part } from './direct.js';
import { convolveDigits, convolveSpectra, digitCount } from './spectral.js';
import { extentsFor, isExactInDigits } from './spectral.js';

/** The options of `convolve` and `correlate`. */
export interface ConvolveOptions {
  /**
   * `'full'`, the default, has every overlap. `'same'` is its middle, with the shape of the first
   * array. `'valid'` has the places where one array lies wholly inside the other.
   */
  readonly mode?: 'full' | 'same' | 'valid';
  /** `'auto'`, the default, takes the cheaper. With `'fft'` one NaN or infinity spoils the whole result. */
  readonly method?: 'auto' | 'direct' | 'fft';
}

type Method = Required<ConvolveOptions>['method'];

/** In products of the direct method: each point of a transform for each bit of its length, and its set-up. */
const TRANSFORM_COST = { point: 2.5, fixed: 100_000 };

function partFor(name: string, a: Shape, b: Shape, mode: ConvolveOptions['mode']): Part {
  if (mode === 'same') return { from: b.map((n) => (n - 1) >> 1), shape: a };
  if (mode === 'full') return { from: a.map(() => 0), shape: a.map((n, axis) => n + b[axis] - 1) };
  if (a.some((n, axis) => n < b[axis]) && a.some((n, axis) => n > b[axis])) {
    const pair = `${formatShape(a)} and ${formatShape(b)}`;
    throw shapeError(name, `for 'valid', one of ${pair} must be at least as long on every axis.`);
  }
  return {
    from: a.map((n, axis) => Math.min(n, b[axis]) - 1),
    shape: a.map((n, axis) => Math.abs(n - b[axis]) + 1),
  };
}

/** It goes by shapes and dtypes alone, so that both back ends spread a NaN alike. */
function usesTransforms(a: Node, b: Node, part: Part, method: Method): boolean {
  const { axes, lengths } = extentsFor(a, b, part);
  if (axes.length === 0 || method !== 'auto') return axes.length > 0 && method === 'fft';
  const [left, right] = [a, b].map((x) => leavesOf(x).length);
  const direct = left * right * sizeOf(part.shape) * Math.min(sizeOf(a.shape), sizeOf(b.shape));
  const points = sizeOf(part.shape.map((n, axis) => lengths[axes.indexOf(axis)] ?? n));
  // Integers go through float64, a digit at a time.
  const count = isFloat(a.dtype) ? 3 * Math.max(left, right) : 4 * (digitCount(a) + digitCount(b));
  const { point, fixed } = TRANSFORM_COST;
  return count * (point * points * Math.log2(sizeOf(lengths)) + fixed) < direct;
}

function convolved(a: Node, b: Node, part: Part, method: Method): Node {
  const dtype = a.dtype === 'uint32' || b.dtype === 'uint32' ? 'uint32' : widened(a.dtype);
  const directly = (u: Node, v: Node): Node => convolveDirectly(u, v, part, dtype);
  if (hasUnknownLength(a, b)) return bilinear(a, b, () => constant(0, dtype, part.shape));
  if (!usesTransforms(a, b, part, method)) return bilinear(a, b, directly);
  if (isFloat(dtype)) return convolveSpectra(a, b, part);
  // Both ways are exact, and the GPU has no float64 for the first.
  const name = `convolve integers ${JSON.stringify(part)}`;
  return recipe(name, { shape: part.shape, dtype }, [a, b], ([u, v], { side }) =>
    side === 'cpu' && isExactInDigits(u, v)
      ? cast(convolveDigits(u, v, part), dtype)
      : directly(u, v),
  );
}

/** Floats of one precision, or integers that one dtype holds. Those stay narrow, which is less to read. */
function promoted(name: string, operands: Node[]): Node[] {
  if (operands.some((x) => isComplex(x) || x.shadow))
    return partsOf(operands).map(([re, im]) => (im ? complex(re, im) : re));
  const dtype = commonDType(name, operands);
  return operands.map((x) => castMeant(x, isFloat(dtype) || x.weak ? dtype : x.dtype));
}

function reversedConjugate(x: Node): Node {
  const [re, im] = leavesOf(x).map((part) => flip(part, undefined));
  return im ? complex(re, op('neg', im)) : re;
}

function run<T>(name: string, operands: unknown[], options: unknown, second: (b: Node) => Node): T {
  const given = optionsOf(name, options, ['mode', 'method']);
  const mode = given.choice('mode', 'full', 'same', 'valid');
  const method = given.choice('method', 'auto', 'direct', 'fft');
  return call(name, operands, (...nodes) => {
    const pair = nodes.map(({ shape }) => formatShape(shape)).join(' and ');
    const [rank, other] = nodes.map(({ shape }) => shape.length);
    if (rank !== other) throw shapeError(name, `${pair} must have the same number of axes.`);
    if (nodes.some(({ shape }) => shape.includes(0)))
      throw shapeError(name, `neither of ${pair} may be empty.`);
    const [a, b] = promoted(name, nodes);
    if (rank === 0) return bilinear(a, second(b), (u, v) => op('mul', u, v));
    const part = partFor(name, a.shape, b.shape, mode);
    for (const shape of [part.shape, a.shape, b.shape]) checkLimits(name, shape);
    return convolved(a, second(b), part, method);
  });
}

/**
 * The convolution of two arrays with the same number of axes, as `scipy.signal.convolve` gives it.
 * Integers are exact, and narrow ones give int32.
 * @example await convolve(cx.tensor([1, 2, 3]), [1, 10]).read(); // [1, 12, 23, 30]
 */
export function convolve<A extends Expr<AnyDType>, const O extends AnyOperand>(
  a: A,
  b: O,
  options?: ConvolveOptions,
): Expr<Promoted<A['dtype'], O>> {
  return run('convolve', [a, b], options, (weights) => weights);
}

/**
 * The cross-correlation of two arrays, as `scipy.signal.correlate` gives it: the convolution with
 * `b` reversed and conjugated.
 * @example await correlate(cx.tensor([1, 2, 3]), [1, 10], { mode: 'valid' }).read(); // [21, 32]
 */
export function correlate<A extends Expr<AnyDType>, const O extends AnyOperand>(
  a: A,
  b: O,
  options?: ConvolveOptions,
): Expr<Promoted<A['dtype'], O>> {
  return run('correlate', [a, b], options, reversedConjugate);
}
