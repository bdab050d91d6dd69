// Grid and block for each step, from its shape, the policy and the device's limits.
import { COMPACTION_TILE } from '../../expr/ops/compaction.js';
import type { Step } from '../../plan/plan.js';
import type { Target } from '../../plan/target.js';
import { openWindows } from '../../plan/windows.js';
import { accumulateGeometry } from './accumulate.js';
import { compactionGeometry } from './compaction.js';
import {
  chainedScanGeometry,
  gpuChunk,
  minIndexGeometry,
  reduceGeometry,
  scanColumnsGeometry,
} from './folds.js';
import { mapGeometry } from './map.js';
import { matmulGeometry } from './matmul.js';
import { coalesces, windowBytes, type GpuGeometry, type GpuSetup } from './setup.js';
import { distributeGeometry, SORT_CHUNK } from './sort.js';
import { privateWords, tallyGeometry } from './tally.js';

export function gpuTarget(setup: GpuSetup): Target {
  const { policy, limits } = setup;
  return {
    side: 'gpu',
    coalesces: coalesces(policy.map.block),
    // One binding is kept for the status record.
    maxBuffers: Math.min(limits.maxStorageBuffersPerShaderStage, 32) - 1,
    maxBindingBytes: windowBytes(limits),
    unroll: 4,
    chunk: (request) => gpuChunk(request, setup),
    packChunk: COMPACTION_TILE,
    stageReads: coalesces(policy.map.block) ? openWindows : undefined,
    sortChunk: SORT_CHUNK,
    privateWords: privateWords(limits),
    sharedWords: windowBytes(limits) / 4,
  };
}

export function gpuGeometry(step: Step, setup: GpuSetup): GpuGeometry {
  switch (step.kind) {
    case 'map':
      return mapGeometry(step, setup);
    case 'accumulate':
      return accumulateGeometry(step, setup);
    case 'matmul':
      return matmulGeometry(step, setup);
    case 'reduce':
      return reduceGeometry(step, setup);
    case 'min-index':
      return minIndexGeometry(step, setup);
    case 'scan':
      return scanColumnsGeometry(step, setup);
    case 'chained-scan':
      return chainedScanGeometry(step, setup);
    case 'tally':
      return tallyGeometry(step, setup);
    case 'distribute':
      return distributeGeometry(step, setup);
    case 'extension':
      return step.geometryOn(setup as never) as GpuGeometry;
    default:
      return compactionGeometry(step, setup);
  }
}
