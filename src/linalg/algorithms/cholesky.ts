// The Cholesky factor of one block, which is held by columns.
import { select } from '../../ir/value.js';
import type { Algorithm } from '../unit/unit.js';

/** Reads the lower triangle. A pivot that is not positive gives NaN, which reaches the last entry. */
export const choleskyBlock = (n: number): Algorithm => ({
  name: 'cholesky',
  results: [{ shape: [n, n] }],
  held: n * n,
  work: n ** 3 + 10 * n,
  write(unit) {
    const [[a], [factor]] = [unit.inputs, unit.outputs];
    const columns = unit.filled(n, n, (col, row) => a.at(row, col).where(row.ge(col), 0));
    const largest = unit.largestOfAll(n, n, (col, row) => columns.at(col, row).largestPart());
    const roots = unit.reals(n);
    unit.phases.repeat(n, (k) => {
      const next = k.add(1);
      unit.phases.once(() => {
        const pivot = columns.at(k, k).real;
        roots.set([k], select(pivot.gt(0), pivot.abs().sqrt(), NaN));
      });
      unit.along([next, n], (row) => columns.set(k, row, columns.at(k, row).divideBy(roots.at(k))));
      unit.each([next, n], [next, n], (col, row) => {
        const term = columns.at(k, row).mul(columns.at(k, col).conj());
        columns.set(col, row, columns.at(col, row).sub(term));
      });
    });
    unit.each(n, n, (row, col) => {
      const entry = columns.at(col, row).where(row.ne(col), roots.at(row));
      factor.set([row, col], entry.where(row.ge(col), 0));
    });
    return () => ({ failed: roots.at(unit.phases.size(n - 1)).isNan(), hasNan: largest.isNan() });
  },
});
