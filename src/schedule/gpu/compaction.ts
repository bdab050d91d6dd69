// The geometry of the steps of a compaction: a workgroup for each tile.
import type { StepOf } from '../../plan/plan.js';
import { ceilDiv } from '../../tensor/shape.js';
import { blockConstants, lookBackGroups } from './block.js';
import { linear, type GpuGeometry, type GpuSetup } from './setup.js';

export function compactionGeometry(
  step: StepOf<'mark' | 'pack' | 'select'>,
  setup: GpuSetup,
): GpuGeometry {
  const { block } = setup.policy.compact;
  const { length, chunk: TILE } = step;
  const shared = { ...blockConstants(step, block, TILE + block, setup), TILE };
  const main = ceilDiv(length, TILE);
  if (step.kind === 'mark') return linear(block, { main }, { length }, shared);

  const { capacity } = step;
  const constants = { ...shared, ROW: step.row };
  if (step.kind === 'pack') return linear(block, { main }, { length, capacity }, constants);
  const tiles = ceilDiv(Math.max(length, capacity), TILE);
  const chain = { tiles, chunks: tiles };
  return linear(block, lookBackGroups(chain, 1, block), { length, capacity, ...chain }, constants);
}
