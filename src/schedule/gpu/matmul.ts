// The tiles of a matrix product.
import type { StepOf } from '../../plan/plan.js';
import { ceilDiv } from '../../tensor/shape.js';
import type { GpuGeometry, GpuSetup } from './setup.js';

export function matmulGeometry(step: StepOf<'matmul'>, { policy }: GpuSetup): GpuGeometry {
  const { blockX, blockY, rows, vectors, tileK } = policy.matmul;
  const { batch, m, k, n } = step;
  const [across, down] = [ceilDiv(n, 4 * blockX * vectors), ceilDiv(m, blockY * rows)];
  return {
    block: [blockX, blockY],
    groups: { main: batch * down * across },
    constants: { BLOCK_X: blockX, BLOCK_Y: blockY, ROWS: rows, VECTORS: vectors, TILE_K: tileK },
    sizes: { m, k, n, across, down },
  };
}
