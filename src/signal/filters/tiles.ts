// How a filter cuts an array into the tiles that a workgroup or a thread takes.
import type { Traits } from '../../expr/node.js';
import { widened } from '../../expr/promotion.js';
import type { Value } from '../../ir/value.js';
import type { PhaseWriter } from '../../plan/phased/writer.js';
import { LOCAL_BYTES } from '../../plan/phased/phases.js';
import { bytesPerElement, type DType } from '../../tensor/dtype.js';
import { ceilDiv, range } from '../../tensor/shape.js';

/** Rows and columns. */
export type Size = readonly [rows: number, cols: number];

export interface Tile {
  readonly size: Size;
  /** What it reads for each element that it writes. Infinite if it is too large to be staged. */
  readonly reads: number;
}

/** Each of a unit's four arrays is padded to 16 bytes. */
const PADDING = 64;

const POLICY = {
  // A row wastes about a sector.
  gpu: { budgets: [LOCAL_BYTES.gpu - PADDING], rowBytes: 32 },
  // The first stays in the second-level cache. A row's set-up costs about as much as 64 floats.
  cpu: { budgets: [2 ** 17, LOCAL_BYTES.cpu - PADDING], rowBytes: 256 },
};

const WIDTHS = [8, 16, ...range(8).map((i) => 32 * (i + 1)), ...range(10).map((i) => 512 << i)];

/** A larger budget is tried if a tile reads more than this. */
const FEW_READS = 2;

/** What a unit holds in its fast memory. */
interface Contents {
  readonly halo: Size;
  /** Of the tile: 2 if it holds the result of a first pass too. */
  readonly copies: number;
  /** Of all that, halo included. */
  readonly layers: number;
  readonly weights: number;
  readonly dtype: DType;
}

/** The tile that reads least, with its halo. */
export function stagedTile(side: Traits['side'], [rows, cols]: Size, contents: Contents): Tile {
  const { halo, copies, layers, weights, dtype } = contents;
  const { budgets, rowBytes } = POLICY[side];
  const [elementBytes, rowCost] = [
    bytesPerElement(widened(dtype)),
    rowBytes / bytesPerElement(dtype),
  ];
  let best: Tile = { size: [0, 0], reads: Infinity };
  for (const budget of budgets) {
    if (best.reads <= FEW_READS) break;
    for (const width of WIDTHS.map((most) => Math.min(most, cols))) {
      const span = width + halo[1];
      const fits = Math.floor(
        ((budget / elementBytes - weights) / layers / span - halo[0]) / copies,
      );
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

export function unstagedSize(side: Traits['side'], [rows, cols]: Size): Size {
  const width = Math.min(UNSTAGED[side], cols);
  return [Math.min(Math.floor(UNSTAGED[side] / width), rows), width];
}

/** The tile of one unit. One at the end of an axis is cut short. */
export interface Placed {
  readonly plane: Value;
  readonly corner: readonly Value[];
  readonly extents: readonly (readonly [count: Value, most: number])[];
}

/** Makes a unit for each tile of each plane. */
export function placeTile(kernel: PhaseWriter, planes: number, whole: Size, size: Size): Placed {
  const grid = size.map((length, i) => ceilDiv(whole[i], length));
  const [plane, ...place] = kernel.units([planes, ...grid]);
  const corner = place.map((index, i) => index.mul(kernel.size(size[i])));
  const extents = corner.map(
    (at, i) => [kernel.size(whole[i]).sub(at).min(kernel.size(size[i])), size[i]] as const,
  );
  return { plane, corner, extents };
}

export const placeUnstaged = (kernel: PhaseWriter, whole: Size): Placed =>
  placeTile(kernel, 1, whole, unstagedSize(kernel.traits.side, whole));
