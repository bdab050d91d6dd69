// The Thomas algorithm on many tridiagonal systems: one recurrence forward, and one in reverse.
import type { Context, Expr } from 'lanework';

/** Along the last axis, `a[i] * x[i - 1] + b[i] * x[i] + c[i] * x[i + 1] = d[i]`. */
export type Systems = { a: Expr; b: Expr; c: Expr; d: Expr };

/** There is no pivoting, so each system should be diagonally dominant. */
export function solveTridiagonal(cx: Context, systems: Systems): Expr {
  const eliminated = cx.accumulate(
    { c: 0, d: 0 },
    (above, { a, b, c, d }) => {
      const pivot = b.sub(a.mul(above.c));
      return { c: c.div(pivot), d: d.sub(a.mul(above.d)).div(pivot) };
    },
    { over: systems, axis: -1 },
  );
  const { x } = cx.accumulate({ x: 0 }, ({ x }, { c, d }) => ({ x: d.sub(c.mul(x)) }), {
    over: eliminated,
    axis: -1,
    reverse: true,
  });
  return x;
}

export async function demo(cx: Context) {
  const a = cx.tensor([0, 1, 1]);
  const b = cx.tensor([4, 4, 4]);
  const c = cx.tensor([1, 1, 0]);
  const d = cx.tensor([6, 12, 14]);
  return { x: await solveTridiagonal(cx, { a, b, c, d }).read() };
}
