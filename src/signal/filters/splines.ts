// B-splines of order 0 to 5: their weights, and the coefficients that make one pass through an array.
import { constant } from '../../expr/leaves.js';
import type { Node } from '../../expr/node.js';
import { factorial } from '../../ir/math/float.js';
import { castValue } from '../../expr/promotion.js';
import { isFloatType, select, type Value } from '../../ir/value.js';
import type { Options } from '../../operations/operation.js';
import { isFloat, type DType } from '../../tensor/dtype.js';
import { range, shapeError } from '../../tensor/shape.js';
import { padAxis, type Edge } from './edges.js';
import { separable } from './separable.js';

export function orderOf(options: Options, otherwise: number): number {
  const order = options.integer('order', otherwise);
  if (order >= 0 && order <= 5) return order;
  throw shapeError(options.operation, `order must be from 0 to 5, not ${order}.`);
}

const binomial = (n: number, k: number): number => factorial(n) / factorial(k) / factorial(n - k);
const total = (terms: number[]): number => terms.reduce((a, b) => a + b);

/**
 * For each of the `order + 1` coefficients around a point, its weight as a polynomial, constant
 * first. The variable is the fraction of the coordinate, or at an even order of that plus a half.
 */
export const piecesOf = (order: number): number[][] =>
  range(order + 1).map((tap) =>
    range(order + 1).map((power) => {
      const terms = range(order - tap + 1).map(
        (j) => (-1) ** j * binomial(order + 1, j) * (order - tap - j) ** (order - power),
      );
      return (binomial(order, power) * total(terms)) / factorial(order);
    }),
  );

/** The poles inside the unit circle of the filter that undoes a sampled spline, the largest first. */
function polesOf(order: number): number[] {
  // Its samples are symmetric, so they are a line or a quadratic in z + 1/z.
  const samples = piecesOf(order).map((piece) =>
    total(piece.map((factor, power) => factor * (order % 2 ? 0 : 0.5) ** power)),
  );
  const [a, b, c] = samples;
  const far = order < 4 ? -b / a : (-b - Math.sqrt(b * b - 4 * a * (c - 2 * a))) / (2 * a);
  const sums = order < 4 ? [far] : [(c - 2 * a) / (a * far), far];
  return sums.map((sum) => 2 / (sum - Math.sqrt(sum * sum - 4)));
}

/** That filter's response to an impulse, as far as `dtype` can tell it from 0. So it needs no recurrence. */
function prefilterOf(order: number, dtype: DType): number[] {
  const poles = polesOf(order);
  const bits = dtype === 'float64' ? 56 : 27;
  const radius = Math.ceil(-bits / Math.log2(-poles[0]));
  const response = (pole: number, at: number): number =>
    ((1 - pole) / (1 + pole)) * pole ** Math.abs(at);
  const places = range(2 * radius + 1).map((i) => i - radius);
  if (poles.length === 1) return places.map((at) => response(poles[0], at));
  return places.map((at) =>
    total(places.map((k) => response(poles[0], at - k) * response(poles[1], k))),
  );
}

/** SciPy pads by this much where the ends neither mirror nor wrap. */
const MARGIN = 12;

export const marginFor = (edge: Edge): number =>
  edge === 'edge' || edge === 'constant' ? MARGIN : 0;

/** The spline coefficients of floats along `axes`, each of which grows by a margin at both ends. */
export function coefficientsOf(
  operation: string,
  x: Node,
  axes: readonly number[],
  order: number,
  edge: Edge,
  cval = 0,
): Node {
  const [margin, fill] = [marginFor(edge), constant(cval, x.dtype)];
  const padded = axes.reduce((node, axis) => padAxis(node, axis, [margin, margin], edge, fill), x);
  const weights = prefilterOf(order, x.dtype);
  const beyond = edge === 'edge' ? 'symmetric' : edge === 'constant' ? 'reflect' : edge;
  const filter = { weights, divisor: 1, start: (1 - weights.length) / 2, edge: beyond } as const;
  const filters = axes.map((axis) => ({ ...filter, axis }));
  return separable(operation, padded, filters);
}

/** An interpolated value in `dtype`. As in SciPy, an integer is rounded away from 0 at a half, and clipped. */
export function roundedTo(value: Value, dtype: DType): Value {
  if (isFloat(dtype) || !isFloatType(value.type)) return castValue(value, dtype);
  const whole = value.apply('trunc');
  const rest = value.sub(whole);
  return castValue(
    select(rest.abs().ge(0.5), whole.add(rest.add(rest).apply('trunc')), whole),
    dtype,
  );
}
