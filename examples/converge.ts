// Jacobi's iteration for the steady heat of a plate. A stencil mixes elements, so the step is one
// plan replayed, and the test of convergence needs no read-back in each round.
import type { Context, Expr } from 'lanework';

/** Each inner point becomes the mean of its four neighbours. The edges are held. */
const sweep = `
  inner = (u[:-2, 1:-1] + u[2:, 1:-1] + u[1:-1, :-2] + u[1:-1, 2:]) / 4
  rows = concat([u[1:-1, :1], inner, u[1:-1, -1:]], axis=1)
  concat([u[:1], rows, u[-1:]])`;

/** Sweeps until the largest change is under `tolerance`, or `times` times. */
export function steadyHeat(cx: Context, plate: Expr, tolerance: number, times: number) {
  return cx.loop(
    { u: plate, change: Infinity, rounds: 0 },
    ({ u, rounds }) => {
      const next = cx.formula(sweep, { u });
      return { u: next, change: next.sub(u).abs().max(), rounds: rounds.add(1) };
    },
    { times, while: ({ change }) => change.ge(tolerance) },
  );
}

export async function demo(cx: Context) {
  const plate = cx.zeros([4, 4]);
  plate.slice(0).assign(8);
  const { u } = steadyHeat(cx, plate, 1e-5, 1000);
  return { inner: await u.slice('1:-1, 1:-1').read() };
}
