// For each kind of step, its .wgsl files and the prelude that they expect.
import type { Step } from '../../plan/plan.js';
import { accumulateKernel } from './kernels/accumulate.js';
import { markKernel, packKernel, selectKernel } from './kernels/compaction.js';
import { foldKernel } from './kernels/folds.js';
import { mapKernel } from './kernels/map.js';
import { matmulKernel } from './kernels/matmul.js';
import { distributeKernel } from './kernels/sort.js';
import { tallyKernel } from './kernels/tally.js';
import type { Prelude } from './prelude.js';

export function algorithmParts(step: Step, prelude: Prelude): string[] {
  switch (step.kind) {
    case 'map':
      return mapKernel(step, prelude);
    case 'accumulate':
      return accumulateKernel(step, prelude);
    case 'matmul':
      return matmulKernel(step, prelude);
    case 'mark':
      return markKernel(step, prelude);
    case 'pack':
      return packKernel(step, prelude);
    case 'select':
      return selectKernel(step, prelude);
    case 'tally':
      return tallyKernel(step, prelude);
    case 'distribute':
      return distributeKernel(step, prelude);
    case 'extension':
      return step.toWgsl(prelude as never);
    default:
      return foldKernel(step, prelude);
  }
}
