// The geometry of a recurrence along an axis.
import type { StepOf } from '../../plan/plan.js';
import { ceilDiv, previousPowerOfTwo } from '../../tensor/shape.js';
import { accessConstants } from './access.js';
import { coalesces, FILL_GROUPS, linear, WARP, type GpuGeometry, type GpuSetup } from './setup.js';

export function accumulateGeometry(step: StepOf<'accumulate'>, setup: GpuSetup): GpuGeometry {
  const { outer, length, inner, first, end } = step;
  const memory = setup.limits.maxComputeWorkgroupStorageSize;
  const widest = setup.policy.map.block;
  // The elements are all the parallelism that there is, so small workgroups spread them best.
  const narrowest = Math.min(WARP, widest);

  if (step.layout === 'rows') {
    const FIELDS = Math.max(step.body.results.length, step.source.results.length);
    const SPAN = Math.min(WARP, previousPowerOfTwo(memory / (4 * FIELDS * narrowest) - 1));
    const room = memory - 4 * FIELDS * narrowest * (SPAN + 1);
    const constants = { ...accessConstants(step, narrowest, room), WIDTH: 1, FIELDS, SPAN };
    return linear(
      narrowest,
      { main: ceilDiv(outer, narrowest) },
      { outer, length, first, end },
      constants,
    );
  }
  const constants = accessConstants(step, widest, memory);
  const isFew = (outer * inner) / 4 < FILL_GROUPS * widest;
  if (isFew && coalesces(widest)) constants.WIDTH = 1;
  const block = isFew ? narrowest : widest;
  const perRow = ceilDiv(inner, constants.WIDTH);
  const sizes = { outer, length, inner, perRow, first, end };
  return linear(block, { main: ceilDiv(outer * perRow, block) }, sizes, constants);
}
