// The geometry of a pass of the radix sort: a workgroup for each chunk.
import type { StepOf } from '../../plan/plan.js';
import { blockConstants } from './block.js';
import { linear, pieceSizes, type GpuGeometry, type GpuSetup } from './setup.js';

/**
 * With 8-bit digits a chunk has 32 elements for each, so its table and the ragged ends of its stores
 * are a small part of its traffic.
 */
export const SORT_CHUNK = 8192;
/** What workgroup memory holds on any device. */
const TILE = 2048;

export function distributeGeometry(step: StepOf<'distribute'>, setup: GpuSetup): GpuGeometry {
  const { block } = setup.policy.sort;
  const sizes = pieceSizes(step);
  return linear(block, { main: sizes.pieces }, sizes, {
    ...blockConstants(step, block, TILE + 2 * block, setup),
    WIDTH: 1,
    TILE,
    BINS: step.bins,
    PAYLOADS: step.outputs.length,
  });
}
