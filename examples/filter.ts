// The negative values among cos(0), cos(1), ..., in order. Only the values kept are ever stored.
import type { Context, Expr } from 'lanework';

export function negativeCosines(cx: Context, count: number): Expr {
  const x = cx.arange(count).cos();
  return x.compact(x.lt(0));
}

export async function demo(cx: Context) {
  return { negatives: await negativeCosines(cx, 8).read() };
}
