// The geometry of an elementwise step.
import type { StepOf } from '../../plan/plan.js';
import { ceilDiv } from '../../tensor/shape.js';
import { accessConstants } from './access.js';
import { coalesces, FILL_GROUPS, linear, type GpuGeometry, type GpuSetup } from './setup.js';

export function mapGeometry(step: StepOf<'map'>, { policy, limits }: GpuSetup): GpuGeometry {
  const { block, vectors } = policy.map;
  const constants = accessConstants(step, block, limits.maxComputeWorkgroupStorageSize);
  const perRow = ceilDiv(step.cols, constants.WIDTH);
  const count = step.rows * perRow;
  const most = (4 * vectors) / constants.WIDTH;
  const filling = coalesces(block) ? Math.floor(count / (FILL_GROUPS * block)) : most;
  const perGroup = block * Math.max(1, Math.min(most, filling));
  const sizes = { cols: step.cols, perRow, count, perGroup };
  return linear(block, { main: ceilDiv(count, perGroup) }, sizes, constants);
}
