// The tiles of a matrix product, chosen from its shape.
import { locationsOf, type Program } from '../../ir/program.js';
import { Varies, type Location } from '../../ir/value.js';
import type { StepOf } from '../../plan/plan.js';
import { ceilDiv, sizeOf } from '../../tensor/shape.js';
import { matmulPolicies, matmulTileBytes, tileSize, type MatmulPolicy } from '../matmul-policy.js';
import { FILL_GROUPS, type GpuGeometry, type GpuSetup } from './setup.js';

/** What a product may take in place of the policy's tile. Few tiles mean few compiles. */
const OTHER_TILES = [
  { blockX: 16, blockY: 16, rows: 8, vectors: 1 }, // 128 x 64
  { blockX: 8, blockY: 16, rows: 8, vectors: 2 }, // 128 x 64, from half the invocations
  { blockX: 16, blockY: 8, rows: 8, vectors: 1 }, // 64 x 64
  { blockX: 4, blockY: 32, rows: 4, vectors: 1 }, // 128 x 16
  { blockX: 32, blockY: 4, rows: 4, vectors: 1 }, // 16 x 128
  { blockX: 8, blockY: 8, rows: 4, vectors: 1 }, // 32 x 32
  { blockX: 8, blockY: 4, rows: 4, vectors: 1 }, // 16 x 32, one warp
];
/** An inner axis up to this, as of points in space, is staged in tiles no deeper. */
const SHALLOW_K = 4;
/** A tile may leave rows unused to make more workgroups. It keeps whole sectors of a column. */
const HEIGHT = { least: 16, step: 8 };
/** A GPU does about this many multiply-adds in the time that it loads an element from its cache. */
const LOAD_COST = 16;

/** `down` bands of `height` rows in each matrix, with `across` workgroups to a band. */
interface Tiling extends Record<'height' | 'down' | 'across' | 'groups', number> {
  readonly tile: MatmulPolicy;
  /** For each k, in multiply-adds: those of whole tiles, and what each workgroup loads. */
  readonly cost: number;
}

function tilingOf({ batch, m, n, argmin }: StepOf<'matmul'>, tile: MatmulPolicy): Tiling {
  const [rows, columns] = tileSize(tile);
  const across = argmin ? 1 : ceilDiv(n, columns);
  const bands = ceilDiv(FILL_GROUPS, batch * across);
  const filling = Math.max(HEIGHT.least, HEIGHT.step * Math.floor(m / bands / HEIGHT.step));
  const height = tile.tileK > 0 && bands > ceilDiv(m, rows) ? Math.min(rows, filling) : rows;
  const down = ceilDiv(m, height);
  const cost = down * rows * ceilDiv(n, columns) * columns + LOAD_COST * (across * m + down * n);
  return { tile, height, down, across, groups: batch * down * across, cost };
}

const invocationsOf = ({ blockX, blockY }: MatmulPolicy): number => blockX * blockY;

/** The policy's tile, and the others that ask no more of the device. */
function stagedTiles(step: StepOf<'matmul'>, policy: MatmulPolicy, memory: number): MatmulPolicy[] {
  const tileK = step.k <= SHALLOW_K ? SHALLOW_K : policy.tileK;
  const suits = (tile: MatmulPolicy): boolean => {
    const [rows, columns] = tileSize(tile);
    // A tall tile stores in short runs, unless they are whole rows.
    if (rows > columns && step.n > columns && !step.argmin) return false;
    return (
      invocationsOf(tile) <= invocationsOf(policy) &&
      rows * columns <= sizeOf(tileSize(policy)) &&
      matmulTileBytes(tile) <= memory
    );
  };
  return [{ ...policy, tileK }, ...OTHER_TILES.map((tile) => ({ ...tile, tileK })).filter(suits)];
}

/** The cheapest tiling of those that come closest to filling the device. */
function chooseTiling(step: StepOf<'matmul'>, { policy, limits }: GpuSetup): Tiling {
  if (policy.matmul.tileK === 0 && !step.argmin) return tilingOf(step, policy.matmul);
  // An argmin is always staged, and every device can run the integrated row.
  const staged = policy.matmul.tileK > 0 ? policy.matmul : matmulPolicies.integrated;
  const fill = ({ groups }: Tiling): number => Math.min(groups, FILL_GROUPS);
  return stagedTiles(step, staged, limits.maxComputeWorkgroupStorageSize)
    .map((tile) => tilingOf(step, tile))
    .sort((a, b) => fill(b) - fill(a) || a.cost - b.cost)[0];
}

function accessesOf(...programs: Program[]): Location[] {
  const { loads, stores } = locationsOf(programs);
  return [...loads, ...stores];
}

/**
 * Whether a staged product can move its columns as aligned vectors. A buffer that is also read an
 * element at a time, as the left operand's are, has none.
 */
function movesVectors({ left, right, sink, alongK, argmin }: StepOf<'matmul'>): boolean {
  const byColumns = alongK[1] ? accessesOf(sink) : accessesOf(right, sink);
  const byElements = [
    ...(alongK[1] ? accessesOf(left, right) : accessesOf(left)),
    ...byColumns.filter(({ aligned }) => !aligned),
  ];
  const isWhole = ({ aligned, binding, kind, address }: Location): boolean =>
    aligned
      ? byElements.every((other) => other.binding !== binding)
      : kind === 'indexed' && address.varies !== Varies.byLane;
  return !argmin && byColumns.every(isWhole);
}

export function matmulGeometry(step: StepOf<'matmul'>, setup: GpuSetup): GpuGeometry {
  const { m, k, n, alongK } = step;
  const { tile, height, down, across, groups } = chooseTiling(step, setup);
  const { blockX, blockY, rows, vectors, tileK } = tile;
  const width = tileK === 0 || movesVectors(step) ? 4 : 1;
  const rightWidth = tileK > 0 && alongK[1] ? 1 : width;
  return {
    block: [blockX, blockY],
    groups: { main: groups },
    constants: {
      BLOCK_X: blockX,
      BLOCK_Y: blockY,
      ROWS: rows,
      ROW_VECTORS: ceilDiv(rows, 4),
      VECTORS: vectors,
      TILE_K: tileK,
      WIDTH: width,
      CALLS: 4 / width,
      RIGHT_WIDTH: rightWidth,
      RIGHT_CALLS: 4 / rightWidth,
    },
    sizes: { m, k, n, height, across, down },
  };
}
