// Launch geometry as data: one row for each class of adapter. A tuning file can replace entries.
import { previousPowerOfTwo } from '../tensor/shape.js';
import { fitMatmul, matmulPolicies, type MatmulPolicy } from './matmul-policy.js';

export type { MatmulPolicy };

/** The kind of an adapter: a separate card, part of the processor, or emulated on the CPU. */
export type AdapterClass = 'discrete' | 'integrated' | 'software';

/** A workgroup of `block` invocations, each of which takes `vectors` vec4. */
export interface StreamPolicy {
  /** The invocations in a workgroup. */
  readonly block: number;
  /** The vec4 that each invocation takes. */
  readonly vectors: number;
}

/** The launch geometry of each GPU kernel. Every number is a power of two, or a `tileK` of 0. */
export interface Policy {
  /** Elementwise kernels. */
  readonly map: StreamPolicy;
  /** Reductions and min-index. */
  readonly reduce: StreamPolicy;
  /** Prefix sums and other scans. */
  readonly scan: StreamPolicy;
  /** Compaction. Its tiles are fixed, and the block divides one among its invocations. */
  readonly compact: { readonly block: number };
  /** Sorting and counting. Their tiles are fixed too. */
  readonly sort: { readonly block: number };
  /** Matrix products and tables of distances. */
  readonly matmul: MatmulPolicy;
}

// The hardware rows follow published designs, and have not been tuned on a software adapter.
const discrete: Policy = {
  map: { block: 256, vectors: 1 },
  reduce: { block: 256, vectors: 4 },
  // Smith, Levien and Owens, "Decoupled Fallback".
  scan: { block: 256, vectors: 4 },
  compact: { block: 256 },
  sort: { block: 256 },
  matmul: matmulPolicies.discrete,
};

export const policies: Readonly<Record<AdapterClass, Policy>> = {
  discrete,
  // The same tiles from half the invocations, which is all that compatibility mode promises.
  integrated: {
    ...discrete,
    map: { block: 128, vectors: 1 },
    reduce: { block: 128, vectors: 8 },
    scan: { block: 128, vectors: 8 },
    compact: { block: 128 },
    sort: { block: 128 },
    matmul: matmulPolicies.integrated,
  },
  // Barriers dominate on a software adapter, so few invocations take long runs.
  software: {
    map: { block: 8, vectors: 512 },
    reduce: { block: 8, vectors: 512 },
    scan: { block: 8, vectors: 512 },
    compact: { block: 8 },
    sort: { block: 8 },
    matmul: matmulPolicies.software,
  },
};

/** The limits of a device that geometry depends on. */
export type Limits = Pick<
  GPUSupportedLimits,
  | 'maxComputeInvocationsPerWorkgroup'
  | 'maxComputeWorkgroupSizeX'
  | 'maxComputeWorkgroupStorageSize'
  | 'maxComputeWorkgroupsPerDimension'
  | 'maxStorageBuffersPerShaderStage'
  | 'maxStorageBufferBindingSize'
  | 'maxBufferSize'
>;

export const widestBlock = (limits: Limits): number =>
  previousPowerOfTwo(
    Math.min(limits.maxComputeInvocationsPerWorkgroup, limits.maxComputeWorkgroupSizeX),
  );

/** Shrinks whatever the device cannot run, and keeps the size of a tile where it can. */
export function fitPolicy(policy: Policy, limits: Limits): Policy {
  const memory = limits.maxComputeWorkgroupStorageSize;
  const widest = widestBlock(limits);
  const fit = (block: number, most = Infinity): number =>
    Math.min(block, widest, previousPowerOfTwo(most));
  // An invocation shares at most three vectors of state, and the rest of the memory is for tiles.
  const stream = ({ block, vectors }: StreamPolicy): StreamPolicy => ({
    block: fit(block, memory / 64),
    vectors: (vectors * block) / fit(block, memory / 64),
  });
  return {
    map: stream(policy.map),
    reduce: stream(policy.reduce),
    scan: stream(policy.scan),
    // Their tiles are fixed, and an invocation takes at least eight elements of one.
    compact: { block: fit(policy.compact.block, 256) },
    sort: { block: fit(policy.sort.block, 256) },
    matmul: fitMatmul(policy.matmul, widest, memory),
  };
}

/** A row of workgroups as a grid within the limit for one dimension, which is usually 65,535. */
export function foldGrid(
  groups: number,
  { maxComputeWorkgroupsPerDimension: most }: Pick<Limits, 'maxComputeWorkgroupsPerDimension'>,
): [x: number, y: number] {
  const y = Math.max(1, Math.ceil(groups / most));
  return [Math.ceil(groups / y), y];
}

/** `base` with the entries that `changes` has for it. */
export function overlay<T extends object>(base: T, changes: Partial<T> = {}): T {
  const entries = Object.entries(base).map(([key, value]) => [
    key,
    changes[key as keyof T] ?? value,
  ]);
  return Object.fromEntries(entries) as T;
}
