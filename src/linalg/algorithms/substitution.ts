// Triangular systems by substitution.
import type { Value } from '../../ir/value.js';
import { ceilDiv } from '../../tensor/shape.js';
import { Scalar } from '../unit/scalar.js';
import type { Algorithm, Entries, Matrix, Unit } from '../unit/unit.js';

export interface Triangle {
  readonly lower: boolean;
  /** The diagonal is taken to be 1, and is not read. */
  readonly unitDiagonal: boolean;
}

/** The columns of the right side that one unit takes. */
const STRIP = 64;

/** Replaces the right sides `x` with the solutions. */
export function substitute(
  unit: Unit,
  [n, columns]: readonly number[],
  triangle: Entries,
  x: Matrix,
  { lower, unitDiagonal }: Triangle,
): void {
  const { phases } = unit;
  const inOrder = (step: Value): Value => (lower ? step : phases.size(n - 1).sub(step));
  phases.repeat(n, (step) =>
    unit.along(columns, (col) => {
      const row = inOrder(step);
      const lessKnown = (rest: readonly Value[], earlier: Value): readonly Value[] => {
        const term = triangle.at(row, inOrder(earlier)).mul(x.at(inOrder(earlier), col));
        return new Scalar(rest).sub(term).parts;
      };
      const rest = new Scalar(phases.fold(step, x.at(row, col).parts, lessKnown));
      x.set(row, col, unitDiagonal ? rest : rest.div(triangle.at(row, row)));
    }),
  );
}

/** [triangle, right sides] to the solutions. */
export function substitution(n: number, columns: number, form: Triangle): Algorithm {
  const width = Math.min(columns, STRIP);
  return {
    name: 'substitution',
    settings: [form.lower, form.unitDiagonal],
    results: [{ shape: [n, columns] }],
    held: n * (n + columns),
    work: n * n * width,
    strips: ceilDiv(columns, width),
    write(unit) {
      const [[a, b], [solution]] = [unit.inputs, unit.outputs];
      const { phases, strip } = unit;
      const isUsed = (row: Value, col: Value): Value => {
        const [before, after] = form.lower ? [col, row] : [row, col];
        return form.unitDiagonal ? before.lt(after) : before.le(after);
      };
      const triangle = unit.filled(n, n, (row, col) => a.at(row, col).where(isUsed(row, col), 1));
      // The last strip is moved back to be whole, and keeps only the columns that are its own.
      const own = strip.mul(phases.size(width));
      const first = own.min(phases.size(columns - width));
      const x = unit.filled(n, width, (row, col) => b.at(row, col.add(first)));
      substitute(unit, [n, width], triangle, x, form);
      unit.each(n, [own.sub(first), width], (row, col) =>
        solution.set([row, col.add(first)], x.at(row, col)),
      );
      return () => ({
        failed: unit.any(n, (i) => triangle.at(i, i).isZero()),
        hasNan: unit.largestOfAll(n, n, (i, j) => triangle.at(i, j).largestPart()).isNan(),
      });
    },
  };
}
