// Triangular systems. A large one is halved, so that nearly all of its work is products.
import type { Node } from '../expr/node.js';
import { constant } from '../expr/leaves.js';
import { roundUp } from '../tensor/shape.js';
import { substitution, type Triangle } from './algorithms/substitution.js';
import { guarded, statusFrom, type Failure } from './failure.js';
import { above, BLOCK, columnsOf, diagonalOf, holdsNan, holdsZero } from './matrices.js';
import { lowerOf, minus, rowsOf, sidesOf, stored, times, upperOf } from './matrices.js';
import { perMatrix } from './unit/per-matrix.js';

/** With no check: a zero on the diagonal gives infinities. The stacks of `a` and `b` are alike. */
export function substituted(a: Node, b: Node, form: Triangle): Node {
  const [n, columns] = sidesOf(b);
  // The sizes of the blocks vary, and each would be unrolled and compiled anew.
  if (n <= BLOCK)
    return perMatrix({ ...substitution(n, columns, form), held: undefined }, [a, b])[0];
  const half = roundUp(n / 2, BLOCK);
  const halves = [[0, half] as const, [half, n] as const];
  const [first, second] = form.lower ? halves : halves.reverse();
  const block = (rows: typeof first, cols: typeof first): Node =>
    columnsOf(rowsOf(a, ...rows), ...cols);
  const known = substituted(block(first, first), rowsOf(b, ...first), form);
  const rest = stored(minus(rowsOf(b, ...second), times(block(second, first), known)));
  const others = substituted(block(second, second), rest, form);
  return form.lower ? above(known, others) : above(others, known);
}

export function solveTriangular(a: Node, b: Node, form: Triangle, failure: Failure): Node {
  const [n, columns] = sidesOf(b);
  if (n <= BLOCK) return perMatrix(substitution(n, columns, form), [a, b], failure)[0];
  const skipped = Number(form.unitDiagonal);
  const hasNan = holdsNan(form.lower ? lowerOf(a, -skipped) : upperOf(a, skipped));
  const failed = form.unitDiagonal ? constant(0, 'bool') : holdsZero(diagonalOf(a));
  return guarded(failure, substituted(a, b, form), statusFrom(failed, hasNan));
}
