// QR by Householder reflections, with LAPACK's signs. Matrices are held by columns.
import { isFinite } from '../../ir/math/float.js';
import { literal, select, type Value } from '../../ir/value.js';
import { Scalar, scalesOf } from '../unit/scalar.js';
import type { Algorithm, Entries, Matrix, Span, Unit } from '../unit/unit.js';

/** A matrix as R and the reflections I - tau v v*, whose vectors lie below its diagonal. */
export class Reflections {
  private readonly taus: Matrix;
  /** The diagonal of R, which is real. That of `columns` holds the leading 1 of each vector. */
  private readonly diagonal: ReturnType<Unit['reals']>;
  private readonly count: number;

  /** Factors `columns`, in place. */
  constructor(
    private readonly unit: Unit,
    private readonly rows: number,
    width: number,
    private readonly columns: Matrix,
  ) {
    this.count = Math.min(rows, width);
    this.taus = unit.matrix(1, this.count);
    this.diagonal = unit.reals(this.count);
    const divisor = unit.matrix(1, 1);
    unit.phases.repeat(this.count, (k) => {
      const below: Span = [k.add(1), rows];
      const largest = unit.largest(1, below, (_, row) => columns.at(k, row).largestPart())();
      // Squares are taken near 1, so that they neither overflow nor vanish.
      const scale = unit.reals(2);
      unit.phases.once(() =>
        scalesOf(largest.max(columns.at(k, k).largestPart())).forEach((x, i) => scale.set([i], x)),
      );
      const scaled = (row: Value): Scalar => columns.at(k, row).scale(scale.at(0));
      const [tail] = unit.sums(1, below, 1, (_, row) => [scaled(row).squared()])();
      unit.phases.once(() => {
        const head = scaled(k);
        const length = tail.add(head.squared()).sqrt();
        const isDone = largest.eq(0).and(head.sub(head.like(head.real)).isZero());
        const beta = select(isDone, head.real, select(head.real.lt(0), length, length.neg()));
        const gap = head.sub(head.like(beta));
        this.taus.set(0, k, gap.neg().divideBy(beta).where(isDone.not(), 0));
        this.diagonal.set([k], beta.mul(scale.at(1)));
        divisor.set(0, 0, gap.where(isDone.not(), 1));
      });
      unit.along([k, rows], (row) =>
        columns.set(k, row, scaled(row).div(divisor.at(0, 0)).where(row.ne(k), 1)),
      );
      this.reflect(k, this.tau(k).conj(), columns, [k.add(1), width]);
    });
  }

  tau(k: Value): Scalar {
    return this.taus.at(0, k);
  }

  vector(row: Value, k: Value): Scalar {
    return this.columns.at(k, row).where(row.ge(k), 0);
  }

  diagonalAt(k: Value): Value {
    return this.diagonal.at(k);
  }

  r(row: Value, col: Value): Scalar {
    return this.columns.at(col, row).where(row.ne(col), this.diagonalAt(row)).where(row.le(col), 0);
  }

  /** The first `width` columns of Q. */
  q(width: number): Entries {
    const { unit, count } = this;
    const q = unit.filled(width, this.rows, (col, row) => unit.identity(row, col));
    unit.phases.repeat(count, (step) => {
      const k = unit.phases.size(count - 1).sub(step);
      this.reflect(k, this.tau(k), q, [k, width]);
    });
    return { at: (row, col) => q.at(col, row) };
  }

  private reflect(k: Value, tau: Scalar, target: Matrix, columns: Span): void {
    const { unit, rows } = this;
    const vector = (row: Value): Scalar => this.columns.at(k, row);
    const dot = unit.sums(
      columns,
      [k, rows],
      tau.parts.length,
      (col, row) => vector(row).conj().mul(target.at(col, row)).parts,
    );
    unit.each(columns, [k, rows], (col, row) => {
      const change = vector(row).mul(tau.mul(new Scalar(dot(col))));
      target.set(col, row, target.at(col, row).sub(change));
    });
  }
}

const loaded = (unit: Unit, rows: number, columns: number): Matrix =>
  unit.filled(columns, rows, (col, row) => unit.inputs[0].at(row, col));

/** A matrix to `height` rows of R, and as many columns of Q. */
export const householderQr = ([rows, columns]: readonly number[], height: number): Algorithm => ({
  name: 'qr',
  settings: [height],
  results: [{ shape: [height, columns] }, { shape: [rows, height] }],
  held: rows * (columns + height),
  work: 4 * rows * columns * (columns + height),
  write(unit) {
    const a = loaded(unit, rows, columns);
    const largest = unit.largestOfAll(columns, rows, (col, row) => a.at(col, row).largestPart());
    const factors = new Reflections(unit, rows, columns, a);
    const count = Math.min(rows, columns);
    const [r, q] = unit.outputs;
    unit.each(count, columns, (row, col) => r.set([row, col], factors.r(row, col)));
    if (height > count)
      unit.each([unit.phases.size(count), height], columns, (...at) => r.set(at, unit.zero));
    if (q.isRead) {
      const basis = factors.q(height);
      unit.each(rows, height, (row, col) => q.set([row, col], basis.at(row, col)));
    }
    return () => ({ failed: literal(0, 'bool'), hasNan: isFinite(largest).not() });
  },
});

/** A tall panel to its square of R, its vectors as rows, and their taus as a column. */
export const qrPanel = (rows: number, columns: number): Algorithm => ({
  name: 'qr panel',
  results: [{ shape: [columns, columns] }, { shape: [columns, rows] }, { shape: [columns, 1] }],
  work: 2 * rows * columns ** 2,
  write(unit) {
    const factors = new Reflections(unit, rows, columns, loaded(unit, rows, columns));
    const [r, vectors, taus] = unit.outputs;
    unit.each(columns, columns, (row, col) => r.set([row, col], factors.r(row, col)));
    unit.each(columns, rows, (k, row) => vectors.set([k, row], factors.vector(row, k)));
    unit.along(columns, (k) => taus.set([k, 0], factors.tau(k)));
  },
});
