// X = 5 * T[int(X) % N] - 3, in place, for X of any shape: one kernel and no temporary. The step
// is built once, so a loop that assigns it replays one plan.
import type { Context, Expr } from 'lanework';

export const remapped = (x: Expr, table: Expr): Expr => table.lookup(x).mul(5).sub(3);

export async function demo(cx: Context) {
  const x = cx.tensor([0.5, 1.9, 2, 4], [2, 2]);
  x.assign(remapped(x, cx.tensor([10, 20, 30])));
  return { x: await x.read() };
}
