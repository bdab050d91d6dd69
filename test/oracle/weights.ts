// Weights that make a carelessly grouped sum fall, and the check that it did not.
import { expect } from 'vitest';
import { fill, sizeOf } from './plain.js';

/** Calls `visit` with each index, and the index before it along `axis` if there is one. */
function eachAlong(shape, axis, visit) {
  const stride = sizeOf(shape.slice(axis + 1));
  for (let i = 0, size = sizeOf(shape); i < size; i++) {
    const place = Math.floor(i / stride) % shape[axis];
    visit(i, place > 0 ? i - stride : undefined, place);
  }
}

/**
 * Values of very different sizes, many of them zero. Runs of zeros lie across and up to the edges
 * of blocks of every size, and so do runs of values that are too small to count.
 */
export function weights(random, dtype, shape, axis) {
  const depth = dtype === 'float32' ? 24 : 53;
  const scales = new Float64Array(shape[axis]).fill(1);
  for (let size = 4; size < shape[axis] / 2; size *= 2) {
    for (let edge = size; edge < shape[axis]; edge += size) {
      if (!random.chance(0.1)) continue;
      const reach = () => random.pick([0, size, random.integer(0, size)]);
      scales.fill(random.pick([0, 0, 2 ** -depth]), edge - reach(), edge + reach());
    }
  }
  const x = fill(dtype, shape, () => 0);
  eachAlong(shape, axis, (i, _, place) => {
    const size = random.chance(0.3) ? random.pick([0, -0]) : 2 ** -random.real(0, depth / 2);
    x.data[i] = size * scales[place];
  });
  return x;
}

/** By a serial loop in float64. */
export function runningSums({ shape, data }, axis, exclusive = false) {
  const sums = new Float64Array(data.length);
  eachAlong(shape, axis, (i, last) => {
    if (last === undefined) sums[i] = exclusive ? 0 : data[i];
    else sums[i] = sums[last] + data[exclusive ? last : i];
  });
  return sums;
}

/** `sums` must also be right, wherever the true sum is below `ceiling`. */
export function expectMonotone(sums, x, axis, exclusive = false, { ceiling = Infinity } = {}) {
  const exact = runningSums(x, axis, exclusive);
  const relative = x.dtype === 'float32' ? 2e-6 : 1e-12;
  const faults = { falls: 0, movesAtZero: 0, wrong: 0 };
  eachAlong(x.shape, axis, (i, last) => {
    if (exact[i] < ceiling && !(Math.abs(sums[i] - exact[i]) <= relative * exact[i]))
      faults.wrong++;
    if (last === undefined) return;
    if (!(sums[i] >= sums[last])) faults.falls++;
    if (x.data[exclusive ? last : i] === 0 && sums[i] !== sums[last]) faults.movesAtZero++;
  });
  expect(faults).toEqual({ falls: 0, movesAtZero: 0, wrong: 0 });
}
