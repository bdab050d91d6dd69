// Finds the inputs of a map that the CPU should transpose in scratch, a tile at a time.
import type { Slot, Staging } from './plan.js';
import type { Access, Space } from './space.js';

/** Nearer lanes share cache lines, and shorter columns leave most of a block unused. */
const LEAST = { stride: 17, height: 16 };

export function findTransposed(space: Space, reads: readonly Access[]): Staging | undefined {
  const [down, across] = [space.rowAxes.at(-1)!, space.colAxes.at(-1)!];
  const transposed = reads
    .filter(
      ({ index: { strides } }) => strides[down] === 1 && Math.abs(strides[across]) >= LEAST.stride,
    )
    .map(({ view }) => space.step.bind(view!.source as Slot));
  return transposed.length > 0 && space.shape[down] >= LEAST.height ? { transposed } : undefined;
}
