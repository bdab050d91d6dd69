// A costly function over a long range, computed only where it is read and at most once there.
import type { Context, Expr, LazyTable } from 'lanework';

/** The mean of `terms` sinc waves. At position 0 it is NaN, which is remembered like any value. */
export function ripple(cx: Context, frequency: number, terms: number): (positions: Expr) => Expr {
  return (positions) => {
    const { sum } = cx.loop(
      { sum: 0 },
      ({ sum }, i) => {
        const phase = positions.mul(i.add(1).mul(frequency));
        return { sum: sum.add(phase.sin().div(phase)) };
      },
      { times: terms },
    );
    return sum.div(terms);
  };
}

export async function valuesAt(table: LazyTable, positions: Int32Array | number[]) {
  const values = await table.get(positions);
  const result = await values.read();
  values.dispose();
  return result;
}

export async function demo(cx: Context) {
  const table = cx.lazy(1_000_000, 'float32', ripple(cx, 0.5, 2));
  const first = await valuesAt(table, [0, 1, 1]);
  table.reset(ripple(cx, 0.25, 2));
  return { first, second: await valuesAt(table, [2]) };
}
