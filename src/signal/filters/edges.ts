// SciPy's boundary modes: what an axis holds past its ends.
import type { Node } from '../../expr/node.js';
import { pad } from '../../expr/ops/edges.js';
import { foldIndex, type Boundary } from '../../ir/math/boundary.js';
import { select, type Value } from '../../ir/value.js';
import type { PhaseWriter } from '../../plan/phased/writer.js';

/** How an axis goes on past its ends. SciPy's `reflect` is NumPy's `symmetric`. */
export type Edge = Boundary | 'constant';

export const EDGES = {
  reflect: 'symmetric',
  constant: 'constant',
  nearest: 'edge',
  mirror: 'reflect',
  wrap: 'wrap',
  'grid-mirror': 'symmetric',
  'grid-constant': 'constant',
  'grid-wrap': 'wrap',
} as const satisfies Record<BoundaryMode, Edge>;

/** What an array holds past its ends, by SciPy's names. docs/images.md draws each. */
export type BoundaryMode =
  | 'reflect'
  | 'constant'
  | 'nearest'
  | 'mirror'
  | 'wrap'
  | 'grid-mirror'
  | 'grid-constant'
  | 'grid-wrap';

/** After how many elements an axis repeats, if it does. */
export function periodOf(edge: Edge, length: number): number | undefined {
  if (edge === 'constant' || edge === 'edge') return undefined;
  return edge === 'wrap' ? length : Math.max(1, 2 * length - (edge === 'reflect' ? 2 : 0));
}

/** `x` with more elements before and after one axis. `fill` is the constant. */
export function padAxis(x: Node, axis: number, widths: number[], edge: Edge, fill: Node): Node {
  const all = x.shape.map((_, each) => (each === axis ? widths : [0, 0]));
  return pad(x, all, edge === 'constant' ? x.shape.map(() => [fill]) : edge);
}

/** The element that `at` stands for, which is at most `reach` past an end. For a constant it is the nearest. */
export function onAxis(
  kernel: PhaseWriter,
  at: Value,
  edge: Edge,
  length: number,
  reach: number,
): Value {
  const boundary = edge === 'constant' || length === 1 ? 'edge' : edge;
  const word = (value: number, type?: 'u32'): Value => kernel.size(value, type);
  return foldIndex(at, boundary, length, [-reach, length - 1 + reach], word);
}

/** As an unsigned number, a position before the start is past the end. */
export const isWithin = (at: Value, length: Value): Value =>
  at.bitcast('u32').lt(length.bitcast('u32'));

/**
 * Phases over `rows` by `cols`, in which the columns from `first` up to `end` are kept apart from
 * those at the sides. Only the sides need then pay for the ends of an axis.
 */
export function eachWithSides(
  kernel: PhaseWriter,
  rows: readonly [Value, number],
  [cols, most]: readonly [Value, number],
  [first, end]: readonly Value[],
  item: (row: Value, col: Value, isAtSide: boolean) => void,
): void {
  const left = first.max(0).min(cols);
  const inside = end.min(cols).sub(left).max(0);
  kernel.each(rows, [inside, most], (row, col) => item(row, col.add(left), false));
  kernel.each(rows, [cols.sub(inside), most], (row, col) =>
    item(row, select(col.lt(left), col, col.add(inside)), true),
  );
}
