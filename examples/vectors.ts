// Small jobs on vectors. Each is one expression, and none builds a temporary of the input's size.
import type { Context, Expr } from 'lanework';

export const normaliseRows = (x: Expr): Expr => x.div(x.norm({ axis: -1, keepdims: true }));

export const rowDots = (a: Expr, b: Expr): Expr => a.dot(b, { axis: -1 });

/** Horner's rule, highest power first. The loop builds the expression; the data is read once. */
export function horner(x: Expr, [first, second, ...rest]: number[]): Expr {
  return rest.reduce((sum, coefficient) => sum.mul(x).add(coefficient), x.mul(first).add(second));
}

export const agree = (a: Expr, b: Expr): Expr => a.allclose(b, { rtol: 1e-5, atol: 1e-8 });

/** The sum of 1 / n^2. The cast comes first because n^2 outgrows int32. */
export const baselSum = (cx: Context, terms: number): Expr =>
  cx.formula('sum(1 / float32(n) ** 2)', { n: cx.arange(1, terms + 1) });

export async function demo(cx: Context) {
  const rows = cx.tensor([3, 4, 0, 0, 0, 2], [2, 3]);
  const unit = normaliseRows(rows);
  return {
    unit: await unit.read(),
    unitLengths: await agree(rowDots(unit, unit), cx.tensor(1)).item(),
    polynomial: await horner(cx.tensor([0, 1, 2]), [2, -3, 1]).read(),
    pi: Math.sqrt(6 * (await baselSum(cx, 1_000_000).item())),
  };
}
