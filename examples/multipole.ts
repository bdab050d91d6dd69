// Two outputs from one pass. Assigned together, they compute the terms that they share once.
import type { Context, Expr } from 'lanework';

const polynomial = `
  u * r
  + (2 * x * v - 2 * y * u + 3 * x * y * u * v) * r ** 2
  + (4 * x * x * u - 4 * y * y * v + 8 * x * y * v) * r ** 3
  + (6 * y ** 3 * v * v - 6 * x ** 3 * u * u - 12 * x * x * y * u * v) * r ** 4
  + (24 * x ** 4 * u - 24 * y ** 4 * v) * r ** 5`;

/** f(x, y, u, v) and f(y, x, v, u). */
export function multipole(cx: Context, x: Expr, y: Expr, u: Expr, v: Expr): [Expr, Expr] {
  const r = cx.formula('1 / (x * x + y * y)', { x, y });
  return [
    cx.formula(polynomial, { x, y, u, v, r }),
    cx.formula(polynomial, { x: y, y: x, u: v, v: u, r }),
  ];
}

export async function demo(cx: Context) {
  const [x, y, u, v] = [1, 0, 1, 2].map((value) => cx.tensor([value]));
  const [f, g] = multipole(cx, x, y, u, v);
  const along = cx.zeros([1]);
  const across = cx.zeros([1]);
  cx.assign([
    [along, f],
    [across, g],
  ]);
  return { along: await along.read(), across: await across.read() };
}
