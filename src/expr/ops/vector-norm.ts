import { shapeError } from '../../tensor/shape.js';
import type { Node } from '../node.js';
import { cast, floatDType } from '../promotion.js';
import { op, where } from './elementwise.js';
import { norm } from './moments.js';
import { count, extremum, lengthOver, sum, type Over } from './reductions.js';
import { reshape } from './views.js';

/** `sum(abs(x) ** order) ** (1 / order)`, and its limits. */
export function vectorNorm(x: Node, along: Over, order: number): Node {
  if (along.axes.length === 2) {
    const advice = 'Name one axis, or ravel the array. With no ord it is the Frobenius norm.';
    throw shapeError(
      'norm',
      `ord is for vectors, and over two axes NumPy gives a matrix norm. ${advice}`,
    );
  }
  const dtype = floatDType([x]);
  const size = op('abs', cast(x, dtype));
  if (order === 2) return norm(x, along);
  if (order === 0) return cast(count(x, along), dtype);
  if (order === 1 || (order > 0 && lengthOver(x, along) === 0)) return sum(size, along);
  const extreme = (over: Over): Node => extremum(order > 0 ? 'max' : 'min', size, over);
  if (Math.abs(order) === Infinity) return extreme(along);
  // In units of the element that counts most, no power leaves the range of a float.
  const unit = extreme({ ...along, keepdims: true });
  const root = op('pow', sum(op('pow', op('div', size, unit), order), along), 1 / order);
  const scale = reshape(unit, root.shape);
  return where(op('or', op('eq', scale, 0), op('isinf', scale)), scale, op('mul', root, scale));
}
