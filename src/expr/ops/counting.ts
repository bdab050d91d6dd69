import { isFloat, rangeOf, type DType } from '../../tensor/dtype.js';
import {
  checkCount,
  checkShape,
  formatShape,
  sameShape,
  shapeError,
  sizeOf,
  UNKNOWN,
  type Shape,
} from '../../tensor/shape.js';
import { LaneworkError } from '../../errors.js';
import { nearestInteger } from '../../ir/math/float.js';
import { unlikely } from '../../ir/value.js';
import { constant, constantArray } from '../leaves.js';
import { makeNode, type Node, type Operation, type Staged } from '../node.js';
import { applied, cast, checkInteger, floatDType, widened } from '../promotion.js';
import { numbers } from '../staging.js';
import { clip, op, where } from './elementwise.js';
import { gather, inRange } from './gather.js';
import { extremum, over } from './reductions.js';
import { scatterRows } from './scatter.js';
import { searchsorted } from './sort.js';
import { flatten, narrow, reshape } from './views.js';

/** The edges are computed on the host. */
const MAX_BINS = 2 ** 24;

const extremesOf = (x: Node): Staged<number[]> =>
  numbers(
    ['min', 'max'].map((name) => extremum(name, x, over(name, x, null))),
    [0, 255],
  );

export function bincount(x: Node, weights?: Node, length?: number): Node {
  checkInteger('bincount', 'the values', x);
  if (weights && !sameShape(weights.shape, x.shape)) {
    const pair = `${formatShape(weights.shape)} do not match the values ${formatShape(x.shape)}`;
    throw shapeError('bincount', `the weights ${pair}.`);
  }
  const dtype = weights ? floatDType([weights]) : 'int32';
  if (length !== undefined) {
    const empty = constant(0, dtype, checkShape('bincount', length));
    const addends = weights ? cast(weights, dtype) : constant(1, dtype);
    return scatterRows(empty, inRange('bincount', x, length, 'raise'), addends, 'sum');
  }
  function* resolve([values, addends]: readonly Node[]): Staged<Node> {
    const [least, most] = sizeOf(values.shape) === 0 ? [0, -1] : yield* extremesOf(values);
    if (least < 0) throw new LaneworkError('index', `bincount: the value ${least} is negative.`);
    return bincount(values, addends, most + 1);
  }
  const inputs = weights ? [x, weights] : [x];
  return makeNode({ kind: 'deferred', shape: [UNKNOWN], dtype, resolve }, inputs);
}

/** One axis of a histogram as the user gave it. */
export interface Binning {
  readonly bins: unknown;
  readonly range: unknown;
}

const isAscending = (list: unknown): list is number[] =>
  Array.isArray(list) &&
  list.every((edge, i) => typeof edge === 'number' && edge >= (list[i - 1] ?? edge));

function countBins(operation: string, { bins, range }: Binning): number {
  if (
    range !== undefined &&
    !(isAscending(range) && range.length === 2 && range.every(Number.isFinite))
  ) {
    throw shapeError(operation, `range must be [low, high] and finite, not [${String(range)}].`);
  }
  if (Array.isArray(bins) && !(isAscending(bins) && bins.length >= 2)) {
    throw shapeError(operation, 'bin edges must be two or more numbers in ascending order.');
  }
  const count = Array.isArray(bins) ? bins.length - 1 : checkCount(operation, 'bins', bins, 1);
  if (count <= MAX_BINS) return count;
  throw new LaneworkError(
    'limit',
    `${operation}: ${count} bins are past the limit of ${MAX_BINS}.`,
  );
}

/** NumPy's linspace, with `round` applied wherever it would round. */
function evenEdges([from, to]: number[], bins: number, round: (x: number) => number): number[] {
  const [low, high] = from === to ? [round(from - 0.5), round(to + 0.5)] : [from, to];
  const step = round(round(high - low) / bins);
  // The span can overflow where half of it does not.
  if (step === Infinity) return evenEdges([low / 2, high / 2], bins, round).map((edge) => 2 * edge);
  return Array.from({ length: bins + 1 }, (_, i) =>
    i < bins ? round(round(i * step) + low) : high,
  );
}

const single = new Float32Array(1);
const singleBits = new Int32Array(single.buffer);

/** The least value of `dtype` that is not below `edge`, so that comparing in `dtype` is exact. */
function ceilingIn(dtype: DType, edge: number): number {
  if (dtype !== 'float32') return isFloat(dtype) ? edge : Math.ceil(edge);
  single[0] = edge;
  if (single[0] < edge) singleBits[0] += edge > 0 ? 1 : -1;
  return single[0];
}

/** The bin by rounding `position`, or by `exact` where that is over `margin` from a bin's centre. */
const binByRounding: Operation = {
  name: 'bin',
  cost: 8,
  lower(position, exact, last, margin) {
    const clamped = position.atLeast(0).atMost(last);
    const [whole, bin] = nearestInteger(clamped);
    return unlikely(clamped.sub(whole).abs().lt(margin).not(), exact, bin);
  },
};

/** Each value's bin, counted from 1. Bin 0, and one past the last, take the values outside. */
function binOf(given: Node, edges: number[], even: boolean): Node {
  const x = cast(given, widened(given.dtype));
  const bins = edges.length - 1;
  const [low, high] = [edges[0], edges[bins]];
  const starts = edges.slice(0, bins).map((edge) => ceilingIn(x.dtype, edge));
  // The last bin includes its right edge.
  const inside = op('and', op('ge', x, starts[0]), op('le', x, -ceilingIn(x.dtype, -high)));
  const values = starts.filter((start) => start <= rangeOf(x.dtype).max);
  const table = constantArray({ values, shape: [values.length], dtype: 'float64' }, x.dtype);

  // How far, in bins, rounding could move a value or an edge.
  const [width, magnitude] = [(high - low) / bins, Math.max(-low, high)];
  const roundingError = (1 + magnitude / width) * 2 ** (x.dtype === 'float64' ? -49 : -20);
  if (
    !even ||
    !(roundingError < 0.4) ||
    values.length < bins ||
    magnitude > 1e30 ||
    width < 1e-30
  ) {
    return where(inside, searchsorted(table, x, 'right'), 0);
  }
  // The middle of bin i is at position i.
  const position = op('mul', op('sub', cast(x, floatDType([x])), low - width / 2), 1 / width);
  const edge = clip(cast(position, 'int32'), 0, bins - 1);
  const exact = where(inside, op('add', edge, op('ge', x, gather(table, edge))), 0);
  const limits = [bins + 1, 0.5 - roundingError].map((limit) => constant(limit, position.dtype));
  return applied(binByRounding, 'int32', [position, exact, ...limits]);
}

/** Counts over as many dimensions as there are samples. */
export function histogram(operation: string, samples: readonly Node[], axes: Binning[]): Node {
  const shape: Shape = checkShape(
    operation,
    axes.map((axis) => countBins(operation, axis)),
  );
  if (!sameShape(samples[0].shape, samples.at(-1)!.shape)) {
    const pair = samples.map((x) => formatShape(x.shape)).join(' and ');
    throw shapeError(operation, `the samples ${pair} must have one shape.`);
  }

  const count = (inputs: readonly Node[], found: number[][] = []): Node => {
    const placed = inputs.map((x, i) => {
      const { bins, range } = axes[i];
      if (Array.isArray(bins)) return binOf(flatten(x), bins, false);
      const round = x.dtype === 'float32' ? Math.fround : Number;
      const edges = evenEdges(found[i] ?? range, shape[i], found[i] ? round : Number);
      const inDType = (edge: number): number => (Number.isFinite(round(edge)) ? round(edge) : edge);
      return binOf(flatten(x), inputs.length === 1 ? edges.map(inDType) : edges, true);
    });
    const padded = shape.map((bins) => bins + 2);
    const cells = placed.reduce((outer, inner, i) => op('add', op('mul', outer, padded[i]), inner));
    const empty = constant(0, 'int32', checkShape(operation, sizeOf(padded)));
    const counts = reshape(scatterRows(empty, cells, constant(1, 'int32'), 'sum'), padded);
    return shape.reduce((kept, bins, axis) => narrow(kept, axis, 1, bins), counts);
  };

  const needsRange = ({ bins, range }: Binning): boolean => !range && !Array.isArray(bins);
  if (!axes.some(needsRange)) return count(samples);
  function* resolve(inputs: readonly Node[]): Staged<Node> {
    const found: number[][] = [];
    for (const [i, x] of inputs.entries()) {
      if (!needsRange(axes[i])) continue;
      found[i] = sizeOf(x.shape) === 0 ? [0, 1] : yield* extremesOf(x);
      if (!found[i].every(Number.isFinite)) {
        throw shapeError(
          operation,
          `the data spans [${found[i].join(', ')}]. Pass a finite range.`,
        );
      }
    }
    return count(inputs, found);
  }
  return makeNode({ kind: 'deferred', shape, dtype: 'int32', resolve }, samples);
}
