// A Kalman filter for many independent tracks, each with one scalar measurement a step. `@`
// broadcasts over the tracks, so the formulas are those of a single filter.
import type { Context, Expr, Tensor } from 'lanework';

/** Transition F and process noise Q are [d, d], the observation h is [d], r is its variance. */
export type Model = { F: Expr; Q: Expr; h: Expr; r: number };

/**
 * Gives a function that updates states x [n, d] and covariances P [n, d, d] from measurements z.
 */
export function kalmanStep(cx: Context, model: Model, x: Tensor, P: Tensor, z: Expr): () => void {
  const mean = cx.formula('x @ F.T', { ...model, x });
  const covariance = cx.formula('F @ P @ F.T + Q', { ...model, P });
  const cross = covariance.matmul(model.h);
  const gain = cx.formula('cross / (cross @ h + r)[:, None]', { ...model, cross });
  const nextX = cx.formula('mean + gain * (z - mean @ h)[:, None]', { ...model, mean, gain, z });
  const nextP = cx.formula('covariance - gain[:, :, None] * cross[:, None]', {
    covariance,
    gain,
    cross,
  });
  return () =>
    cx.assign([
      [x, nextX],
      [P, nextP],
    ]);
}

export async function demo(cx: Context) {
  const F = cx.tensor([1, 1, 0, 1], [2, 2]);
  const model = { F, Q: cx.zeros([2, 2]), h: cx.tensor([1, 0]), r: 0.01 };
  const x = cx.zeros([1, 2]);
  const P = cx.tensor([10, 0, 0, 10], [1, 2, 2]);
  const z = cx.zeros([1]);
  const step = kalmanStep(cx, model, x, P, z);
  for (const position of [2, 4, 6, 8, 10]) {
    z.write(Float32Array.of(position));
    step();
  }
  return { positionAndSpeed: await x.read() };
}
