// The geometry of an elementwise step.
import type { StepOf, Tiling } from '../../plan/plan.js';
import { ceilDiv, roundUp } from '../../tensor/shape.js';
import { accessConstants, hasTables } from './access.js';
import { coalesces, filling, linear, WARP, type GpuGeometry, type GpuSetup } from './setup.js';

/** Workgroup memory is declared in steps of this many words, so that few shapes need a new kernel. */
const WINDOW_STEP = 1280;

/** Less work than this takes one processor no longer than it takes to launch it. */
const SPREAD_WORK = 2 ** 16;

function tiledGeometry(
  step: StepOf<'map'>,
  { sizes, downward }: Tiling,
  { policy, limits }: GpuSetup,
): GpuGeometry {
  const { block } = policy.map;
  const { rows, cols } = step;
  const [down, across] = [ceilDiv(sizes.height, sizes.tileRows), ceilDiv(cols, sizes.tileCols)];
  const WORDS = roundUp(downward.length * sizes.windowWords, WINDOW_STEP);
  return linear(
    block,
    { main: (rows / sizes.height) * down * across },
    { ...sizes, cols, down, across },
    {
      ...accessConstants(step, block, limits.maxComputeWorkgroupStorageSize - 4 * WORDS),
      WORDS,
      WINDOWS: downward.length,
      DOWNWARD: downward.reduce((bits, isSet, i) => bits | (Number(isSet) << i), 0),
    },
  );
}

export function mapGeometry(step: StepOf<'map'>, setup: GpuSetup): GpuGeometry {
  if (step.tiling) return tiledGeometry(step, step.tiling, setup);
  const { policy, limits } = setup;
  const { block, vectors } = policy.map;
  const constants = accessConstants(step, block, limits.maxComputeWorkgroupStorageSize);
  // A loop is long enough for an invocation, and on hardware a lane of its own leaves it sooner.
  const isLoop = step.mostWork !== undefined;
  if (isLoop && coalesces(block)) constants.WIDTH = 1;
  const perRow = ceilDiv(step.cols, constants.WIDTH);
  const count = step.rows * perRow;
  const most = isLoop ? block : (4 * vectors * block) / constants.WIDTH;
  // Much work on few elements is spread thinly, unless each workgroup would have to copy a table.
  const spreads = coalesces(block) && step.work >= SPREAD_WORK && !hasTables(constants);
  const perGroup = spreads ? filling(most, WARP, (calls) => ceilDiv(count, calls)) : most;
  const sizes = { cols: step.cols, perRow, count, perGroup };
  return linear(block, { main: ceilDiv(count, perGroup) }, sizes, constants);
}
