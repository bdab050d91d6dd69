// Grid and block for each step, from its shape, the policy and the device's limits.
import { chunksOf, type Step, type Target } from '../plan/plan.js';
import { ceilDiv, nextPowerOfTwo } from '../tensor/shape.js';
import { foldGrid, type Limits, type Policy } from './policy.js';

const RADIX_BITS = 4;
const TALLY_BINS = 2048;

/** Bindings of one buffer begin at multiples of this. */
export const windowBytes = (limits: Limits): number =>
  2 ** Math.floor(Math.log2(Math.min(limits.maxStorageBufferBindingSize, 2 ** 31)));

export function gpuTarget(policy: Policy, limits: Limits): Target {
  const tile = (kernel: 'reduce' | 'scan'): number =>
    4 * policy[kernel].block * policy[kernel].vectors;
  return {
    // One binding is kept for the status record.
    maxBuffers: Math.min(limits.maxStorageBuffersPerShaderStage, 32) - 1,
    maxBindingBytes: windowBytes(limits),
    alignsVectors: true,
    unroll: 4,
    atomicMinIndex: true,
    chunk: { reduce: tile('reduce'), scan: tile('scan'), columns: 256 },
    radixBits: RADIX_BITS,
    sortTile: 8192,
    tallyBins: TALLY_BINS,
    tallyFloats: false,
  };
}

export interface GpuGeometry {
  readonly block: readonly [x: number, y: number];
  /** Workgroups for each entry point, in the order they run. */
  readonly groups: Readonly<Record<string, number>>;
  /** Compiled into the shader. */
  readonly constants: Readonly<Record<string, number>>;
  /** Read from the shader's parameters. */
  readonly sizes: Readonly<Record<string, number>>;
}

export function gpuGeometry(step: Step, policy: Policy): GpuGeometry {
  if (step.kind === 'map') {
    const { block, vectors } = policy.map;
    const perRow = ceilDiv(step.cols, 4);
    const count = step.rows * perRow;
    return {
      block: [block, 1],
      groups: { main: ceilDiv(count, block * vectors) },
      constants: { BLOCK: block, VECTORS: vectors },
      sizes: { cols: step.cols, perRow, count },
    };
  }
  if (step.kind === 'matmul') {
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

  const { outer, length, inner, chunk } = step;
  const chunks = chunksOf(step);
  const pieces = outer * chunks;
  const sizes = { outer, length, chunk, chunks, pieces };
  const launch = (
    block: number,
    groups: Record<string, number>,
    more = {},
    constants = {},
  ): GpuGeometry => ({
    block: [block, 1],
    groups,
    constants: { BLOCK: block, ...constants },
    sizes: { ...sizes, ...more },
  });
  switch (step.kind) {
    case 'reduce':
    case 'scan': {
      const { block, vectors } = policy[step.kind];
      if (step.layout === 'columns') {
        const perRow = ceilDiv(inner, 4);
        return launch(block, { main: ceilDiv(pieces * perRow, block) }, { inner, perRow });
      }
      // Short rows share a workgroup, a team of invocations to each.
      const span = ceilDiv(Math.min(chunk, length), 4);
      const team = Math.min(block, nextPowerOfTwo(span / vectors));
      return launch(
        block,
        { main: ceilDiv(pieces * team, block) },
        { team, run: ceilDiv(span, team) },
      );
    }
    case 'min-index': {
      const { block } = policy.reduce;
      const perRow = ceilDiv(outer, block);
      return launch(block, {
        reset: perRow,
        offer: pieces,
        claim: ceilDiv(pieces, block),
        report: perRow,
      });
    }
    case 'mark':
      return launch(policy.compact.block, { main: pieces });
    case 'pack':
      return launch(policy.compact.block, { main: pieces }, { capacity: step.capacity });
    case 'distribute':
      return launch(policy.sort.block, { main: pieces }, {}, { BINS: step.bins });
    case 'tally': {
      // Clearing a large table with few invocations compiles to a great deal of code.
      const table = [16, 256, TALLY_BINS].find((size) => size >= step.bins)!;
      const block = Math.max(policy.sort.block, table / 16);
      return launch(block, { main: pieces }, { bins: step.bins }, { MAX_BINS: table });
    }
  }
}

/** A range of workgroups that is one dispatch. The grid may hold a few more than `count`. */
export interface Slice {
  readonly first: number;
  readonly count: number;
  readonly grid: readonly [x: number, y: number];
}

/** Cuts a launch into about `parts` dispatches. */
export function slices(groups: number, parts: number, limits: Limits): Slice[] {
  const each = ceilDiv(groups, Math.min(groups, parts));
  return Array.from({ length: ceilDiv(groups, each) }, (_, i) => {
    const count = Math.min(each, groups - i * each);
    return { first: i * each, count, grid: foldGrid(count, limits) };
  });
}

export interface Dispatch extends Slice {
  readonly name: string;
  readonly entryPoint: string;
  /** Its share of the step's work and bytes. */
  readonly share: number;
}

/** The entry point that reads the data is cut up, so that no dispatch does more than `mostWork`. */
export function dispatchesOf(
  step: Step,
  geometry: GpuGeometry,
  mostWork: number,
  limits: Limits,
): Dispatch[] {
  return Object.entries(geometry.groups).flatMap(([entryPoint, groups]) => {
    const readsData = entryPoint === 'main' || entryPoint === 'offer';
    const name = entryPoint === 'main' ? step.name : `${step.name}: ${entryPoint}`;
    const parts = readsData ? ceilDiv(step.work, mostWork) : 1;
    return slices(groups, parts, limits).map((slice) => ({
      ...slice,
      name,
      entryPoint,
      share: readsData ? slice.count / groups : 0,
    }));
  });
}
