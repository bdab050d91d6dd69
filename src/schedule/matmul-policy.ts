// The matrix product's entry in each row of the policy.

/**
 * A workgroup of blockX by blockY invocations, each with rows by 4 * vectors outputs in registers.
 * Unless `tileK` is 0, a small or skinny product may take a smaller tile.
 */
export interface MatmulPolicy {
  /** The invocations along a workgroup's columns. */
  readonly blockX: number;
  /** The invocations along a workgroup's rows. */
  readonly blockY: number;
  /** The rows of output that each invocation holds. */
  readonly rows: number;
  /** The vec4 of output that each invocation holds in a row. */
  readonly vectors: number;
  /** How much of the inner axis is staged in workgroup memory at a time. 0 reads memory directly. */
  readonly tileK: number;
}

export const matmulPolicies = {
  // Tiles of 64 by 128, which leave the traffic of a shallow product near twice the least.
  discrete: { blockX: 32, blockY: 8, rows: 8, vectors: 1, tileK: 16 },
  // The same tiles from half the invocations.
  integrated: { blockX: 16, blockY: 8, rows: 8, vectors: 2, tileK: 16 },
  software: { blockX: 2, blockY: 2, rows: 16, vectors: 4, tileK: 0 },
} satisfies Record<string, MatmulPolicy>;

const MAX_ROWS = 16;

/** The rows and columns of the result that one workgroup holds. */
export function tileSize({ blockX, blockY, rows, vectors }: MatmulPolicy): [number, number] {
  return [blockY * rows, 4 * blockX * vectors];
}

/** The most bytes of workgroup memory that it takes: two padded tiles, and an argmin for each row. */
export function matmulTileBytes(policy: MatmulPolicy): number {
  const [height, width] = tileSize(policy);
  const { tileK } = policy;
  return tileK && 4 * tileK * (height + width) + 32 * Math.max(tileK, 8) + 8 * height;
}

/** Shrinks a policy to at most `widest` invocations and `memory` bytes of workgroup memory. */
export function fitMatmul(policy: MatmulPolicy, widest: number, memory: number): MatmulPolicy {
  const most = 2 ** Math.floor(Math.log2(widest));
  const blockX = Math.min(policy.blockX, most);
  const blockY = Math.min(policy.blockY, most / blockX);
  // Fewer invocations take more rows each, and staged rows come four to a vector.
  const rows = Math.max((policy.rows * policy.blockY) / blockY, policy.tileK > 0 ? 4 : 1);
  const fitted = { ...policy, blockX, blockY, rows: Math.min(rows, MAX_ROWS) };
  while (matmulTileBytes(fitted) > memory) fitted.tileK = fitted.tileK > 4 ? fitted.tileK / 2 : 0;
  return fitted;
}
