// The transform of complex values along one axis.
import { constant } from '../../expr/leaves.js';
import type { Node } from '../../expr/node.js';
import { pad } from '../../expr/ops/edges.js';
import { op } from '../../expr/ops/elementwise.js';
import { coordinate, narrow } from '../../expr/ops/views.js';
import { checkLimits, sizeOf } from '../../tensor/shape.js';
import { chirp, positions, product } from './elementwise.js';
import { runPass } from './kernel.js';
import { isSmooth, nextFastLength } from './lengths.js';
import { passesOf, type Parts, type Side } from './pass.js';

export interface AxisTransform {
  readonly axis: number;
  readonly inverse: boolean;
  readonly scale: number;
  readonly side: Side;
  /** The result is wanted as interleaved pairs. Otherwise it is laid out as suits the next pass. */
  readonly interleaves: boolean;
}

/** `x` cut to `length` along `axis`, or padded with zeros. */
export function resized(x: Node, axis: number, length: number): Node {
  const missing = length - x.shape[axis];
  if (!(missing > 0)) return narrow(x, axis, 0, length);
  const widths = x.shape.map((_, i) => [0, i === axis ? missing : 0]);
  const zeros = x.shape.map(() => [constant(0, x.dtype)]);
  return pad(x, widths, zeros);
}

export const scaledBy = (x: Parts, scale: number): Parts =>
  scale === 1 ? x : x.map((part) => op('mul', part, constant(scale, part.dtype)));

/** Bluestein's way with any length: as jk = (j^2 + k^2 - (k - j)^2) / 2, a transform is a convolution. */
function byConvolution(x: Parts, transform: AxisTransform): Parts {
  const { axis, inverse, scale, side } = transform;
  const { shape, dtype } = x[0];
  const n = shape[axis];
  const length = nextFastLength(2 * n - 1);
  const padded = shape.with(axis, length);
  checkLimits(`A transform of ${n}, which has a large prime factor`, [2 * sizeOf(padded)]);
  const chirpAt = (k: Node, conjugates: boolean): Parts => {
    const [re, im] = chirp(k, 2 * n, dtype);
    return [re, conjugates ? op('neg', im) : im];
  };
  const forward = { ...transform, inverse: false, scale: 1, interleaves: side === 'gpu' };
  // The filter goes both ways from 0. No kept result depends on its middle.
  const at = coordinate(padded, axis);
  const distance = op('minimum', at, op('sub', length, at));
  const filter = complexAlong(chirpAt(distance, !inverse), { ...forward, scale: scale / length });
  const weights = chirpAt(positions(shape, axis, side), inverse);
  const weighted = product(x, weights).map((part) => resized(part, axis, length));
  const spectrum = product(complexAlong(weighted, forward), filter);
  return product(complexAlong(spectrum, { ...forward, inverse: true }, n), weights);
}

/** Gives the first `bins` of the transform. */
export function complexAlong(x: Parts, transform: AxisTransform, bins?: number): Parts {
  const { axis, inverse, scale, side, interleaves } = transform;
  const { shape, dtype } = x[0];
  const n = shape[axis];
  const kept = (all: Parts): Parts => all.map((part) => narrow(part, axis, 0, bins ?? n));
  if (n === 1) return scaledBy(x, scale);
  if (!isSmooth(n)) return kept(byConvolution(x, transform));
  const [lengths, precision] = passesOf(n, side, dtype);
  const passes = lengths.map((length, i) => {
    const isLast = i === lengths.length - 1;
    return {
      axis,
      length,
      done: sizeOf(lengths.slice(0, i)),
      inverse,
      precision,
      scale: isLast ? scale : 1,
      interleaves: isLast ? interleaves : side === 'gpu',
      bins: lengths.length === 1 ? bins : undefined,
    };
  });
  return kept(passes.reduce((parts, pass) => runPass(parts, pass, side), x));
}
