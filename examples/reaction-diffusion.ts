// The Gray-Scott model: two chemicals that spread and react on a grid that wraps at its edges.
import type { Context, Expr } from 'lanework';

export const rates = { spreadU: 0.16, spreadV: 0.08, feed: 0.035, kill: 0.065 };

const laplacian = (x: Expr): Expr =>
  [0, 1].reduce(
    (sum, axis) => sum.add(x.roll(1, { axis })).add(x.roll(-1, { axis })),
    x.mul(-4) as Expr,
  );

/** Both fields after one unit of time. Assigned together, they take one kernel. */
export function react(cx: Context, u: Expr, v: Expr): Record<string, Expr> {
  return cx.formulas(
    `used = u * v * v
     nextU = u + spreadU * laplacian(u) - used + feed * (1 - u)
     nextV = v + spreadV * laplacian(v) + used - (feed + kill) * v`,
    { u, v, laplacian, ...rates },
  );
}

export async function demo(cx: Context) {
  const u = await cx.ones([3, 3]).compute();
  const v = cx.zeros([3, 3]);
  v.slice(0, 0).assign(0.5);
  const { nextU, nextV } = react(cx, u, v);
  cx.assign([
    [u, nextU],
    [v, nextV],
  ]);
  return { u: await u.slice(0).read(), v: await v.slice(0).read() };
}
