// The mean of a column for each distinct key.
import type { Context, Expr } from 'lanework';

/** `keys` and `column` are vectors of one length. The groups are in the order of their keys. */
export function meanByKey(keys: Expr, column: Expr): { groups: Expr; means: Expr } {
  const { values, inverseIndices, counts } = keys.uniqueAll();
  return { groups: values, means: inverseIndices.bincount({ weights: column }).div(counts) };
}

export async function demo(cx: Context) {
  const years = cx.tensor(Int32Array.of(2021, 1999, 2021, 2004));
  const { groups, means } = meanByKey(years, cx.tensor([1, 5, 3, 8]));
  const [keys, values] = await cx.read([groups, means]);
  return { keys, means: values };
}
