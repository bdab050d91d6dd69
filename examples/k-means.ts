// Lloyd's algorithm. `nearest` keeps no table of distances; `sqdist` is there when you want one.
// Both take [n, d] points in any layout, so column-major data goes in as `columns.T`.
import type { Context, Expr } from 'lanework';

export const distanceTable = (points: Expr, centres: Expr): Expr => points.sqdist(centres);

/** The mean of each centre's points. A centre that has none stays where it is. */
export function movedCentres(cx: Context, points: Expr, centres: Expr): Expr {
  const [length] = centres.shape as number[];
  const labels = points.nearest(centres);
  const sums = centres.mul(0).scatter(labels, points, { op: 'add' });
  const counts = labels.bincount({ length }).reshape([length, 1]);
  return cx.formula('where(counts > 0, sums / counts, centres)', { sums, counts, centres });
}

export async function demo(cx: Context) {
  const xsThenYs = cx.tensor([0, 0, 10, 10, 0, 2, 0, 4], [2, 4]);
  const centres = cx.tensor([0, 0, 1, 0], [2, 2]);
  const step = movedCentres(cx, xsThenYs.T, centres);
  for (let i = 0; i < 5; i++) centres.assign(step);
  return { centres: await centres.read() };
}
