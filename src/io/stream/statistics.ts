// The combiners of means, spreads, norms and extrema. As in the kernels, each is right wherever its
// result fits. `each` is the number of values that are reduced, for each position on the cut axis.
import { LaneworkError } from '../../errors.js';
import { HEADROOM } from '../../expr/ops/moments.js';
import { shapeError } from '../../tensor/shape.js';
import type { AnyArray } from '../array.js';
import { type Combiner, exactIntegers, filled, inLayout } from './combiners.js';
import type { Layout } from './combiners.js';

export const nothingToChoose = (operation: string): Error =>
  shapeError(operation, 'the array has no element to choose from.');

/** It works in place, since the memory limit allows for no further array in float64. */
function finished(
  state: Float64Array,
  layout: Layout,
  finish: (value: number, index: number) => number,
): AnyArray {
  for (let i = 0; i < state.length; i++) state[i] = finish(state[i], i);
  return inLayout(state, layout);
}

/** The parts are the sum, that sum scaled down, and perhaps how many values are not NaN. */
export function floatMean(layout: Layout, each: number): Combiner {
  const [total, shrunk, count] = [0, 0, 0].map((start) => filled(layout, start));
  return {
    add([sum, shrunkSum, numbers], length) {
      for (let i = 0; i < total.length; i++) {
        total[i] += sum[i];
        shrunk[i] += shrunkSum[i];
        count[i] += numbers ? numbers[i] : length * each;
      }
    },
    result() {
      const mean = (sum: number, i: number): number =>
        Number.isFinite(sum) ? sum / count[i] : (shrunk[i] / count[i]) * HEADROOM;
      return finished(total, layout, mean);
    },
  };
}

export function integerMean(layout: Layout, each: number): Combiner {
  const total = filled(layout, 0);
  let count = 0;
  return {
    add([low, high], length) {
      for (let i = 0; i < total.length; i++) total[i] += high[i] * 2 ** 32 + low[i];
      count += length * each;
    },
    result: () => finished(total, layout, (sum) => sum / count),
  };
}

/** `Math.hypot`, which is slow, only where a square leaves the range of a float. */
function hypot(a: number, b: number, c: number): number {
  const squares = a * a + b * b + c * c;
  if (squares > 1e-290 && squares < 1e290) return Math.sqrt(squares);
  // Math.hypot lets an infinity hide a NaN.
  return Number.isNaN(squares) ? NaN : Math.hypot(a, b, c);
}

/**
 * Merges spreads as Chan, Golub and LeVeque do. The parts are a centre, the mean distance from it,
 * the standard deviation, and perhaps how many values are not NaN. Means are kept as offsets from
 * the first centre, so that data far from zero loses nothing.
 */
export function spread(
  layout: Layout,
  each: number,
  { ddof, root, skipsNan }: { ddof: number; root: boolean; skipsNan: boolean },
): Combiner {
  const [origin, offset, deviation, count] = [0, 0, 0, 0].map((start) => filled(layout, start));
  return {
    add([centres, drifts, deviations, numbers], length) {
      for (let i = 0; i < count.length; i++) {
        const added = numbers ? numbers[i] : length * each;
        if (added === 0) continue;
        if (count[i] === 0) origin[i] = centres[i];
        const drift = Number.isFinite(drifts[i]) ? drifts[i] : 0;
        // Halves, so that means of opposite signs cannot overflow.
        const halfGap = centres[i] / 2 - origin[i] / 2 + (drift / 2 - offset[i] / 2);
        const share = added / (count[i] + added);
        const [old, own] = [Math.sqrt(1 - share), Math.sqrt(share)];
        deviation[i] = hypot(old * deviation[i], own * deviations[i], 2 * old * own * halfGap);
        offset[i] += 2 * share * halfGap;
        count[i] += added;
      }
    },
    result() {
      const corrected = (value: number, i: number): number => {
        const freedom = Math.max(count[i] - ddof, 0);
        if (count[i] === 0 || (skipsNan && freedom === 0)) return NaN;
        const ratio = count[i] / freedom;
        return root ? value * Math.sqrt(ratio) : value * value * ratio;
      };
      return finished(deviation, layout, corrected);
    },
  };
}

function joinNorms(a: number, b: number, order: number): number {
  if (order === 0 || order === 1) return a + b;
  if (order === 2) return hypot(a, b, 0);
  const unit = order > 0 ? Math.max(a, b) : Math.min(a, b);
  if (unit === 0 || !Number.isFinite(unit) || !Number.isFinite(order)) return unit;
  return unit * ((a / unit) ** order + (b / unit) ** order) ** (1 / order);
}

export function norm(layout: Layout, order: number): Combiner {
  const total = filled(layout, order < 0 ? Infinity : 0);
  let isEmpty = true;
  return {
    add([part]) {
      for (let i = 0; i < total.length; i++) total[i] = joinNorms(total[i], part[i], order);
      isEmpty = false;
    },
    result() {
      if (isEmpty && order < 0) throw nothingToChoose('norm');
      return inLayout(total, layout);
    },
  };
}

/** min, max, argmin, argmax and their nan forms. The parts are the value, and for an index that too. */
export function extremum(operation: string, layout: Layout, each: number): Combiner {
  const skipsNan = operation.startsWith('nan');
  const sign = operation.endsWith('min') ? 1 : -1;
  const givesIndex = operation.includes('arg');
  const best = filled(layout, NaN);
  const places = givesIndex ? filled(layout, 0) : undefined;
  let elements = 0;
  // The earlier piece wins a tie.
  const wins = (value: number, held: number): boolean =>
    sign * value < sign * held ||
    (skipsNan ? Number.isNaN(held) : Number.isNaN(value) && !Number.isNaN(held));
  return {
    add([values, indices], length) {
      for (let i = 0; i < best.length; i++) {
        if (elements > 0 && !wins(values[i], best[i])) continue;
        best[i] = values[i];
        if (places) places[i] = elements + indices[i];
      }
      elements += length * each;
    },
    result() {
      if (elements === 0) throw nothingToChoose(operation);
      if (!places) return inLayout(best, layout);
      if (skipsNan && best.some(Number.isNaN))
        throw new LaneworkError('index', `${operation}: every value is NaN, so there is no index.`);
      return exactIntegers(places, layout, elements);
    },
  };
}
