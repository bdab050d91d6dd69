// QR. A large matrix goes a panel at a time, whose reflections are applied together by products.
// A very tall one is cut into a stack of short ones, whose Rs are then factored together.
import { constant } from '../expr/leaves.js';
import type { Node } from '../expr/node.js';
import { op } from '../expr/ops/elementwise.js';
import { householderQr, qrPanel } from './algorithms/householder.js';
import { guarded, statusFrom, type Failure } from './failure.js';
import { above, adjoint, batchOf, beside, BLOCK, columnsOf, identityLike } from './matrices.js';
import { largestEntry, minus, reshaped, rowsOf, scaled, sidesOf, stored } from './matrices.js';
import { times, transposed, zerosLike } from './matrices.js';
import { substituted } from './triangular.js';
import { perMatrix } from './unit/per-matrix.js';

export interface Qr {
  /** Built only if it is asked for. */
  q(): Node;
  readonly r: Node;
}

/** The most rows that one unit takes, of a whole matrix and of a panel of full width. */
const TALLEST = { whole: 1024, panel: 4096 };

/** A matrix that is not finite gives NaN, and nothing else can go wrong. */
const neverFails = (a: Node): Failure => ({ fault: 'singular', raises: false, stack: batchOf(a) });

/** The product of a panel's reflections is I - V T V*. */
interface BlockReflection {
  readonly v: Node;
  readonly t: Node;
}

const reflected = (v: Node, t: Node, x: Node): Node =>
  stored(minus(x, times(v, times(t, times(adjoint(v), x)))));

function byPanels(a: Node, height: number): Qr {
  const [m, n] = sidesOf(a);
  const step = m > TALLEST.panel ? BLOCK / 2 : BLOCK;
  const [reflections, bands]: [BlockReflection[], Node[]] = [[], []];
  const rank = Math.min(m, n);
  let rest = a;
  for (let done = 0; done < rank; done += step) {
    const count = Math.min(step, rank - done);
    const [corner, vectors, taus] = perMatrix(qrPanel(m - done, count), [
      columnsOf(rest, 0, count),
    ]);
    const v = transposed(vectors);
    // The inverse of T is diag(1 / tau) plus the part of V* V above the diagonal, but a tau may be 0.
    const gram = scaled(taus, times(adjoint(v), v));
    const form = { lower: false, unitDiagonal: true };
    const t = substituted(gram, scaled(taus, identityLike(a, count)), form);
    reflections.push({ v, t });
    const right = reflected(v, adjoint(t), columnsOf(rest, count));
    bands.push(beside(zerosLike(a, count, done), corner, rowsOf(right, 0, count)));
    rest = rowsOf(right, count);
  }
  const grow = (inner: Node, { v, t }: BlockReflection): Node => {
    const [[rows, count], [, columns]] = [sidesOf(v), sidesOf(inner)];
    const right = above(zerosLike(a, count, columns), inner);
    return reflected(v, t, beside(identityLike(a, rows, count), right));
  };
  return {
    q: () => reflections.reduceRight(grow, identityLike(a, m - rank, height - rank)),
    r: above(...bands, zerosLike(a, height - rank, n)),
  };
}

function byChunks(a: Node, rows: number): Qr {
  const [batch, [m, n]] = [batchOf(a), sidesOf(a)];
  const chunks = Math.floor(m / rows);
  const asChunks = (x: Node, each: number): Node =>
    reshaped(rowsOf(x, 0, chunks * each), [...batch, chunks, each, n]);
  const joined = (x: Node): Node => reshaped(x, [...batch, chunks * sidesOf(x)[0], n]);
  const inner = qr(asChunks(a, rows), n);
  const outer = qr(above(joined(inner.r), rowsOf(a, chunks * rows)), n);
  function q(): Node {
    const top = outer.q();
    return above(joined(times(inner.q(), asChunks(top, n))), rowsOf(top, chunks * n));
  }
  return { q, r: outer.r };
}

/** Q has `height` columns, and R as many rows. That is the shorter side, or else all the rows. */
export function qr(a: Node, height: number): Qr {
  const [m, n] = sidesOf(a);
  const tallest = n <= BLOCK ? TALLEST.whole : Math.max(TALLEST.panel, 2 * n);
  if (m > tallest && height < m) return byChunks(a, tallest);
  if (Math.max(n, height) <= BLOCK) {
    const [r, q] = perMatrix(householderQr([m, n], height), [a], neverFails(a));
    return { q: () => q, r };
  }
  const { q, r } = byPanels(a, height);
  const status = statusFrom(constant(0, 'bool'), op('not', op('isfinite', largestEntry(a))));
  return { q: () => guarded(neverFails(a), q(), status), r: guarded(neverFails(a), r, status) };
}
