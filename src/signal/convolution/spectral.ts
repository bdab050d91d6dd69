// A convolution as a product of spectra.
import { bilinear, componentwise } from '../../expr/complex/parts.js';
import { isComplex } from '../../expr/lift.js';
import type { Node } from '../../expr/node.js';
import { op } from '../../expr/ops/elementwise.js';
import { narrow } from '../../expr/ops/views.js';
import { cast } from '../../expr/promotion.js';
import { bytesPerElement } from '../../tensor/dtype.js';
import { ceilDiv, range, sizeOf } from '../../tensor/shape.js';
import { forward, forwardReal, inverse, inverseReal, nextFastLength } from '../transform.js';
import type { Extents } from '../transform.js';
import type { Part } from './direct.js';

/** An axis on which either array has one element is only broadcast. The ends may wrap onto what is not wanted. */
export function extentsFor(a: Node, b: Node, { from, shape }: Part): Extents {
  const axes = range(shape.length).filter((axis) => a.shape[axis] > 1 && b.shape[axis] > 1);
  const lengths = axes.map((axis) => {
    const full = a.shape[axis] + b.shape[axis] - 1;
    const needed = Math.max(from[axis] + shape[axis], full - from[axis]);
    // A real transform of an even length is one of half that.
    return 2 * nextFastLength(ceilDiv(needed, 2));
  });
  return { axes, lengths };
}

const times = (a: Node, b: Node): Node => bilinear(a, b, (u, v) => op('mul', u, v), true);
const plus = (a: Node, b: Node): Node => componentwise([a, b], (u, v) => op('add', u, v), true);

const cut = (full: Node, { from, shape }: Part): Node =>
  componentwise([full], (part) =>
    shape.reduce((node, length, axis) => narrow(node, axis, from[axis], length), part),
  );

/** Of floats of one precision, real or complex. */
export function convolveSpectra(a: Node, b: Node, part: Part): Node {
  const extents = extentsFor(a, b, part);
  const [there, back] = [a, b].some(isComplex) ? [forward, inverse] : [forwardReal, inverseReal];
  return cut(back(times(there(a, extents), there(b, extents)), extents), part);
}

/** Products of this many bits, summed by a float64 transform, are still within a half of the truth. */
const DIGIT_BITS = 11;

export const digitCount = ({ dtype }: Node): number =>
  ceilDiv(8 * bytesPerElement(dtype), DIGIT_BITS);

/** The error grows with the product of the two norms. */
export const isExactInDigits = (a: Node, b: Node): boolean =>
  sizeOf(a.shape) * sizeOf(b.shape) <= 2 ** 48;

/** The top one keeps the sign. */
function digitsOf(x: Node): Node[] {
  const count = digitCount(x);
  return range(count).map((place) => {
    const shifted = op('shr', cast(x, 'int32'), place * DIGIT_BITS);
    return cast(place === count - 1 ? shifted : op('and', shifted, 2 ** DIGIT_BITS - 1), 'float64');
  });
}

/** Of integers, as int32 and exact modulo 2^32. It needs float64. */
export function convolveDigits(a: Node, b: Node, part: Part): Node {
  const extents = extentsFor(a, b, part);
  const [left, right] = [a, b].map((x) => digitsOf(x).map((digit) => forwardReal(digit, extents)));
  const places = Math.min(left.length + right.length - 1, ceilDiv(32, DIGIT_BITS));
  const terms = range(places).map((place) => {
    const products = left.flatMap((digit, i) =>
      right[place - i] ? times(digit, right[place - i]) : [],
    );
    const whole = op('round', cut(inverseReal(products.reduce(plus), extents), part));
    const wraps = op('floor', op('div', whole, 2 ** 32));
    const word = cast(op('sub', whole, op('mul', wraps, 2 ** 32)), 'uint32');
    return op('shl', cast(word, 'int32'), place * DIGIT_BITS);
  });
  return terms.reduce((sum, term) => op('add', sum, term));
}
