// How a separable filter cuts an array into the tiles that a workgroup or a thread takes.
import type { Traits } from '../../expr/node.js';
import { LOCAL_BYTES } from '../../plan/phased/phases.js';
import { ceilDiv, range } from '../../tensor/shape.js';

/** Rows and columns. */
export type Size = readonly [rows: number, cols: number];

export interface Tile {
  readonly size: Size;
  /** What it reads for each element that it writes. Infinite if it is too large to be staged. */
  readonly reads: number;
}

const POLICY = {
  // A row wastes about a sector. 32 bytes are spare, since arrays are padded.
  gpu: { budgets: [LOCAL_BYTES.gpu - 32], rowCost: 8 },
  // The first stays in the second-level cache. A row's set-up costs about as much as 64 elements.
  cpu: { budgets: [2 ** 17, LOCAL_BYTES.cpu - 32], rowCost: 64 },
};

const WIDTHS = [8, 16, ...range(8).map((i) => 32 * (i + 1)), ...range(10).map((i) => 512 << i)];

/** A larger budget is tried if a tile reads more than this. */
const FEW_READS = 2;

/** The tile that reads least, with its halo. `copies` is 2 if it holds the result of a first pass too. */
export function stagedTile(
  side: Traits['side'],
  [rows, cols]: Size,
  halo: Size,
  elementBytes: number,
  copies: number,
): Tile {
  const { budgets, rowCost } = POLICY[side];
  let best: Tile = { size: [0, 0], reads: Infinity };
  for (const budget of budgets) {
    if (best.reads <= FEW_READS) break;
    for (const width of WIDTHS.map((most) => Math.min(most, cols))) {
      const span = width + halo[1];
      const fits = Math.floor((budget / elementBytes / span - halo[0]) / copies);
      if (fits < 1) break;
      const height = ceilDiv(rows, ceilDiv(rows, fits));
      const reads = ((height + halo[0]) * (span + rowCost) * ceilDiv(cols, width)) / height / cols;
      if (reads < best.reads) best = { size: [height, width], reads };
    }
  }
  return best;
}

/** The elements of a unit that reads straight from a buffer. On the GPU an invocation can have just one. */
export const UNSTAGED = { gpu: 256, cpu: 2048 };
