// The distinct values of an array, and membership among them.
import { holds, isFloat } from '../../tensor/dtype.js';
import { nextPowerOfTwo, range, sizeOf, UNKNOWN } from '../../tensor/shape.js';
import { constant, iota, numbersAs } from '../leaves.js';
import { deferAll, tuple } from '../lift.js';
import type { Node, Staged } from '../node.js';
import { cast, widened } from '../promotion.js';
import { numbers, store } from '../staging.js';
import { compact } from './compaction.js';
import { extremesOf } from './counting.js';
import { extend } from './edges.js';
import { isNumbers, op, where } from './elementwise.js';
import { gather } from './gather.js';
import { count, cumulative, wide } from './reductions.js';
import { scatterRows } from './scatter.js';
import { put, runEdges, searchsorted, sort, sortWithIndices } from './sort.js';
import { elementAt, flatten, reshape } from './views.js';

/** The results of `unique`, in NumPy's order. */
export const UNIQUE_FIELDS = ['values', 'indices', 'inverseIndices', 'counts'];

/** Whole numbers are counted in a table of their whole span, if that is no longer than this or the array. */
const SMALL_SPAN = 2 ** 12;
const LARGEST_SPAN = 2 ** 22;
/** Up to this many candidates are compared one by one. */
const FEW_CANDIDATES = 16;

/** `x` holds whole numbers, from `least` on. */
function* throughTable(x: Node, least: number, span: number): Staged<Node[]> {
  const [size] = x.shape;
  const start = constant(least, widened(x.dtype));
  const slots = cast(op('sub', wide(x), start), 'int32');
  const tallied = scatterRows(constant(0, 'int32', [span]), slots, constant(1, 'int32'), 'sum');
  const [counts, ranks] = yield* store([tallied, cumulative('sum', cast(tallied, 'bool'), 0)]);
  const [length] = yield* numbers([ranks], [Math.min(span, size)]);
  const used = compact(iota([span]), counts, length);
  const firsts = scatterRows(constant(size, 'int32', [span]), slots, iota([size]), 'min');
  return [
    cast(op('add', cast(used, start.dtype), start), x.dtype),
    gather(firsts, used),
    op('sub', gather(ranks, slots), 1),
    gather(counts, used),
  ];
}

/** Without `tracksPlaces` only the values and the counts are right. */
function* throughSorting(x: Node, equalNan: boolean, tracksPlaces: boolean): Staged<Node[]> {
  const [size] = x.shape;
  const sorts = tracksPlaces ? sortWithIndices(x) : [sort('unique', x, 0, { indices: false })];
  const [sorted, order] = yield* store(sorts);
  const isFirst = op(
    'or',
    runEdges(sorted, -1),
    equalNan ? constant(0, 'bool') : op('isnan', sorted),
  );
  const [ranks] = order ? yield* store([cumulative('sum', isFirst, 0)]) : [];
  const [length] = yield* numbers([ranks ?? count(isFirst, { axes: [0] })], [size]);
  const starts = compact(iota([size]), isFirst, length);
  const isLast = op('eq', iota([length]), length - 1);
  const counts = op('sub', where(isLast, size, extend(starts, 0, 1, length, 'edge')), starts);
  const values = compact(sorted, isFirst, length);
  if (!order) return [values, starts, starts, counts];
  const inverse = put(
    constant(0, 'int32', [size]),
    order,
    op('sub', ranks, 1),
    constant(1, 'bool', [size]),
    'set',
  );
  return [values, gather(order, starts), inverse, counts];
}

/** Those of `UNIQUE_FIELDS` that are `wanted`, by number. */
export function unique(given: Node, wanted: readonly number[], equalNan: boolean): Node[] {
  const resultsFor = ({ shape, dtype }: Node): Pick<Node, 'shape' | 'dtype'>[] =>
    wanted.map((field) => ({
      shape: field === 2 ? shape : [UNKNOWN],
      dtype: field ? 'int32' : dtype,
    }));

  function* resolve([source]: readonly Node[]): Staged<Node> {
    const size = sizeOf(source.shape);
    if (size === 0)
      return tuple(
        resultsFor(source).map(({ shape, dtype }) =>
          constant(
            0,
            dtype,
            shape.map((n) => n || 0),
          ),
        ),
      );
    const [x] = source.kind === 'input' ? [flatten(source)] : yield* store([flatten(source)]);
    const whole = isFloat(x.dtype) ? where(op('eq', op('trunc', x), x), x, NaN) : x;
    const [least, most] = yield* extremesOf(whole);
    const fields =
      most - least < Math.min(Math.max(SMALL_SPAN, size), LARGEST_SPAN)
        ? yield* throughTable(x, least, nextPowerOfTwo(most - least + 1))
        : yield* throughSorting(x, equalNan, wanted.includes(1) || wanted.includes(2));
    return tuple(
      wanted.map((field) => (field === 2 ? reshape(fields[2], source.shape) : fields[field])),
    );
  }
  return deferAll(resultsFor(given), [cast(given, given.dtype)], resolve);
}

export function isin(x: Node, among: Node): Node {
  let candidates = flatten(among);
  if (isNumbers(among)) {
    const dtype = widened(x.dtype);
    const held = among.weak!.filter((value) => holds(dtype, value));
    candidates = numbersAs(held, [held.length], dtype);
  }
  const [length] = candidates.shape;
  if (length <= FEW_CANDIDATES) {
    const matches = range(length).map((i) => op('eq', x, elementAt(candidates, i)));
    return matches.reduce((a, b) => op('or', a, b), constant(0, 'bool', x.shape));
  }
  const sorted = sort('isin', candidates, 0, { indices: false });
  const at = op('minimum', searchsorted(sorted, x, 'left'), length - 1 || 0);
  return op('eq', gather(sorted, at), x);
}
