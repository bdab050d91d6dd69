// Gaussian elimination with partial pivoting. A matrix is held by columns, so that lanes run down
// the long side of a panel.
import { log } from '../../ir/math/exponential.js';
import { formatOf, powerOfTwo } from '../../ir/math/float.js';
import { select, type Value } from '../../ir/value.js';
import { choose, exponentOf, Scalar } from '../unit/scalar.js';
import { index, type Algorithm, type Combiner, type Matrix, type Unit } from '../unit/unit.js';
import { substitute } from './substitution.js';

const byColumns = (matrix: Matrix): Matrix => ({
  at: (row, col) => matrix.at(col, row),
  set: (row, col, value) => matrix.set(col, row, value),
});

/** Of (magnitude, row), the greatest magnitude in its first row. NaN never is. */
const pivotSearch = ({ zero }: Unit, first: Value): Combiner => ({
  identity: [zero.real.like(-1), first],
  combine(a, b) {
    const isBetter = b[0].gt(a[0]).or(b[0].eq(a[0]).and(b[1].lt(a[1])));
    return a.map((field, i) => select(isBetter, b[i], field));
  },
});

/**
 * Leaves L and U in `a`, for its first `pivots` columns. A column of zeros is passed over. A NaN
 * anywhere in those columns reaches the last row. `alsoSwap` may add a phase.
 */
function eliminate(
  unit: Unit,
  [rows, columns, pivots]: readonly number[],
  a: Matrix,
  alsoSwap?: (row: Value, other: Value) => void,
): void {
  unit.phases.repeat(pivots, (k) => {
    const next = k.add(1);
    const best = unit.reduce(1, [k, rows], pivotSearch(unit, k), (_, row) => [
      a.at(row, k).largestPart(),
      row,
    ]);
    const [, chosen] = best();
    unit.along(columns, (col) => {
      a.set(k, col, a.at(chosen, col));
      a.set(chosen, col, a.at(k, col));
    });
    alsoSwap?.(k, chosen);
    unit.along([next, rows], (row) => {
      const pivot = a.at(k, k);
      a.set(row, k, a.at(row, k).div(pivot.where(pivot.isZero().not(), 1)));
    });
    unit.each([next, columns], [next, rows], (col, row) =>
      a.set(row, col, a.at(row, col).sub(a.at(row, k).mul(a.at(k, col)))),
    );
  });
}

/** Eliminates the unit's first input, and gives what reads its pivots. A swap negates one. */
function signedPivots(
  unit: Unit,
  [rows, columns]: readonly number[],
  alsoSwap?: (row: Value, other: Value) => void,
): [factors: Matrix, pivot: (k: Value) => Scalar] {
  const a = byColumns(unit.filled(columns, rows, (col, row) => unit.inputs[0].at(row, col)));
  const signs = unit.reals(columns);
  eliminate(unit, [rows, columns, columns], a, (k, chosen) =>
    unit.phases.once(() => {
      signs.set([k], choose(chosen.eq(k), unit.zero.real.like(1), unit.zero.real.like(-1)));
      alsoSwap?.(k, chosen);
    }),
  );
  return [a, (k) => a.at(k, k).scale(signs.at(k))];
}

/** A tall panel to its factors, the order of its rows, and its signed pivots as one row. */
export const luPanel = (rows: number, columns: number): Algorithm => ({
  name: 'lu panel',
  results: [{ shape: [rows, columns] }, { shape: [rows], kind: 'index' }, { shape: [1, columns] }],
  work: rows * columns,
  write(unit) {
    const [factors, orderOfRows, pivots] = unit.outputs;
    const order = unit.integers(rows);
    unit.along(rows, (row) => order.set([row], row));
    const [a, pivot] = signedPivots(unit, [rows, columns], (row, other) => {
      order.set([row], order.at(other));
      order.set([other], order.at(row));
    });
    unit.each(rows, columns, (row, col) => factors.set([row, col], a.at(row, col)));
    unit.along(rows, (row) => orderOfRows.set([row], order.at(row)));
    unit.along(columns, (k) => pivots.set([0, k], pivot(k)));
  },
});

/** [matrix, right sides] to the solutions. */
export const luSolve = (n: number, columns: number): Algorithm => ({
  name: 'solve',
  results: [{ shape: [n, columns] }],
  held: n * (n + columns),
  work: 2 * n * n * (n + columns),
  write(unit) {
    const [[matrix, rightSides], [solution]] = [unit.inputs, unit.outputs];
    const a = byColumns(unit.matrix(n + columns, n));
    const side = unit.phases.size(n);
    const x: Matrix = {
      at: (row, col) => a.at(row, side.add(col)),
      set: (row, col, value) => a.set(row, side.add(col), value),
    };
    unit.each(n, n, (row, col) => a.set(row, col, matrix.at(row, col)));
    unit.each(n, columns, (row, col) => x.set(row, col, rightSides.at(row, col)));
    eliminate(unit, [n, n + columns, n], a);
    substitute(unit, [n, columns], a, x, { lower: false, unitDiagonal: false });
    unit.each(n, columns, (row, col) => solution.set([row, col], x.at(row, col)));
    return () => ({
      failed: unit.any(n, (k) => a.at(k, k).isZero()),
      hasNan: a.at(side.sub(1), side.sub(1)).isNan(),
    });
  },
});

/** A number as a mantissa and a binary exponent. */
function split(x: Scalar): [Scalar, Value] {
  const exponent = exponentOf(x.largestPart());
  return [x.scale(powerOfTwo(exponent.neg(), x.real.type)), exponent];
}

/** Writes the product of the pivots. The exponents are summed apart, so no partial product overflows. */
function writeProduct(unit: Unit, n: number, pivot: (k: Value) => Scalar, asLog: boolean): void {
  const { phases, outputs, zero } = unit;
  const { type } = zero.real;
  phases.once(() => {
    const start = [index(0), ...zero.like(1).parts];
    const [exponent, ...parts] = phases.fold(n, start, ([sum, ...product], k) => {
      const [factor, own] = split(pivot(k));
      const [next, carry] = split(new Scalar(product).mul(factor));
      return [sum.add(own).add(carry), ...next.parts];
    });
    const mantissa = new Scalar(parts);
    if (asLog) {
      const isPlain = mantissa.largestPart().gt(0);
      const logarithm = log(mantissa.squared()).mul(0.5).add(exponent.convert(type).mul(Math.LN2));
      outputs[0].set(
        [],
        mantissa.phase().where(
          isPlain,
          mantissa.map((part) => part.abs()),
        ),
      );
      return outputs[1].set([], logarithm);
    }
    const most = 2 * (formatOf(type).bias - 1);
    const whole = exponent.max(-most).min(most);
    const halves = [whole.shr(1), whole.sub(whole.shr(1))].map((half) => powerOfTwo(half, type));
    // A singular matrix gives 0, and never -0.
    outputs[0].set(
      [],
      mantissa.scale(halves[0]).scale(halves[1]).where(mantissa.isZero().not(), 0),
    );
  });
}

const determinantResults = (asLog: boolean): Algorithm['results'] =>
  asLog ? [{ shape: [] }, { shape: [], kind: 'real' }] : [{ shape: [] }];

/** A matrix to its determinant, or to its sign and the logarithm of its modulus. */
export const luDeterminant = (n: number, asLog: boolean): Algorithm => ({
  name: 'determinant',
  settings: [asLog],
  results: determinantResults(asLog),
  held: n * n,
  work: 2 * n ** 3 + 20 * n,
  write: (unit) => writeProduct(unit, n, signedPivots(unit, [n, n])[1], asLog),
});

/** The same from a row of signed pivots. */
export const pivotProduct = (n: number, asLog: boolean): Algorithm => ({
  name: 'pivot product',
  settings: [asLog],
  results: determinantResults(asLog),
  work: 20 * n,
  write: (unit) => writeProduct(unit, n, (k) => unit.inputs[0].at(0, k), asLog),
});
