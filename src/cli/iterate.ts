// `lanework eval --steps N --into NAME`: assigns a formula to one of its bindings, over and over.
import type { Context, Expr, Tensor } from '../index.js';
import { type AnyDType, isComplexDType, isFloat, realDType } from '../tensor/dtype.js';
import { UsageError, warn } from './exit.js';
import { startProgress } from './progress.js';

const batchMs = 100;
const maxBatch = 4096;

export function checkNarrowing(name: string, held: AnyDType, given: AnyDType): void {
  if (isComplexDType(given) && !isComplexDType(held))
    throw new UsageError(
      `${name} is ${held}, but each step gives ${given}. Add --dtype ${name}=${given}.`,
    );
  if (isFloat(realDType(held)) || !isFloat(realDType(given))) return;
  warn(
    `${name} is ${held}, so each step drops its fractions. --dtype ${name}=${given} keeps them.`,
  );
}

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
