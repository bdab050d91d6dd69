// The transforms of real values along one axis. An even number of them are taken in pairs, as
// complex values, which halves the work.
import { asStored, complex, zerosFor } from '../../expr/complex/parts.js';
import type { Node } from '../../expr/node.js';
import { extend } from '../../expr/ops/edges.js';
import { op, where } from '../../expr/ops/elementwise.js';
import { coordinate, flip, moveAxis, narrow, reshape } from '../../expr/ops/views.js';
import { conjugate, untangled } from './arithmetic.js';
import { complexAlong, scaledBy, type AxisTransform } from './complex.js';
import { complexMap, positions, roots } from './elementwise.js';
import { runPass } from './kernel.js';
import { isSmooth } from './lengths.js';
import { passesOf, type Parts } from './pass.js';

export const binsOf = (n: number): number => Math.floor(n / 2) + 1;

const isPaired = (n: number): boolean => n > 2 && n % 2 === 0 && isSmooth(n);

export function fromRealAlong(x: Node, transform: AxisTransform): Parts {
  const { axis, scale, side, interleaves } = transform;
  const n = x.shape[axis];
  const [half, bins] = [n / 2, binsOf(n)];
  if (!isPaired(n)) return complexAlong([x, zerosFor(x)], transform, bins);
  const pairs = [0, 1].map((start) => narrow(x, axis, start, half, 2));
  const [lengths, precision] = passesOf(half, side, x.dtype);
  if (lengths.length === 1) {
    const pass = { axis, length: half, done: 1, inverse: false, scale: scale / 2, interleaves };
    return runPass(pairs, { ...pass, precision, bins, untangles: true }, side);
  }
  const tangled = complexAlong(pairs, { ...transform, scale: scale / 2 });
  const own = tangled.map((part) => extend(part, axis, 0, bins, 'wrap'));
  const mirrored = own.map((part) => flip(part, axis));
  const root = roots(positions(own[0].shape, axis, side), n, x.dtype);
  return complexMap(
    'untangle',
    6,
    [...own, ...mirrored, ...root],
    (a, b, c, d, e, f) => untangled([a, b], [c, d], [e, f])[0],
  );
}

/** `x` has the `binsOf(n)` bins. As in NumPy, those that must be real are taken to be. */
export function toRealAlong([re, given]: Parts, n: number, transform: AxisTransform): Node {
  const { axis, side } = transform;
  const bin = coordinate(re.shape, axis);
  const im = where(op('eq', op('minimum', bin, op('sub', n, op('add', bin, bin))), 0), 0, given);
  if (n === 1) return scaledBy([re], transform.scale)[0];
  if (!isPaired(n)) {
    const boundary = n % 2 ? 'symmetric' : 'reflect';
    const [real, imaginary] = [re, im].map((part) => extend(part, axis, 0, n, boundary));
    const isMirrored = op('ge', coordinate(real.shape, axis), binsOf(n));
    const whole = [real, where(isMirrored, op('neg', imaginary), imaginary)];
    return complexAlong(whole, { ...transform, interleaves: false })[0];
  }
  const half = n / 2;
  const own = [re, im].map((part) => narrow(part, axis, 0, half));
  const mirrored = [re, im].map((part) => narrow(part, axis, half, half, -1));
  const root = roots(positions(own[0].shape, axis, side), n, re.dtype);
  const tangled = complexMap('tangle', 6, [...own, ...mirrored, ...root], (a, b, c, d, e, f) =>
    conjugate(untangled(conjugate([a, b]), conjugate([c, d]), [e, f])[0]),
  );
  const [even, odd] = complexAlong(tangled, { ...transform, interleaves: true });
  const pairs = moveAxis(asStored(complex(even, odd)), re.shape.length, axis + 1);
  return reshape(pairs, re.shape.with(axis, n));
}
