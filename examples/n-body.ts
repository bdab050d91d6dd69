// The pull of every body on every other, as one formula. The table of pairs is only reduced, so it
// takes no memory.
import type { Context, Expr } from 'lanework';

/** Positions `p` are [n, 3] and masses `m` are [n]. `softening` must be above 0. G is 1. */
export function accelerations(cx: Context, p: Expr, m: Expr, softening: number): Expr {
  return cx.formula(
    `d = p - p[:, None]
     r2 = sum(d * d, axis=2, keepdims=True) + softening ** 2
     sum(d * (m[:, None] / (r2 * sqrt(r2))), axis=1)`,
    { p, m, softening },
  );
}

export async function demo(cx: Context) {
  const p = cx.tensor([0, 0, 0, 0, 3, 4], [2, 3]);
  const m = cx.tensor([125, 250]);
  return { accelerations: await accelerations(cx, p, m, 1e-3).read() };
}
