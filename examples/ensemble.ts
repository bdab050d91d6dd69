// Many noisy trajectories, one in each column of the state. The noise is a function of the seed,
// the step and the position, so a run repeats exactly, on any number of threads.
import type { Context, SparseMatrix, Tensor } from 'lanework';

export type Noise = { seed: number; strength: number };

/** Gives a function that advances `state`. `clock` is an int32 scalar that counts the steps. */
export function ensembleStep(
  cx: Context,
  coupling: SparseMatrix,
  state: Tensor,
  clock: Tensor,
  { seed, strength }: Noise,
): () => void {
  const noise = cx.normal(state.shape, { seed, counter: clock }).mul(strength);
  const moved = coupling.matmul(state).add(noise);
  const next = moved.div(moved.norm({ axis: 0, keepdims: true }));
  const tick = clock.add(1);
  return () =>
    cx.assign([
      [state, next],
      [clock, tick],
    ]);
}

export async function demo(cx: Context) {
  const coupling = cx.csr({
    shape: [2, 2],
    indptr: Int32Array.of(0, 1, 2),
    indices: Int32Array.of(0, 1),
    data: Float32Array.of(1, 0.5),
  });
  const state = cx.tensor([1, 1, 1, 1, 1, 1], [2, 3]);
  const step = ensembleStep(cx, coupling, state, cx.zeros([], 'int32'), {
    seed: 7,
    strength: 1e-3,
  });
  for (let i = 0; i < 50; i++) step();
  return { state: await state.read() };
}
