// Places values among ascending points.
import { isFloat } from '../../tensor/dtype.js';
import { formatShape, sameShape, shapeError } from '../../tensor/shape.js';
import type { Node } from '../node.js';
import { cast, floatDType, widened } from '../promotion.js';
import { neighbours } from './differences.js';
import { clip, difference, isNumbers, op, where } from './elementwise.js';
import { gather } from './gather.js';
import { all } from './reductions.js';
import { requiring } from './require.js';
import { searchsorted, sort } from './sort.js';
import { concat, elementAt, flip, reshape } from './views.js';

const first = (x: Node): Node => elementAt(x, 0);
const last = (x: Node): Node => first(flip(x, 0));

/** Whether a vector never falls. */
export function isAscending(x: Node): Node {
  const [later, earlier] = neighbours(x, 0);
  return all(op('le', earlier, later), { axes: [0] });
}

interface Beyond {
  readonly left?: Node;
  readonly right?: Node;
  readonly period?: number;
}

export function interp(
  given: Node,
  points: Node,
  values: Node,
  { left, right, period }: Beyond,
): Node {
  if (
    points.shape.length !== 1 ||
    points.shape[0] === 0 ||
    !sameShape(points.shape, values.shape)
  ) {
    const pair = `${formatShape(points.shape)} and ${formatShape(values.shape)}`;
    throw shapeError(
      'interp',
      `xp and fp must be vectors of one length, with an element, not ${pair}.`,
    );
  }
  const dtype = floatDType([given, points, values]);
  // Integers, such as times, may be too large for a float to tell apart.
  const isWhole = !isFloat(given.dtype) && !isFloat(points.dtype);
  const [x, xp] = [given, points].map((node) => cast(node, isWhole ? widened(node.dtype) : dtype));
  const fp = cast(values, dtype);
  if (period !== undefined) {
    if (!(Math.abs(period) > 0)) throw shapeError('interp', `the period cannot be ${period}.`);
    const [phase, phases] = [x, xp].map((node) => cast(op('mod', node, Math.abs(period)), dtype));
    const order = sort('interp', phases, 0, { indices: true });
    const around = (vector: Node, step: number): Node => {
      const sorted = gather(vector, order);
      const ends = [op('sub', last(sorted), step), op('add', first(sorted), step)];
      return concat([reshape(ends[0], [1]), sorted, reshape(ends[1], [1])], 0);
    };
    return interp(phase, around(phases, Math.abs(period)), around(fp, 0), {});
  }
  const end = xp.shape[0] - 1 || 0;
  const upper = clip(searchsorted(xp, x, 'right'), 1, end);
  const lower = op('maximum', op('sub', upper, 1), 0);
  const [[x0, x1], [y0, y1]] = [xp, fp].map((table) => [
    gather(table, lower),
    gather(table, upper),
  ]);
  const slope = op('div', op('sub', y1, y0), difference(x1, x0, dtype));
  const from = (at: Node, value: Node): Node =>
    op('add', op('mul', slope, difference(x, at, dtype)), value);
  const line = from(x0, y0);
  const cases: [Node, Node][] = [
    // The other end may still give an answer, where this one is infinite.
    [op('isnan', line), from(x1, y1)],
    [op('or', op('eq', x, x0), op('eq', y0, y1)), y0],
    [op('eq', x, x1), y1],
    [op('lt', x, first(xp)), left ?? first(fp)],
    [op('gt', x, last(xp)), right ?? last(fp)],
    [op('isnan', x), x],
  ];
  return cases.reduce((rest, [holds, value]) => where(holds, cast(value, dtype), rest), line);
}

export function digitize(x: Node, bins: Node, right: boolean): Node {
  if (bins.shape.length !== 1)
    throw shapeError('digitize', `the bins must be a vector, not ${formatShape(bins.shape)}.`);
  const [length] = bins.shape;
  const side = right ? 'left' : 'right';
  if (!(length > 1)) return searchsorted(bins, x, side);
  if (isNumbers(bins)) {
    const edges = bins.weak!;
    const sign = edges[0] > edges[length - 1] ? -1 : 1;
    if (edges.some((edge, i) => !(sign * edge >= sign * (edges[i - 1] ?? edge))))
      throw shapeError('digitize', 'the bins must be ascending or descending.');
    return sign > 0
      ? searchsorted(bins, x, side)
      : op('sub', length, searchsorted(flip(bins, 0), x, side));
  }
  const falls = op('gt', first(bins), last(bins));
  const ascending = where(falls, flip(bins, 0), bins);
  const found = searchsorted(requiring('monotonic', ascending, isAscending(ascending)), x, side);
  return where(falls, op('sub', length, found), found);
}
