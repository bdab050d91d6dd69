// The matrix product's entry in each row of the policy.

/** A workgroup of blockX by blockY invocations, each with rows by 4 * vectors outputs in registers. */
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

// TensorFlow.js: 8x8 invocations, 4x4 outputs each, K tiles of 32.
const discrete: MatmulPolicy = { blockX: 8, blockY: 8, rows: 4, vectors: 1, tileK: 32 };

export const matmulPolicies = {
  discrete,
  integrated: discrete,
  software: { blockX: 2, blockY: 2, rows: 16, vectors: 4, tileK: 0 },
} satisfies Record<string, MatmulPolicy>;

/** Bytes of workgroup memory that the staged tiles take. */
export function matmulTileBytes({ blockX, blockY, rows, vectors, tileK }: MatmulPolicy): number {
  return 4 * tileK * (blockY * rows + 4 * blockX * vectors);
}

/** Shrinks a policy to at most `widest` invocations and `memory` bytes of workgroup memory. */
export function fitMatmul(policy: MatmulPolicy, widest: number, memory: number): MatmulPolicy {
  const most = 2 ** Math.floor(Math.log2(widest));
  const blockX = Math.min(policy.blockX, most);
  const fitted = { ...policy, blockX, blockY: Math.min(policy.blockY, most / blockX) };
  while (matmulTileBytes(fitted) > memory) fitted.tileK = fitted.tileK > 4 ? fitted.tileK / 2 : 0;
  return fitted;
}
