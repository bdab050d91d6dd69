// Grid and block for each step, from its shape, the policy and the device's limits.
import { chunksOf, type Step, type Target } from '../../plan/plan.js';
import { ceilDiv, nextPowerOfTwo } from '../../tensor/shape.js';
import { mapGeometry } from './map.js';
import { matmulGeometry } from './matmul.js';
import { coalesces, windowBytes, type GpuGeometry, type GpuSetup } from './setup.js';

const RADIX_BITS = 4;
const TALLY_BINS = 2048;

export function gpuTarget({ policy, limits }: GpuSetup): Target {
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
    coalesces: coalesces(policy.map.block),
    radixBits: RADIX_BITS,
    sortTile: 8192,
    tallyBins: TALLY_BINS,
    tallyFloats: false,
  };
}

export function gpuGeometry(step: Step, setup: GpuSetup): GpuGeometry {
  if (step.kind === 'map') return mapGeometry(step, setup);
  if (step.kind === 'matmul') return matmulGeometry(step, setup);

  const { policy } = setup;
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
