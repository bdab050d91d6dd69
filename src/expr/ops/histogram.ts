import { LaneworkError } from '../../errors.js';
import { nearestInteger } from '../../ir/math/float.js';
import { unlikely } from '../../ir/value.js';
import { isFloat, rangeOf, type DType } from '../../tensor/dtype.js';
import {
  checkCount,
  checkLimits,
  formatShape,
  sameShape,
  shapeError,
  sizeOf,
} from '../../tensor/shape.js';
import { constant, constantArray, numbersAs } from '../leaves.js';
import { isNode, makeNode, type Node, type Operation, type Staged } from '../node.js';
import { applied, cast, floatDType, widened } from '../promotion.js';
import { numbers } from '../staging.js';
import { unstack } from './axes.js';
import { checkWeights, extremesOf } from './counting.js';
import { gapsIn } from './differences.js';
import { clip, op, where } from './elementwise.js';
import { gather } from './gather.js';
import { isAscending } from './interpolation.js';
import { over, sum } from './reductions.js';
import { requiring } from './require.js';
import { scatterRows } from './scatter.js';
import { searchsorted } from './sort.js';
import { alongAxis, elementAt, flatten, narrow, reshape } from './views.js';

/** The edges are computed on the host. */
const MAX_BINS = 2 ** 24;

/** One axis of a histogram as the user gave it. */
export interface Binning {
  readonly bins: unknown;
  readonly range: unknown;
}

const isAscendingList = (list: unknown): list is number[] =>
  Array.isArray(list) &&
  list.every((edge, i) => typeof edge === 'number' && edge >= (list[i - 1] ?? edge));

function checkRange(operation: string, range: unknown): void {
  const isRange = isNode(range)
    ? sameShape(range.shape, [2])
    : range === undefined ||
      (isAscendingList(range) && range.length === 2 && range.every(Number.isFinite));
  if (!isRange) {
    const given = isNode(range) ? `an array of ${formatShape(range.shape)}` : `[${String(range)}]`;
    throw shapeError(operation, `range must be [low, high] and finite, not ${given}.`);
  }
}

function countBins(operation: string, { bins, range }: Binning): number {
  checkRange(operation, range);
  const isEdges = isNode(bins)
    ? bins.shape.length === 1 && !(bins.shape[0] < 2)
    : !Array.isArray(bins) || (isAscendingList(bins) && bins.length >= 2);
  if (!isEdges) {
    throw shapeError(operation, 'bin edges must be two or more numbers in ascending order.');
  }
  if (isNode(bins)) return bins.shape[0] - 1;
  const count = Array.isArray(bins) ? bins.length - 1 : checkCount(operation, 'bins', bins, 1);
  if (count <= MAX_BINS) return count;
  throw new LaneworkError(
    'limit',
    `${operation}: ${count} bins are past the limit of ${MAX_BINS}.`,
  );
}

/** NumPy's linspace, with `round` applied wherever it would round. */
export function evenEdges(
  [from, to]: number[],
  bins: number,
  round: (x: number) => number,
): number[] {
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

/** `binOf`, for edges that are an expression. */
function binAmong(x: Node, given: Node): Node {
  const edges = requiring('edges', cast(given, given.dtype), isAscending(given));
  const bins = edges.shape[0] - 1;
  const isLastEdge = op('eq', x, elementAt(edges, bins));
  return where(isLastEdge, bins || 0, searchsorted(edges, x, 'right'));
}

/** Each bin's share of the total, over its width along each axis. */
function densityOf(counts: Node, edges: readonly (Node | number[])[], dtype: DType): Node {
  const widthsOf = (along: Node | number[]): Node =>
    isNode(along)
      ? gapsIn(along, 0, dtype)
      : numbersAs(
          along.slice(1).map((edge, i) => edge - along[i]),
          [along.length - 1],
          dtype,
        );
  const totals = cast(counts, dtype);
  return edges.reduce<Node>(
    (share, along, axis) => op('div', share, alongAxis(widthsOf(along), axis, edges.length)),
    op('div', totals, sum(totals, over('histogram', totals, null))),
  );
}

/** Counts over as many dimensions as there are samples. */
export function histogram(
  operation: string,
  samples: readonly Node[],
  axes: Binning[],
  { weights, density }: { weights?: Node; density: boolean },
): Node {
  const shape = axes.map((axis) => countBins(operation, axis));
  checkLimits(operation, shape);
  if (!sameShape(samples[0].shape, samples.at(-1)!.shape)) {
    const pair = samples.map((x) => formatShape(x.shape)).join(' and ');
    throw shapeError(operation, `the samples ${pair} must have one shape.`);
  }
  checkWeights(operation, samples[0], weights);
  const summed = weights ? floatDType([weights]) : 'int32';
  const dtype = density ? floatDType([...samples, weights ?? samples[0]]) : summed;
  const addends = weights ? flatten(cast(weights, summed)) : constant(1, summed);

  const count = (inputs: readonly Node[], found: number[][] = []): Node => {
    const edges = inputs.map((x, i): Node | number[] => {
      const { bins, range } = axes[i];
      if (Array.isArray(bins) || isNode(bins)) return bins;
      const round = x.dtype === 'float32' ? Math.fround : Number;
      const even = evenEdges(found[i] ?? range, shape[i], found[i] ? round : Number);
      const inDType = (edge: number): number => (Number.isFinite(round(edge)) ? round(edge) : edge);
      return inputs.length === 1 ? even.map(inDType) : even;
    });
    const placed = edges.map((along, i) =>
      isNode(along)
        ? binAmong(flatten(inputs[i]), along)
        : binOf(flatten(inputs[i]), along, along !== axes[i].bins),
    );
    const padded = shape.map((bins) => bins + 2);
    const cells = placed.reduce((outer, inner, i) =>
      op('add', op('mul', outer, padded[i] || 0), inner),
    );
    checkLimits(operation, padded);
    const all = reshape(
      scatterRows(constant(0, summed, [sizeOf(padded)]), cells, addends, 'sum'),
      padded,
    );
    const counts = shape.reduce((kept, bins, axis) => narrow(kept, axis, 1, bins), all);
    return density ? densityOf(counts, edges, dtype) : counts;
  };

  const needsRange = ({ bins, range }: Binning): boolean =>
    (!range || isNode(range)) && typeof bins === 'number';
  if (!axes.some(needsRange)) return count(samples);
  function* resolve(known: readonly Node[]): Staged<Node> {
    const inputs = known.slice(0, samples.length);
    const found: number[][] = [];
    for (const [i, x] of inputs.entries()) {
      if (!needsRange(axes[i])) continue;
      const { range } = axes[i];
      if (isNode(range)) {
        found[i] = yield* numbers(unstack(range, 0), [0, 1]);
        checkRange(operation, found[i]);
      } else found[i] = sizeOf(x.shape) === 0 ? [0, 1] : yield* extremesOf(x);
      if (!found[i].every(Number.isFinite)) {
        throw shapeError(
          operation,
          `the data spans [${found[i].join(', ')}]. Pass a finite range.`,
        );
      }
    }
    return count(inputs, found);
  }
  // A node's inputs are where its tensors are looked for.
  const others = [weights, ...axes.flatMap(({ bins, range }) => [bins, range])].filter(isNode);
  return makeNode({ kind: 'deferred', shape, dtype, resolve }, [...samples, ...others]);
}
