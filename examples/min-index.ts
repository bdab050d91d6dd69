// The minimum and its first index. Results that are read together share one pass over the data.
import type { Context, Expr } from 'lanework';

export async function minIndex(cx: Context, x: Expr): Promise<{ value: number; index: number }> {
  const [value, index] = await cx.read([x.min(), x.argmin()]);
  return { value: value[0], index: index[0] };
}

export function demo(cx: Context) {
  return minIndex(cx, cx.tensor([10, 4, 6, 2, 8, 0, -1, 2, 3, 4, 4, 8]));
}
