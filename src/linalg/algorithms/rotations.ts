// What the Jacobi methods share: the order of the pairs, their plane rotations, and the final sort.
import { select, type Value } from '../../ir/value.js';
import type { Local } from '../../plan/phased/writer.js';
import { choose, scalesOf, type Scalar } from '../unit/scalar.js';
import { index, type Matrix, type Unit } from '../unit/unit.js';

/** Convergence is quadratic, and few matrices take a third of these. */
export const MOST_SWEEPS = 40;

/** A round robin among `n`: each round has disjoint pairs, and a sweep of rounds has every pair. */
export class Tournament {
  readonly pairs: number;
  readonly rounds: number;

  constructor(
    private readonly unit: Unit,
    private readonly n: number,
  ) {
    this.pairs = n >> 1;
    this.rounds = n < 2 ? 0 : n - 1 + (n % 2);
  }

  /** An odd number of players sit in a circle. The one whose round it is plays the last, or rests. */
  playersOf(round: Value, pair: Value): [Value, Value] {
    const { phases } = this.unit;
    const seats = phases.size(this.rounds);
    const distance = pair.add(phases.size(this.n % 2));
    const [ahead, behind] = [round.add(distance), round.sub(distance)];
    return [
      choose(ahead.lt(seats), ahead, ahead.sub(seats)),
      choose(distance.eq(0), seats, choose(behind.lt(0), behind.add(seats), behind)),
    ];
  }
}

/** For each pair, the rotation that makes a Hermitian 2 x 2 diagonal. */
export class Rotations {
  private readonly sines: Matrix;
  /** 1 - cos. The cosine of a small angle rounds to 1, which would let vectors grow. */
  private readonly versines: Local;

  constructor(unit: Unit, pairs: number) {
    this.sines = unit.matrix(1, pairs);
    this.versines = unit.reals(pairs);
  }

  /** For [[first, off], [off*, second]], if `turns`. Gives what moves from `first` to `second`. */
  set(pair: Value, first: Value, second: Value, off: Scalar, turns: Value): Value {
    const halfGap = second.sub(first).mul(0.5);
    const [down] = scalesOf(off.largestPart().atLeast(halfGap.abs()));
    const [gap, entry] = [halfGap.mul(down), off.scale(down)];
    const reach = gap.abs().add(gap.mul(gap).add(entry.squared()).sqrt());
    const tangent = entry.divideBy(select(gap.lt(0), reach.neg(), reach)).where(turns, 0);
    const secant = tangent.squared().add(1).sqrt();
    this.sines.set(0, pair, tangent.divideBy(secant));
    this.versines.set([pair], tangent.squared().div(secant.mul(secant.add(1))));
    return tangent.mul(off.conj()).real;
  }

  /** Two entries of a pair's rows after the rotation, or of its columns. */
  apply(pair: Value, x: Scalar, y: Scalar, ofColumns = false): [Scalar, Scalar] {
    const [given, versine] = [this.sines.at(0, pair), this.versines.at(pair)];
    const sine = ofColumns ? given.conj() : given;
    return [
      x.sub(x.scale(versine).add(sine.mul(y))),
      y.add(sine.conj().mul(x).sub(y.scale(versine))),
    ];
  }

  /** Within a phase, rotates one column of a pair's rows. */
  turnRows(matrix: Matrix, pair: Value, [p, q]: readonly Value[], col: Value): void {
    const [x, y] = this.apply(pair, matrix.at(p, col), matrix.at(q, col));
    matrix.set(p, col, x);
    matrix.set(q, col, y);
  }
}

/** The indices that put `n` keys in ascending order. They are in range even if a key is NaN. */
export function sortedOrder(unit: Unit, n: number, key: (i: Value) => Value): Local {
  const { phases } = unit;
  const [ranks, order] = [unit.integers(n), unit.integers(n)];
  unit.along(n, (i) => {
    const [rank] = phases.fold(n, [index(0)], ([count], j) => {
      const isBefore = choose(j.lt(i), key(j).le(key(i)), key(j).lt(key(i)));
      return [count.add(isBefore.convert('i32'))];
    });
    ranks.set([i], rank);
  });
  unit.along(n, (place) => {
    const find = ([found]: readonly Value[], i: Value): Value[] => [
      select(ranks.at(i).eq(place), i, found),
    ];
    order.set([place], phases.fold(n, [index(0)], find)[0]);
  });
  return order;
}
