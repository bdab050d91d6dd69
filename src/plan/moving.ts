// Finds the offsets and lengths of a request that a loop around it may be moving, as in `a[i, :i]`.
// They stay out of its plan's key. What moves is judged from the request alone, never from those
// before it, so that a result does not depend on what has run.
import type { Node, NodeOf, Source } from '../expr/node.js';
import { extentOf, mayOverlap } from '../tensor/layout.js';
import { sameShape, sizeOf } from '../tensor/shape.js';

type View = NodeOf<'input'>;

/** An axis up to this long may be unrolled, so its length is part of the plan. */
const LONGEST_FIXED = 16;
/** The views of a stencil or a record lie within this many steps of each other, along each axis. */
const NEAR = { steps: 8, elements: 16 };
/** With more views of one tensor than this, comparing them costs more than it could save. */
const MOST_VIEWS = 32;

/** Beside the work on a larger array, a new plan costs nothing. */
const MOST_ELEMENTS = 2 ** 24;
/** No address in these depends on a length. */
const SIMPLE: readonly Node['kind'][] = ['input', 'apply', 'reduce', 'view', 'gather', 'pin'];

/** Views of one tensor that move together. A plan knows their distances from each other. */
export interface Cluster {
  readonly first: View;
  /** The least offset. It is undefined for views that span the whole tensor, which do not move. */
  base?: number;
  /** The clusters, by number, that share elements with this one where one of them is assigned to. */
  readonly overlaps: number[];
}

export interface Movement {
  readonly clusters: readonly Cluster[];
  /** The cluster of each view. */
  readonly clusterOf: readonly number[];
  /** Every axis of one of these lengths moves, wherever it is in the graph. */
  readonly lengths: readonly number[];
}

/** Whether an axis may be part of a longer one. It is not if it ends where another takes a step. */
function isCut({ shape, strides, source }: View, axis: number): boolean {
  const span = Math.abs(strides[axis]) * shape[axis];
  return span < source.length && !strides.includes(span) && !strides.includes(-span);
}

export const isSimple = ({ kind, shape }: Node, mostElements: number): boolean =>
  sizeOf(shape) <= mostElements &&
  (SIMPLE.includes(kind) || (kind === 'iota' && shape.length === 1));

function movingLengths(
  views: readonly View[],
  nodes: readonly Node[],
  results: readonly Node[],
): number[] {
  const cut: number[] = [];
  const whole: number[] = [];
  for (const view of views) {
    view.shape.forEach((length, axis) => {
      if (length <= LONGEST_FIXED || view.strides[axis] === 0) return;
      const list = isCut(view, axis) ? cut : whole;
      if (!list.includes(length)) list.push(length);
    });
  }
  if (cut.length === 0 || !nodes.every((node) => isSimple(node, MOST_ELEMENTS))) return [];
  // A new array is laid out by all its lengths but the first.
  return cut.filter(
    (n) => !whole.includes(n) && !results.some(({ shape }) => shape.includes(n, 1)),
  );
}

function isNear(a: View, b: View): boolean {
  if (!sameShape(a.shape, b.shape) || a.strides.some((stride, i) => stride !== b.strides[i]))
    return false;
  let rest = b.offset - a.offset;
  if (rest === 0 || a.shape.length === 0) return rest === 0;
  for (const stride of a.strides.map(Math.abs).sort((x, y) => y - x)) {
    const steps = stride && Math.round(rest / stride);
    if (Math.abs(steps) <= NEAR.steps) rest -= steps * stride;
  }
  return Math.abs(rest) <= NEAR.elements && Math.abs(rest) < Math.max(...a.strides.map(Math.abs));
}

function spansAll(view: View, lengths: readonly number[]): boolean {
  const { first, last } = extentOf(view);
  return (
    first === 0 && last === view.source.length - 1 && !view.shape.some((n) => lengths.includes(n))
  );
}

/** `views` are those that are read and, from `firstTarget` on, those that are assigned to. */
export function findMovement(
  views: readonly View[],
  firstTarget: number,
  nodes: readonly Node[],
  results: readonly Node[],
): Movement {
  const crowded = views.length > MOST_VIEWS ? crowdedSources(views) : [];
  const lengths = crowded.length > 0 ? [] : movingLengths(views, nodes, results);
  const clusters: Cluster[] = [];
  const clusterOf = views.map((view) => {
    const moves = !crowded.includes(view.source) && !spansAll(view, lengths);
    const found = clusters.findIndex(
      ({ first, base }) =>
        first.source === view.source &&
        (moves ? base !== undefined && isNear(first, view) : base === undefined),
    );
    if (found < 0)
      return (
        clusters.push({ first: view, base: moves ? view.offset : undefined, overlaps: [] }) - 1
      );
    if (moves) clusters[found].base = Math.min(clusters[found].base!, view.offset);
    return found;
  });

  for (let target = firstTarget; target < views.length; target++) {
    const own = clusterOf[target];
    if (crowded.includes(views[target].source)) continue;
    views.forEach((view, i) => {
      const other = clusterOf[i];
      if (other === own || view.source !== views[target].source) return;
      if (clusters[own].overlaps.includes(other) || !mayOverlap(view, views[target])) return;
      clusters[own].overlaps.push(other);
      clusters[other].overlaps.push(own);
    });
  }
  return { clusters, clusterOf, lengths };
}

function crowdedSources(views: readonly View[]): Source[] {
  const counts = new Map<Source, number>();
  for (const { source } of views) counts.set(source, (counts.get(source) ?? 0) + 1);
  return [...counts.keys()].filter((source) => counts.get(source)! > MOST_VIEWS);
}
