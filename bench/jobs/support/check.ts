import type { Outputs, Problem, Runner } from '../job.js';
import { mismatch } from './compare.js';
import { runOnce } from './runners.js';

export function throwIfWrong(difference: string | undefined): void {
  if (difference) throw new Error(`wrong answer: ${difference}`);
}

/**
 * Throws unless `outputs` are right for a first run. A job may update its data, so to check later
 * runs, pass the same `loop` after each.
 */
export async function verify(problem: Problem, outputs: Outputs, loop?: Runner): Promise<void> {
  throwIfWrong(
    'check' in problem
      ? problem.check(outputs)
      : mismatch(outputs, await runOnce(loop ?? problem.loop()), problem.tolerance),
  );
}
