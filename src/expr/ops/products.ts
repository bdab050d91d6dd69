// Matrix products and tables of distances, which share one tiled kernel.
import {
  broadcastShapes,
  ceilDiv,
  checkAxis,
  checkLimits,
  differ,
  formatShape,
  isUnstorable,
  range,
  shapeError,
  sizeOf,
  type Shape,
} from '../../tensor/shape.js';
import { constant } from '../leaves.js';
import { makeNode, recipe, type Metric, type Node, type Traits } from '../node.js';
import { cast, commonDType, floatDType, widened } from '../promotion.js';
import { knownLength, unstack } from './axes.js';
import { op } from './elementwise.js';
import { extremum, reduce } from './reductions.js';
import {
  broadcastTo,
  concat,
  insertAxis,
  moveAxis,
  narrow,
  reshape,
  stack,
  transpose,
} from './views.js';

/** With so few outputs for each matrix a tile is mostly padding, and a reduction does better. */
const FEW_OUTPUTS = 16;
/** A tiny matrix applied to many vectors is not tiled either. Its sums are unrolled in a map. */
const TINY = { side: 8, elements: 32 };
/** A long inner axis is split (split-K) into pieces of at most this length when the output alone gives too few tiles. */
const INNER_PIECE = 2048;
/** A GPU wants this many tiles, of at least this size, and pieces no shorter than this to get them. */
const FILL = { tiles: 128, rows: 16, columns: 32, piece: 64 };
/**
 * How many coordinates of centres one workgroup may walk through in a fused `nearest`. Few points
 * make few workgroups, so their walk must be short.
 */
const MOST_WALKED = { manyPoints: 2 ** 19, fewPoints: 2 ** 11 };
/** How many distances `nearest` holds at a time, unless that would make too many steps to plan. */
const TABLE_SLICE = 2 ** 20;
const MOST_SLICES = 512;

function term(metric: Metric, a: Node, b: Node): Node {
  if (metric === 'product') return op('mul', a, b);
  const difference = op('sub', a, b);
  return op('mul', difference, difference);
}

const sumAlong = (x: Node, axis: number): Node => reduce('sum', [x], { axes: [axis] });

function inPieces(metric: Metric, a: Node, b: Node, piece: number): Node {
  const batch = a.shape.slice(0, -2);
  const at = batch.length;
  const [[m, k], n] = [a.shape.slice(at), b.shape[at + 1]];
  const pieces = Math.floor(k / piece);
  const covered = pieces * piece;
  const left = reshape(narrow(a, at + 1, 0, covered), [...batch, m, pieces, piece]);
  const right = reshape(narrow(b, at, 0, covered), [...batch, pieces, piece, n]);
  const total = sumAlong(contract(metric, moveAxis(left, at + 1, at), right), at);
  if (covered === k) return total;
  const rest = [narrow(a, at + 1, covered, k - covered), narrow(b, at, covered, k - covered)];
  return op('add', total, contract(metric, rest[0], rest[1]));
}

/** [...batch, m, k] with [...batch, k, n], as a sum over the table of its terms. */
export function asReduction(metric: Metric, a: Node, b: Node): Node {
  const at = a.shape.length - 2;
  return sumAlong(term(metric, insertAxis(a, at + 2), insertAxis(b, at)), at + 1);
}

/** Whether the product runs in tiles, and not as a reduction. */
function isTiled(a: Node, b: Node): boolean {
  const [[m, k], n] = [a.shape.slice(-2), b.shape.at(-1)!];
  const side = Math.min(m, n);
  const isTiny = Math.max(k, side) <= TINY.side && k * side <= TINY.elements;
  const isPairs = [a.shape, b.shape, a.shape.with(-1, n)].some(isUnstorable);
  return !(isPairs || side === 1 || k === 0 || isTiny || m * n <= FEW_OUTPUTS);
}

/** [...batch, m, k] with [...batch, k, n], of one dtype. Picks the variant that suits the shape. */
function contract(metric: Metric, a: Node, b: Node): Node {
  const at = a.shape.length - 2;
  if (!isTiled(a, b)) return asReduction(metric, a, b);
  const [k, n] = b.shape.slice(at);
  const shape = a.shape.with(at + 1, n);
  if (k >= 2 * INNER_PIECE && (sizeOf(shape) <= 2 ** 16 || k >= 2 ** 16)) {
    return inPieces(metric, a, b, INNER_PIECE);
  }
  return makeNode({ kind: 'matmul', metric, shape, dtype: a.dtype }, [a, b]);
}

/** The length of the pieces that it takes to fill a GPU, if the output alone does not. */
function fillingPiece(a: Node, b: Node): number | undefined {
  const [k, n] = b.shape.slice(-2);
  const tiles = ceilDiv(sizeOf(a.shape.slice(0, -1)), FILL.rows) * ceilDiv(n, FILL.columns);
  if (!(tiles < FILL.tiles && k >= 2 * FILL.piece && isTiled(a, b))) return undefined;
  // Twice the pieces that the smallest tiles need, so that larger ones, which load less, fill it too.
  const longest = 2 ** Math.floor(Math.log2((k * tiles) / (2 * FILL.tiles)));
  return Math.min(Math.max(longest, FILL.piece), INNER_PIECE);
}

/** `contract` for one side. A recipe cannot expand into another, so recipes call this. */
function contractOn({ coalesces }: Traits, metric: Metric, a: Node, b: Node): Node {
  const piece = coalesces && fillingPiece(a, b);
  return piece ? inPieces(metric, a, b, piece) : contract(metric, a, b);
}

/** `contract`, left as a recipe where the variant depends on the side. */
function contraction(metric: Metric, a: Node, b: Node): Node {
  const whole = contract(metric, a, b);
  if (!fillingPiece(a, b)) return whole;
  return recipe(metric, whole, [a, b], ([x, y], traits) => contractOn(traits, metric, x, y));
}

export function matmul(left: Node, right: Node, operation = 'matmul'): Node {
  const pair = (): string => `${formatShape(left.shape)} by ${formatShape(right.shape)}`;
  if (left.shape.length === 0 || right.shape.length === 0) {
    throw shapeError(operation, `cannot multiply ${pair()}: use mul for a scalar.`);
  }
  const [k, inner] = [left.shape.at(-1)!, right.shape.at(-2) ?? right.shape[0]];
  if (differ(k, inner)) {
    const flipped = left.shape.at(-2) === inner ? 'a.T' : right.shape.at(-1) === k && 'b.T';
    const hint = flipped ? ` Did you mean ${flipped}?` : '';
    const sizes = `the inner sizes are ${k} and ${inner}.`;
    throw shapeError(operation, `cannot multiply ${pair()}: ${sizes}${hint}`);
  }
  const dtype = widened(commonDType(operation, [left, right]));
  const [a, b] = [cast(left, dtype), cast(right, dtype)];
  if (b.shape.length === 1) return sumAlong(op('mul', a, b), a.shape.length - 1);
  if (a.shape.length === 1) return sumAlong(op('mul', insertAxis(a, 1), b), b.shape.length - 2);
  const batch = broadcastShapes(`${operation} of ${pair()}`, [
    a.shape.slice(0, -2),
    b.shape.slice(0, -2),
  ]);
  const batched = (x: Node): Node => broadcastTo(x, [...batch, ...x.shape.slice(-2)]);
  return contraction('product', batched(a), batched(b));
}

/** NumPy's: over the last axis of `a` and the last but one of `b`. */
export function dot(a: Node, b: Node): Node {
  if (a.shape.length === 0 || b.shape.length === 0) return op('mul', a, b);
  if (b.shape.length <= 2) return matmul(a, b, 'dot');
  const [inner, ...outer] = moveAxis(b, b.shape.length - 2, 0).shape;
  const columns = reshape(moveAxis(b, b.shape.length - 2, 0), [inner, sizeOf(outer)]);
  return reshape(matmul(a, columns, 'dot'), [...a.shape.slice(0, -1), ...outer]);
}

/** `axes` are those of the vectors in `a`, in `b` and in the result. Vectors of 2 give one number. */
export function cross(a: Node, b: Node, axes: readonly unknown[]): Node {
  const dtype = widened(commonDType('cross', [a, b]));
  const [u, v] = [a, b].map((x, i) => {
    const axis = checkAxis('cross', axes[i], x.shape);
    if (![2, 3].includes(knownLength('cross', x, axis)))
      throw shapeError('cross', `axis ${axis} of ${formatShape(x.shape)} must have length 2 or 3.`);
    return unstack(cast(x, dtype), axis);
  });
  const product = (i: number, j: number): Node =>
    u[i] && v[j] ? op('mul', u[i], v[j]) : constant(0, dtype);
  const minor = (i: number, j: number): Node => op('sub', product(i, j), product(j, i));
  return u[2] || v[2] ? stack([minor(1, 2), minor(2, 0), minor(0, 1)], axes[2]) : minor(0, 1);
}

/** Sums squared differences, so nothing cancels however far the data is from the origin. */
export function sqdist(points: Node, centres: Node, operation = 'sqdist'): Node {
  const [a, b] = [points.shape, centres.shape];
  if (a.length !== 2 || b.length !== 2 || differ(a[1], b[1])) {
    const given = `${formatShape(a)} and ${formatShape(b)}`;
    throw shapeError(operation, `needs [points, d] and [centres, d], not ${given}.`);
  }
  const dtype = floatDType([points, centres]);
  return contraction('squaredDifference', cast(points, dtype), transpose(cast(centres, dtype)));
}

/** Whether a GPU does better to walk all the centres in each workgroup than to store distances. */
function suitsFusedArgmin([count, d]: Shape, choices: number): boolean {
  // With fewer points to a workgroup, loading the centres costs more than a table's traffic would.
  const rows = Math.min(Math.max(d / 2, FILL.rows), 64);
  const most = MOST_WALKED[count >= FILL.tiles * rows ? 'manyPoints' : 'fewPoints'];
  return d > 0 && d < 2 * INNER_PIECE && choices * d <= most;
}

export function nearest(points: Node, centres: Node): Node {
  const [count, choices] = sqdist(points, centres, 'nearest').shape;
  if (choices === 0) throw shapeError('nearest', 'there are no centres to choose from.');
  const rows = Math.max(ceilDiv(TABLE_SLICE, choices), ceilDiv(count, MOST_SLICES));
  checkLimits('nearest', [Math.min(rows, count), choices]);
  const inputs = [points, centres].map((x) => cast(x, floatDType([points, centres])));
  const labels = { shape: [count], dtype: 'int32' } as const;
  return recipe('nearest', labels, inputs, ([all, candidates], traits) => {
    const [metric, columns] = ['squaredDifference', transpose(candidates)] as const;
    if (traits.coalesces && suitsFusedArgmin(all.shape, choices)) {
      return makeNode({ kind: 'matmul', metric, argmin: true, ...labels }, [all, columns]);
    }
    const parts = range(ceilDiv(count, rows)).map((i) => {
      const some = narrow(all, 0, i * rows, Math.min(rows, count - i * rows));
      return extremum('argmin', contractOn(traits, metric, some, columns), { axes: [1] });
    });
    return concat(parts, 0);
  });
}
