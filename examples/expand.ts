// The inverse of compaction: wherever r < cutoff, take the next value of a packed list.
import type { Context, Expr } from 'lanework';

export function fillWithin(background: Expr, r: Expr, cutoff: number, packed: Expr): Expr {
  return background.expand(r.lt(cutoff), packed);
}

export async function demo(cx: Context) {
  const r = cx.tensor([0.2, 0.9, 0.1, 0.7, 0.4]);
  return { filled: await fillWithin(cx.zeros([5]), r, 0.5, cx.tensor([7, 8, 9])).read() };
}
