// The SVD by one-sided Jacobi: columns are rotated until they are orthogonal. Their lengths are
// then the singular values, and a QR of them gives U, which is whole even where some are 0.
import { isFinite } from '../../ir/math/float.js';
import { select, type Value } from '../../ir/value.js';
import { epsilonOf, Scalar, scalesOf } from '../unit/scalar.js';
import type { Algorithm, Matrix, Unit } from '../unit/unit.js';
import { Reflections } from './householder.js';
import { amongColumns, orthogonality } from './jacobi-eigh.js';
import { MOST_SWEEPS, Rotations, sortedOrder, Tournament } from './rotations.js';

/** Rotates the rows of `w`, and those of `vh` with them. Gives whether it ran out of sweeps. */
function orthogonalize(unit: Unit, [n, length]: readonly number[], w: Matrix, vh?: Matrix): Value {
  const { phases, zero } = unit;
  const tournament = new Tournament(unit, n);
  const { pairs, rounds } = tournament;
  if (pairs === 0) return zero.real.gt(0);
  const epsilon = epsilonOf(zero.real);
  const matters = amongColumns(phases.size(orthogonality(length) * epsilon, zero.real.type));
  const rotations = new Rotations(unit, pairs);
  const [mattered, goesOn] = [unit.reals(pairs), unit.reals(1)];

  function playRound(round: Value): void {
    const gram = unit.sums(pairs, length, 2 + zero.parts.length, (pair, i) => {
      const [x, y] = tournament.playersOf(round, pair).map((row) => w.at(row, i));
      return [x.squared(), y.squared(), ...x.mul(y.conj()).parts];
    });
    unit.along(pairs, (pair) => {
      const [first, second, ...parts] = gram(pair);
      const off = new Scalar(parts);
      rotations.set(pair, first, second, off, amongColumns(epsilon)(first, second, off));
      mattered.set([pair], select(matters(first, second, off), 1, mattered.at(pair)));
    });
    const turn = (matrix: Matrix, columns: number): void =>
      unit.each(pairs, columns, (pair, col) =>
        rotations.turnRows(matrix, pair, tournament.playersOf(round, pair), col),
      );
    turn(w, length);
    if (vh) turn(vh, n);
  }

  function sweep(): void {
    unit.along(pairs, (pair) => mattered.set([pair], zero.real));
    phases.repeat(rounds, playRound);
    const any = unit.largest(1, pairs, (_, pair) => mattered.at(pair))();
    phases.once(() => goesOn.set([0], any));
  }

  phases.once(() => goesOn.set([0], zero.real.like(1)));
  phases.repeat(MOST_SWEEPS, sweep, () => goesOn.at(0).gt(0));
  return goesOn.at(0).gt(0);
}

/** A matrix that is not wide to its singular values and, with a `width` for U, to U and V*. */
export const jacobiSvd = ([m, n]: readonly number[], width?: number): Algorithm => ({
  name: 'svd',
  settings: [width],
  results: [
    { shape: [n], kind: 'real' },
    ...(width ? [{ shape: [m, width] }, { shape: [n, n] }] : []),
  ],
  held: m * (n + (width ?? 0)) + n * n,
  work: 60 * m * n * n,
  write(unit) {
    const [values, u, adjoint] = unit.outputs;
    const w = unit.filled(n, m, (col, row) => unit.inputs[0].at(row, col).conj());
    const largest = unit.largestOfAll(n, m, (k, i) => w.at(k, i).largestPart());
    const [down, up] = scalesOf(largest);
    unit.each(n, m, (k, i) => w.set(k, i, w.at(k, i).scale(down)));
    const vh = width ? unit.filled(n, n, (...at) => unit.identity(...at)) : undefined;
    const failed = orthogonalize(unit, [n, m], w, vh);

    const largestOf = unit.largest(n, m, (k, i) => w.at(k, i).largestPart());
    const squares = unit.sums(n, m, 1, (k, i) => [
      w
        .at(k, i)
        .scale(scalesOf(largestOf(k))[0])
        .squared(),
    ]);
    const lengths = unit.reals(n);
    unit.along(n, (k) =>
      lengths.set(
        [k],
        squares(k)[0]
          .sqrt()
          .mul(scalesOf(largestOf(k))[1]),
      ),
    );
    const order = sortedOrder(unit, n, (k) => lengths.at(k).neg());
    unit.along(n, (k) => values.set([k], lengths.at(order.at(k)).mul(up)));

    if (width && vh) {
      const sorted = unit.filled(n, m, (k, i) => w.at(order.at(k), i).conj());
      const factors = new Reflections(unit, m, n, sorted);
      const q = factors.q(width);
      unit.each(m, width, (row, k) => {
        const isKept = factors.diagonalAt(k.min(unit.phases.size(n - 1))).ge(0);
        u.set([row, k], q.at(row, k).where(isKept, q.at(row, k).neg()));
      });
      unit.each(n, n, (k, col) => adjoint.set([k, col], vh.at(order.at(k), col)));
    }
    return () => ({ failed, hasNan: isFinite(largest).not() });
  },
});
