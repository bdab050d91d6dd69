// The sum of each row of a ragged array. Each row loops over its own run, so none is padded.
import type { Context, Expr } from 'lanework';

/** Row `r` is `table[offsets[r]:offsets[r + 1]]`. */
export function rowSums(cx: Context, table: Expr, offsets: Expr): Expr {
  const [start, end] = [offsets.slice(':-1'), offsets.slice('1:')];
  const { sum } = cx.loop(
    { sum: 0 },
    ({ sum }, i) => ({ sum: sum.add(table.take(start.add(i))) }),
    {
      times: end.sub(start),
    },
  );
  return sum;
}

export async function demo(cx: Context) {
  const table = cx.tensor([1, 2, 3, 4, 5, 6]);
  const offsets = cx.tensor(Int32Array.of(0, 2, 2, 5, 6));
  return { sums: await rowSums(cx, table, offsets).read() };
}
