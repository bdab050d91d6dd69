import type { Context, Expr, Tensor } from '../index.js';
import { startProgress } from './progress.js';

const batchMs = 100;
const maxBatch = 4096;

/**
 * Assigns `step` to `target` repeatedly. It waits after each batch, so that the bar shows work
 * done and not just issued, and a batch grows until that wait costs little.
 */
export async function iterate(
  cx: Context,
  target: Tensor,
  step: Expr,
  steps: number,
): Promise<void> {
  const progress = startProgress('steps', steps);
  try {
    for (let done = 0, batch = 1; done < steps;) {
      const started = performance.now();
      for (const end = Math.min(done + batch, steps); done < end; done++) target.assign(step);
      await cx.finish();
      progress.update(done);
      if (performance.now() - started < batchMs / 2) batch = Math.min(2 * batch, maxBatch);
    }
  } finally {
    progress.stop();
  }
}
