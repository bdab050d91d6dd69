// The cost model: how long a plan would take on each side.
import type { AdapterClass } from './policy.js';

/** Where a job runs. */
export type Side = 'cpu' | 'gpu';

/** The rates by which the scheduler estimates a job. Work is counted in additions or their like. */
export interface Costs {
  /** Work that one CPU thread does in a millisecond. */
  readonly cpuWorkPerMs: number;
  /** The CPU's memory bandwidth, for all threads together. */
  readonly cpuBytesPerMs: number;
  /** Work that the GPU does in a millisecond. */
  readonly gpuWorkPerMs: number;
  /** The GPU's memory bandwidth. */
  readonly gpuBytesPerMs: number;
  /** The bandwidth of uploads and read-backs. */
  readonly transferBytesPerMs: number;
  /** The time to record and start one dispatch. */
  readonly dispatchMs: number;
  /** The latency of waiting for the GPU. */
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

export interface StepCost {
  readonly work: number;
  readonly bytes: number;
}

export interface Demand {
  readonly steps: readonly StepCost[];
  /** Bytes that would have to move before or after a run on each side. */
  readonly transfers: Readonly<Record<Side, number>>;
  /** How likely the caller is to wait for this run, from 0 to 1. */
  readonly waits: number;
}

/** Milliseconds on each side: with the data already there, and with the transfers. */
export type Estimate = Readonly<Record<'running' | 'total', Record<Side, number>>>;

/** A step takes the longer of its arithmetic and its memory traffic, as in a roofline model. */
export function estimate(
  { steps, transfers, waits }: Demand,
  rates: Costs,
  threads: number,
): Estimate {
  let [cpu, gpu] = [0, waits * rates.roundTripMs];
  for (const { work, bytes } of steps) {
    cpu += Math.max(work / (rates.cpuWorkPerMs * threads), bytes / rates.cpuBytesPerMs);
    gpu += rates.dispatchMs + Math.max(work / rates.gpuWorkPerMs, bytes / rates.gpuBytesPerMs);
  }
  const downloadLatency = transfers.cpu > 0 ? rates.roundTripMs : 0;
  const total = {
    cpu: cpu + transfers.cpu / rates.transferBytesPerMs + downloadLatency,
    gpu: gpu + transfers.gpu / rates.transferBytesPerMs,
  };
  return { running: { cpu, gpu }, total };
}
