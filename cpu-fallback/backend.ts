// The CPU side: wasm SIMD generated for each step, over one heap that all threads share.
import type { Backend, KernelReport, Metrics, Run } from '../src/backend.js';
import type { Coroutine, MaybePromise } from '../src/coroutine.js';
import { LaneworkError } from '../src/errors.js';
import { faultError } from '../src/ir/faults.js';
import { listing } from '../src/ir/listing.js';
import { Lru } from '../src/lru.js';
import type { TimeSlice } from '../src/time-slice.js';
import { programsOf } from '../src/plan/step-builder.js';
import { writeParameters, type Step, type StepOf } from '../src/plan/plan.js';
import type { Platform } from '../src/platform/platform.js';
import { cpuGeometry, cpuTarget, type CpuGeometry } from '../src/schedule/cpu-geometry.js';
import { KernelCode } from './codegen/kernel-code.js';
import type { Features } from './features.js';
import { Heap, type Block } from './heap.js';
import { accumulate } from './algorithms/accumulate.js';
import { mark, pack, select, swizzleTable } from './algorithms/compact.js';
import { distribute } from './algorithms/distribute.js';
import { map } from './algorithms/map.js';
import { isNarrowProduct, matmul } from './algorithms/matmul.js';
import { reduce } from './algorithms/reduce.js';
import { chainedScan, scan } from './algorithms/scan.js';
import { tally } from './algorithms/tally.js';
import * as Control from './control.js';
import { HEADER, MAX_THREADS, SWIZZLE_TABLE } from './memory-map.js';
import { Workers } from './pool/workers.js';
import { Pool, type CompiledKernel } from './pool/pool.js';
import { instantiate } from './pool/tickets.js';

const algorithms = {
  map,
  accumulate,
  reduce,
  scan,
  'chained-scan': chainedScan,
  matmul,
  mark,
  pack,
  select,
  tally,
  distribute,
  extension: (kernel: KernelCode, step: StepOf<'extension'>) => step.toWasm(kernel as never),
};

/** A slow machine's rate, for charging small steps to the time slice without reading the clock. */
const WORK_PER_MS = 4e6;

interface Launch {
  readonly kernel: CompiledKernel;
  readonly geometry: CpuGeometry;
  readonly sizes: readonly number[];
}

export class CpuBackend implements Backend<Block> {
  readonly target = cpuTarget;
  readonly heap = new Heap();
  readonly workers: Workers;
  private readonly pool: Pool;
  private readonly compiled = new Lru<string, CompiledKernel>(512);

  constructor(
    platform: Platform,
    threads: number,
    readonly features: Features,
    private readonly timeSlice: TimeSlice,
    private readonly metrics: Metrics,
    onOneThread: (why: string) => void,
  ) {
    this.heap.words.set(swizzleTable(), SWIZZLE_TABLE / 4);
    this.workers = new Workers(
      this.heap,
      platform,
      Math.min(threads, MAX_THREADS) - 1,
      onOneThread,
    );
    this.pool = new Pool(this.heap, this.workers, timeSlice, platform.mayBlock);
  }

  get threads(): number {
    return this.workers.size + 1;
  }

  describe(step: Step): KernelReport[] {
    const { tasks, block } = cpuGeometry(step, this.threads);
    const source = programsOf(step).map(listing).join('\n\n');
    const threads = Math.min(tasks, this.threads);
    return [{ name: step.name, grid: [tasks], block: [block], source, simd: true, threads }];
  }

  *run(run: Run<Block>): Coroutine {
    const { timeSlice } = this;
    while (run.begun < run.steps.length) {
      const step = run.steps[run.begun];
      if (timeSlice.expired) yield timeSlice.yieldToEventLoop();
      const launch = (step.launch as Launch | undefined) ?? this.launchFor(step);
      // Compiling may have used up the slice.
      if (timeSlice.expired) yield timeSlice.yieldToEventLoop();
      run.signal?.throwIfAborted();
      this.writeHeader(step, launch, run);
      run.begun++;
      const start = this.metrics.timings && performance.now();
      const running = this.dispatch(step, launch, run.signal);
      if (running) yield running;
      this.finishStep(step, launch, start);
    }
  }

  private launchFor(step: Step): Launch {
    let geometry = cpuGeometry(step, this.threads);
    const isNarrow = this.features.wide && isNarrowProduct(step);
    const kernel = this.compiled.obtain(isNarrow ? `narrow ${step.key}` : step.key, () => {
      const start = performance.now();
      const features = isNarrow ? { ...this.features, wide: false } : this.features;
      const writer = new KernelCode(step, Object.keys(geometry.sizes), features);
      algorithms[step.kind as keyof typeof algorithms](writer, step as never);
      const code = writer.f.encode();
      const entry = instantiate(code, this.heap.memory);
      this.timeSlice.spentMs += performance.now() - start;
      return { id: ++this.metrics.compiles, code, entry };
    });
    const isFirstLong = geometry.long && !kernel.isWarm;
    if (isFirstLong) geometry = cpuGeometry(step, this.threads, false);
    const launch = { kernel, geometry, sizes: Object.values(geometry.sizes) };
    if (!isFirstLong) step.launch = launch;
    return launch;
  }

  private writeHeader(step: Step, { sizes }: Launch, { buffers, constants }: Run<Block>): void {
    const { words } = this.heap;
    let at = HEADER / 4;
    for (let i = 0; i < sizes.length; i++) words[at++] = sizes[i];
    for (const { slot } of step.bindings) words[at++] = buffers[slot.buffer].address;
    writeParameters(step, constants, words, at);
    if ('workspace' in step) {
      const { slot } = step.bindings[step.workspace];
      this.heap.clear(buffers[slot.buffer], 0, 4 * slot.length);
    }
    if (step.checks) words.fill(0, Control.status, Control.status + 4);
  }

  private dispatch(step: Step, { kernel, geometry }: Launch, signal?: AbortSignal): MaybePromise {
    this.metrics.dispatches++;
    if (geometry.tasks === 1) {
      // Only the clock knows how long a loop ran.
      const start = step.mostWork && performance.now();
      this.pool.runHere(kernel.entry, 0, geometry.units);
      this.timeSlice.spentMs += start ? performance.now() - start : 0.001 + step.work / WORK_PER_MS;
      return;
    }
    const pending = this.pool.run(kernel, geometry, signal);
    if (!pending || step.inPlace) return pending;
    // What the step reads is intact, so after a worker's death it can simply run again.
    return pending.catch((error) => {
      if (!(error instanceof LaneworkError)) throw error;
      return this.pool.runAlone(kernel, geometry, signal);
    });
  }

  private finishStep(step: Step, { kernel, geometry }: Launch, startMs?: number): void {
    kernel.isWarm ||= geometry.long;
    if (startMs !== undefined) {
      const durationMs = performance.now() - startMs;
      const { tasks, block } = geometry;
      const { name, bytes } = step;
      this.metrics.timings?.push({
        name,
        backend: 'cpu',
        startMs,
        durationMs,
        bytes,
        grid: [tasks],
        block: [block],
      });
    }
    const fault =
      step.checks && faultError(this.heap.words.subarray(Control.status + 1, Control.status + 4));
    if (fault) throw fault;
  }
}
