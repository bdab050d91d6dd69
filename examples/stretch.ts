// Stretches the contrast of an image, so that all but its darkest and brightest pixels span 0 to 1.
// The two percentiles are selected together, and nothing is sorted.
import type { Context, Expr } from 'lanework';

/** `clipped` is the percentage of the pixels to give up at each end. */
export function stretched(cx: Context, x: Expr, clipped: number): Expr {
  return cx.formula(
    `low, high = percentile(x, [clipped, 100 - clipped])
     clip((x - low) / (high - low), 0, 1)`,
    { x, clipped },
  );
}

export async function demo(cx: Context) {
  return { levels: await stretched(cx, cx.tensor([12, 0, 10, 18, 99]), 25).read() };
}
