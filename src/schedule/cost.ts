// Which side runs a plan. Pure: figures in, a decision out.
import type { AdapterClass } from './policy.js';

export type Side = 'cpu' | 'gpu';

/** Work is in additions or their like. */
export interface Costs {
  /** For one thread. */
  readonly cpuWorkPerMs: number;
  readonly cpuBytesPerMs: number;
  readonly gpuWorkPerMs: number;
  readonly gpuBytesPerMs: number;
  readonly transferBytesPerMs: number;
  /** To record and start one kernel. */
  readonly dispatchMs: number;
  /** To hear back from the GPU. */
  readonly roundTripMs: number;
}

const cpuRates = { cpuWorkPerMs: 2e7, cpuBytesPerMs: 3e7 };

// Modest members of each class, so that a close call goes to the CPU.
export const costs: Readonly<Record<AdapterClass, Costs>> = {
  discrete: {
    ...cpuRates,
    gpuWorkPerMs: 1.5e9,
    gpuBytesPerMs: 2.5e8,
    transferBytesPerMs: 6e6,
    dispatchMs: 0.02,
    roundTripMs: 0.6,
  },
  integrated: {
    ...cpuRates,
    gpuWorkPerMs: 3e8,
    gpuBytesPerMs: 5e7,
    transferBytesPerMs: 8e6,
    dispatchMs: 0.02,
    roundTripMs: 0.6,
  },
  software: {
    ...cpuRates,
    gpuWorkPerMs: 1e6,
    gpuBytesPerMs: 1.5e6,
    transferBytesPerMs: 4e6,
    dispatchMs: 0.05,
    roundTripMs: 0.3,
  },
};

export interface Demand {
  readonly steps: readonly { readonly work: number; readonly bytes: number }[];
  /** Bytes that would have to move before or after a run on each side. */
  readonly moves: Readonly<Record<Side, number>>;
  /** How likely the caller is to wait for this run, from 0 to 1. */
  readonly waits: number;
  /** Time lost so far by leaving this data on the CPU, or if negative, on the GPU. */
  readonly regretMs: number;
}

export interface Decision {
  readonly side: Side;
  /** To pass with the next demand on the same data. */
  readonly regretMs: number;
  readonly cpuMs: number;
  readonly gpuMs: number;
}

/**
 * Takes the side that finishes first, moves included. A loop on the slower side builds up regret,
 * and its data moves once that has paid for the move: never worse than twice the best choice.
 */
export function chooseSide(demand: Demand, rates: Costs, threads: number): Decision {
  let [cpu, gpu] = [0, demand.waits * rates.roundTripMs];
  for (const { work, bytes } of demand.steps) {
    cpu += Math.max(work / (rates.cpuWorkPerMs * threads), bytes / rates.cpuBytesPerMs);
    gpu += rates.dispatchMs + Math.max(work / rates.gpuWorkPerMs, bytes / rates.gpuBytesPerMs);
  }
  const { moves } = demand;
  const cpuMs =
    cpu + moves.cpu / rates.transferBytesPerMs + (moves.cpu > 0 ? rates.roundTripMs : 0);
  const gpuMs = gpu + moves.gpu / rates.transferBytesPerMs;
  const side = gpuMs - demand.regretMs < cpuMs ? 'gpu' : 'cpu';
  const regretMs = (side === 'cpu' ? Math.max : Math.min)(0, demand.regretMs + cpu - gpu);
  return { side, regretMs, cpuMs, gpuMs };
}
