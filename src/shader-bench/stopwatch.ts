// Times batches of dispatches, by timestamp queries or by the clock.
import { MAP_READ, Usage } from '../gpu/device.js';
import { polled, workDone } from '../gpu/waits.js';
import type { Triple } from '../user-shader/launch.js';
import type { Buffers } from './buffers.js';
import type { BenchReport } from './report.js';
import { median } from './statistics.js';

export interface Step {
  pipeline: GPUComputePipeline;
  bindGroups: GPUBindGroup[];
  grid: Triple;
}

export interface Job {
  /** What is timed, in order. */
  steps: Step[];
  /** Runs untimed before each batch, so that in-place shaders start from the same data. */
  prepare?(encoder: GPUCommandEncoder): void;
  /** It is one pass of a row, and shares that row's budget. */
  isPart?: boolean;
  /** Its time, where that is already known. */
  expectedMs?: number;
}

export interface Stopwatch {
  readonly kind: BenchReport['timer'];
  /** How long a batch must take for the timer's own error to be about 2% at most. */
  minBatchMs(): number;
  /** Milliseconds for the whole batch, or undefined if the reading is invalid. */
  time(job: Job, batch: number): Promise<number | undefined>;
  destroy(): void;
}

export function encodeSteps(
  encoder: GPUCommandEncoder,
  steps: readonly Step[],
  batch = 1,
  descriptor: GPUComputePassDescriptor = {},
): void {
  const pass = encoder.beginComputePass(descriptor);
  for (let i = 0; i < batch; i++) {
    for (const { pipeline, bindGroups, grid } of steps) {
      if (i === 0 || steps.length > 1) {
        pass.setPipeline(pipeline);
        bindGroups.forEach((group, index) => pass.setBindGroup(index, group));
      }
      pass.dispatchWorkgroups(...grid);
    }
  }
  pass.end();
}

const gcd = (a: bigint, b: bigint): bigint => (b === 0n ? a : gcd(b, a % b));

export async function timestampStopwatch(device: GPUDevice, buffers: Buffers): Promise<Stopwatch> {
  const resolved = await buffers.create('timestamps', 16, Usage.queryResolve | Usage.copySrc);
  const readable = await buffers.create('timestamps', 16, Usage.mapRead | Usage.copyDst);
  const querySet = device.createQuerySet({ type: 'timestamp', count: 2 });
  const timestampWrites = { querySet, beginningOfPassWriteIndex: 0, endOfPassWriteIndex: 1 };
  // Browsers quantise timestamps. The resolution is the GCD of all readings.
  let resolutionNs = 0n;
  let readings = 0;
  return {
    kind: 'timestamp-query',
    minBatchMs: () =>
      readings < 3 ? 5 : Math.min(Math.max(5, (50 * Number(resolutionNs)) / 1e6), 200),
    async time(job, batch) {
      const encoder = device.createCommandEncoder();
      job.prepare?.(encoder);
      encodeSteps(encoder, job.steps, batch, { timestampWrites });
      encoder.resolveQuerySet(querySet, 0, 2, resolved, 0);
      encoder.copyBufferToBuffer(resolved, 0, readable, 0, 16);
      const started = performance.now();
      device.queue.submit([encoder.finish()]);
      await polled(device, readable.mapAsync(MAP_READ));
      const waitedMs = performance.now() - started;
      const [begin, end] = new BigUint64Array(readable.getMappedRange().slice(0));
      readable.unmap();
      if (begin > 0n && end > 0n) {
        resolutionNs = gcd(gcd(begin, end), resolutionNs);
        readings++;
      }
      // A counter that was reset runs backwards, or reports more than the wall-clock wait.
      const ms = Number(end - begin) / 1e6;
      return ms > 0 && ms <= 1.5 * waitedMs + 2 ? ms : undefined;
    },
    destroy: () => querySet.destroy(),
  };
}

export async function clockStopwatch(device: GPUDevice): Promise<Stopwatch> {
  async function submit(encode: (encoder: GPUCommandEncoder) => void): Promise<number> {
    const encoder = device.createCommandEncoder();
    encode(encoder);
    const commands = encoder.finish();
    const started = performance.now();
    device.queue.submit([commands]);
    await workDone(device);
    return performance.now() - started;
  }
  // Every reading includes one round trip to the queue.
  const trips: number[] = [];
  while (trips.length < 5) trips.push(await submit(() => {}));
  const minBatchMs = Math.min(Math.max(20, 50 * median(trips)), 200);
  return {
    kind: 'clock',
    minBatchMs: () => minBatchMs,
    async time(job, batch) {
      await submit((encoder) => job.prepare?.(encoder));
      return (await submit((encoder) => encodeSteps(encoder, job.steps, batch))) || undefined;
    },
    destroy() {},
  };
}
