// The transform of complex values along one axis.
import { constant, iota, pin } from '../../expr/leaves.js';
import type { Node } from '../../expr/node.js';
import { pad } from '../../expr/ops/edges.js';
import { op } from '../../expr/ops/elementwise.js';
import { alongAxis, coordinate, narrow } from '../../expr/ops/views.js';
import { checkLimits, sizeOf } from '../../tensor/shape.js';
import { chirp, product } from './elementwise.js';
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
function byConvolution(x: Parts, transform: AxisTransform, bins: number): Parts {
  const { axis, inverse, scale, side, interleaves } = transform;
  const { shape, dtype } = x[0];
  const n = shape[axis];
  const length = nextFastLength(2 * n - 1);
  const padded = shape.with(axis, length);
  checkLimits(`A transform of ${n}, which has a large prime factor`, [2 * sizeOf(padded)]);
  const forward = { axis, side, inverse: false, scale: 1, interleaves: side === 'gpu' };
  // The filter goes both ways from 0. No kept result depends on its middle.
  const at = iota([length]);
  const [re, im] = chirp(op('minimum', at, op('sub', length, at)), 2 * n, dtype);
  const filter = complexAlong([re, op('neg', im)], { ...forward, axis: 0, scale: scale / length });

  const [lengths, precision] = passesOf(length, side, dtype);
  if (lengths.length === 1) {
    const weights = chirp(iota([n]), 2 * n, dtype).map((part) =>
      side === 'cpu' ? pin(part) : part,
    );
    const pass = { axis, length, done: 1, inverse, scale: 1, precision, interleaves, bins };
    return runPass(x, { ...pass, convolves: true }, side, [...weights, ...filter]);
  }
  const oriented = (parts: Parts): Parts => (inverse ? parts.toReversed() : parts);
  const weights = chirp(coordinate(shape, axis), 2 * n, dtype);
  const weighted = product(oriented(x), weights).map((part) => resized(part, axis, length));
  const response = filter.map((part) => alongAxis(part, axis, shape.length));
  const spectrum = product(complexAlong(weighted, forward), response);
  return oriented(product(complexAlong(spectrum, { ...forward, inverse: true }, n), weights));
}

/** Gives the first `bins` of the transform. */
export function complexAlong(x: Parts, transform: AxisTransform, bins?: number): Parts {
  const { axis, inverse, scale, side, interleaves } = transform;
  const { shape, dtype } = x[0];
  const n = shape[axis];
  const kept = (all: Parts): Parts => all.map((part) => narrow(part, axis, 0, bins ?? n));
  if (n === 1) return scaledBy(x, scale);
  if (!isSmooth(n)) return kept(byConvolution(x, transform, bins ?? n));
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
