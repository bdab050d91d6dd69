// Exponential smoothing along each row: a recurrence that keeps every state.
import type { Context, Expr } from 'lanework';

/** Each output moves from the one before it, at first 0, towards its input by the share `rate`. */
export function smoothed(cx: Context, x: Expr, rate: number): Expr {
  const { y } = cx.accumulate(
    { y: 0 },
    ({ y }, { x }) => ({ y: y.mul(1 - rate).add(x.mul(rate)) }),
    { over: { x }, axis: -1 },
  );
  return y;
}

export async function demo(cx: Context) {
  const stepAndImpulse = cx.tensor([10, 10, 10, 10, 0, 0], [2, 3]);
  return { smoothed: await smoothed(cx, stepAndImpulse, 0.1).read() };
}
