// The geometry of a phased kernel: a workgroup for each unit.
import { allStages, isPhase, LOCAL_BYTES, totalOver } from '../../plan/phased/phases.js';
import type { Phased } from '../../plan/phased/phases.js';
import { widestBlock } from '../policy.js';
import { linear, WARP, type GpuGeometry, type GpuSetup } from './setup.js';

/** Some versions of llvmpipe leave a loop early, silently, once an invocation has run 2^16 rounds. */
const MOST_ROUNDS_EACH = 2 ** 13;
const WIDEST = 256;

const nextPowerOfTwo = (n: number): number => 2 ** Math.ceil(Math.log2(Math.max(n, 1)));

export function phasedGeometry({ policy, limits }: GpuSetup, kernel: Phased): GpuGeometry {
  const { units, stages, counters, localBytes } = kernel;
  const phases = allStages(stages).filter(isPhase);
  const busy = nextPowerOfTwo(Math.max(WARP, ...phases.map(({ most }) => most)));
  const rounds = totalOver(stages, ({ most, foldRounds }) => most * (1 + foldRounds));
  const needed = nextPowerOfTwo(rounds / MOST_ROUNDS_EACH);
  const block = Math.min(Math.max(policy.map.block, needed), busy, WIDEST, widestBlock(limits));
  // Few sizes mean few compiles.
  const bytes = Math.min(
    nextPowerOfTwo(Math.max(localBytes, 1024)),
    Math.max(localBytes, LOCAL_BYTES.gpu),
  );
  const constants = { WIDTH: 1, COUNTERS: counters, LOCAL_WORDS: bytes / 4 };
  return linear(block, { main: units }, {}, constants);
}
