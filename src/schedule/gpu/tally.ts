// The geometry of a histogram or a scatter.
import { FLOAT_SUM_LIMBS } from '../../expr/ops/tally.js';
import type { StepOf } from '../../plan/plan.js';
import { ceilDiv, previousPowerOfTwo } from '../../tensor/shape.js';
import { widestBlock, type Limits } from '../policy.js';
import { accessConstants } from './access.js';
import { coalesces, linear, pieceSizes, type GpuGeometry, type GpuSetup } from './setup.js';

/** The words of the largest table in workgroup memory. More would leave a processor one workgroup. */
export const privateWords = (limits: Limits): number =>
  Math.min(8192, previousPowerOfTwo(limits.maxComputeWorkgroupStorageSize / 4));

export function tallyGeometry(step: StepOf<'tally'>, { policy, limits }: GpuSetup): GpuGeometry {
  const memory = limits.maxComputeWorkgroupStorageSize;
  const { bins, monoid } = step;
  const sums = monoid.name === 'sum';
  const LIMBS = sums && monoid.types[0] === 'f32' ? FLOAT_SUM_LIMBS : 0;
  const rounds = LIMBS > 0 ? 2 : 1;

  if (step.shared) {
    const { block, vectors } = policy.map;
    const sizes = { ...pieceSizes({ ...step, chunk: 4 * block * vectors }), bins };
    const perBin = ceilDiv(bins, block);
    // A sum of integers is its own result.
    const groups = { clear: perBin, main: sizes.pieces, report: sums && !LIMBS ? 0 : perBin };
    return { ...linear(block, groups, sizes, accessConstants(step, block, memory)), rounds };
  }

  const most = privateWords(limits) / (1 + LIMBS);
  const MAX_BINS = Math.min(most, [16, 256, 1024, 4096].find((size) => size >= bins) ?? most);
  const words = MAX_BINS * (1 + LIMBS);
  // Clearing a large table with few invocations compiles to a great deal of code.
  const block = Math.max(policy.sort.block, Math.min(words / 16, widestBlock(limits), 256));
  const access = coalesces(policy.sort.block)
    ? accessConstants(step, block, memory - 4 * words - 64)
    : { WIDTH: 4 };
  const sizes = { ...pieceSizes(step), bins };
  return linear(block, { main: sizes.pieces }, sizes, {
    ...access,
    MAX_BINS,
    LIMBS,
    ROUNDS: rounds,
  });
}
