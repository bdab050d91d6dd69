// 16-bit floats to and from their bits. Every scaling is by a power of two, and so is exact.
import type { Node } from '../expr/node.js';
import { formula } from './formula.js';

/** For each value of the exponent field, the gap between neighbouring floats. */
const gaps = Float32Array.from({ length: 32 }, (_, field) => 2 ** (Math.max(field, 1) - 25));
/** The least float of each exponent field, from 2 up to the last finite one. */
const starts = gaps.slice(2, 31).map((gap) => 1024 * gap);
const inverseGaps = gaps.slice(1, 31).map((gap) => 1 / gap);

export const decodeHalf = (bits: Node): Node =>
  formula(
    `field = (bits >> 10) & 31
     fraction = bits & 1023
     finite = float32(where(field > 0, fraction + 1024, fraction)) * take(gaps, field, mode='clip')
     magnitude = where(field < 31, finite, where(fraction > 0, nan, inf))
     where(bits >= 32768, -magnitude, magnitude)`,
    { bits, gaps },
  );

/** To the nearest, with ties to even. A fraction that rounds up to 2 carries into the exponent. */
export const encodeHalf = (x: Node): Node =>
  formula(
    `magnitude = minimum(abs(x), 65536)
     binade = searchsorted(starts, magnitude, side='right')
     steps = int32(round(magnitude * take(inverseGaps, binade, mode='clip')))
     uint16(where(isnan(x), 32256, (binade << 10) + steps + where(signbit(x), 32768, 0)))`,
    { x, starts, inverseGaps },
  );
