// Eigenvalues of a Hermitian matrix by Jacobi's method: rotations of its rows and columns.
import { isFinite } from '../../ir/math/float.js';
import { select, type Value } from '../../ir/value.js';
import { epsilonOf, scalesOf, type Scalar } from '../unit/scalar.js';
import type { Algorithm, Matrix, Unit } from '../unit/unit.js';
import { MOST_SWEEPS, Rotations, sortedOrder, Tournament } from './rotations.js';

/** Whether the entry between two on the diagonal is too large to leave. */
export type Significance = (first: Value, second: Value, off: Scalar) => Value;

/** Next to its own diagonal entries, so that small eigenvalues keep their digits, down to a `floor`. */
export const relativeTo =
  (tolerance: Value | number, floor: number): Significance =>
  (first, second, off) => {
    const scale = first.abs().sqrt().mul(second.abs().sqrt());
    return off.largestPart().gt(scale.mul(tolerance).atLeast(floor));
  };

/** For a Gram matrix of columns whose entries are at most about 1. Shorter columns count as 0. */
export const amongColumns =
  (tolerance: Value | number): Significance =>
  (first, second, off) => {
    const areLong = first.min(second).gt(epsilonOf(first) ** 4);
    return areLong.and(relativeTo(tolerance, 0)(first, second, off));
  };

/** The cosine at which two columns count as orthogonal, in epsilons. It is above a dot product's error. */
export const orthogonality = (length: number): number => Math.max(4, Math.sqrt(length));

/** The Hermitian matrix that has the lower triangle of the unit's input. */
const hermitian = (unit: Unit, n: number): Matrix =>
  unit.filled(n, n, (row, col) => {
    const entry = unit.inputs[0].at(row.max(col), row.min(col));
    return entry.where(row.gt(col), entry.conj().where(row.ne(col), entry.real));
  });

const identity = (unit: Unit, n: number): Matrix =>
  unit.filled(n, n, (...at) => unit.identity(...at));

/** Rotates every pair once. `adjoint` gathers the conjugate transpose of the rotations. */
function sweep(unit: Unit, n: number, a: Matrix, turns: Significance, adjoint?: Matrix): void {
  const tournament = new Tournament(unit, n);
  const { pairs, rounds } = tournament;
  if (pairs === 0) return;
  const rotations = new Rotations(unit, pairs);
  const [diagonal, rest] = [unit.reals(2, pairs), unit.matrix(1, pairs)];
  unit.phases.repeat(rounds, (round) => {
    unit.along(pairs, (pair) => {
      const [p, q] = tournament.playersOf(round, pair);
      const [first, second, off] = [a.at(p, p).real, a.at(q, q).real, a.at(p, q)];
      const isTurned = turns(first, second, off);
      const shift = rotations.set(pair, first, second, off, isTurned);
      diagonal.set([0, pair], first.sub(shift));
      diagonal.set([1, pair], second.add(shift));
      rest.set(0, pair, off.where(isTurned.not(), 0));
    });
    unit.each(pairs, n, (pair, col) => {
      for (const matrix of adjoint ? [a, adjoint] : [a])
        rotations.turnRows(matrix, pair, tournament.playersOf(round, pair), col);
    });
    unit.each(pairs, n, (pair, row) => {
      const [p, q] = tournament.playersOf(round, pair);
      const [x, y] = rotations.apply(pair, a.at(row, p), a.at(row, q), true);
      a.set(row, p, x);
      a.set(row, q, y);
    });
    // Each pair's own 2 x 2 is known better than the two rotations give it.
    unit.along(pairs, (pair) => {
      const [p, q] = tournament.playersOf(round, pair);
      a.set(p, p, unit.zero.like(diagonal.at(0, pair)));
      a.set(q, q, unit.zero.like(diagonal.at(1, pair)));
      a.set(p, q, rest.at(0, pair));
      a.set(q, p, rest.at(0, pair).conj());
    });
  });
}

/** 1 if an entry off the diagonal is significant, and else 0. It tests those that a sweep does. */
function unsettled(unit: Unit, n: number, a: Matrix, isSignificant: Significance): Value {
  const tournament = new Tournament(unit, n);
  if (tournament.pairs === 0) return unit.zero.real;
  return unit.largestOfAll(tournament.rounds, tournament.pairs, (round, pair) => {
    const [p, q] = tournament.playersOf(round, pair);
    return isSignificant(a.at(p, p).real, a.at(q, q).real, a.at(p, q)).convert(unit.zero.real.type);
  });
}

/** A lower triangle to its eigenvalues, ascending, and if they are wanted its eigenvectors. */
export const jacobiEigh = (n: number, wantsVectors: boolean): Algorithm => ({
  name: 'eigh',
  settings: [wantsVectors],
  results: [{ shape: [n], kind: 'real' }, ...(wantsVectors ? [{ shape: [n, n] }] : [])],
  held: 2 * n * n,
  work: 50 * n ** 3,
  write(unit) {
    const { phases } = unit;
    const a = hermitian(unit, n);
    const largest = unit.largestOfAll(n, n, (row, col) => a.at(row, col).largestPart());
    const [down, up] = scalesOf(largest);
    unit.each(n, n, (row, col) => a.set(row, col, a.at(row, col).scale(down)));
    const adjoint = wantsVectors ? identity(unit, n) : undefined;

    const epsilon = epsilonOf(largest);
    const isSignificant = relativeTo(epsilon / 2, epsilon ** 2);
    const goesOn = unit.reals(1);
    phases.once(() => goesOn.set([0], select(isFinite(largest), largest.like(1), 0)));
    const sweepAndTest = (): void => {
      sweep(unit, n, a, isSignificant, adjoint);
      const isUnsettled = unsettled(unit, n, a, isSignificant);
      phases.once(() => goesOn.set([0], isUnsettled));
    };
    phases.repeat(MOST_SWEEPS, sweepAndTest, () => goesOn.at(0).gt(0));

    const values = unit.reals(n);
    unit.along(n, (i) => values.set([i], a.at(i, i).real));
    const order = sortedOrder(unit, n, (i) => values.at(i));
    unit.along(n, (k) => unit.outputs[0].set([k], values.at(order.at(k)).mul(up)));
    if (adjoint)
      unit.each(n, n, (k, row) =>
        unit.outputs[1].set([row, k], adjoint.at(order.at(k), row).conj()),
      );
    return () => ({ failed: goesOn.at(0).gt(0), hasNan: isFinite(largest).not() });
  },
});

/**
 * One sweep of a block Jacobi method. A lower triangle goes to the conjugate transpose of its
 * rotations, the rotated matrix, and 1 if it needed them. With `columnLength` it is a Gram matrix.
 * Else it is a part of a matrix whose largest entry is near 1.
 */
export const jacobiSweep = (n: number, columnLength?: number): Algorithm => ({
  name: 'jacobi sweep',
  settings: [columnLength],
  results: [{ shape: [n, n] }, { shape: [n, n] }, { shape: [], kind: 'real' }],
  work: n * n,
  write(unit) {
    const { phases, outputs, zero } = unit;
    const [a, adjoint] = [hermitian(unit, n), identity(unit, n)];
    const epsilon = epsilonOf(zero.real);
    const turns = columnLength ? amongColumns(epsilon) : relativeTo(epsilon / 2, epsilon / 16);
    const matters = columnLength
      ? amongColumns(phases.size(orthogonality(columnLength) * epsilon, zero.real.type))
      : relativeTo(epsilon, epsilon / 2);
    const wasUnsettled = unsettled(unit, n, a, matters);
    sweep(unit, n, a, turns, adjoint);
    unit.each(n, n, (row, col) => {
      outputs[0].set([row, col], adjoint.at(row, col));
      outputs[1].set([row, col], a.at(row, col));
    });
    phases.once(() => outputs[2].set([], wasUnsettled));
  },
});
