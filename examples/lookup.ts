// X = 5 * T[int(X) % N] - 3, in place, for X of any shape: one kernel and no temporary.
import type { Context, Expr, Tensor } from 'lanework';

export function remap(x: Tensor, table: Expr): void {
  x.assign(table.lookup(x).mul(5).sub(3));
}

export async function demo(cx: Context) {
  const x = cx.tensor([0.5, 1.9, 2, 4], [2, 2]);
  remap(x, cx.tensor([10, 20, 30]));
  return { x: await x.read() };
}
