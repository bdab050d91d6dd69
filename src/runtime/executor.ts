// Runs one request whose shapes are known: asks the scheduler for a side, moves the inputs there,
// runs the plan, and records which copies are now current.
import type { Backend, Run } from '../backend.js';
import { wait, type Coroutine } from '../coroutine.js';
import { LaneworkError, messageOf } from '../errors.js';
import type { GpuBackend } from '../gpu/backend.js';
import { allowsCpu, chooseSide, type Choice } from '../schedule/side.js';
import { sizeOf, type Shape } from '../tensor/shape.js';
import type { Hardware } from './hardware.js';
import { DeviceMemory, type HostMemory, type Memory } from './memory.js';
import { PlanCache } from './plan-cache.js';
import type { StorageRegistry } from './registry.js';
import type { ResolvedRequest } from './request.js';
import type { Storage } from './storage.js';

export interface RunOptions {
  readonly signal?: AbortSignal;
  /** The results will be read back to the host. */
  readonly readsBack?: boolean;
}

export interface Result {
  readonly storage: Storage;
  readonly shape: Shape;
}

export class Executor {
  readonly plans: PlanCache;
  private readonly history = { jobsSinceWait: 0, jobsBeforeWait: 0 };

  constructor(
    readonly hardware: Hardware,
    readonly registry: StorageRegistry,
    readonly host: HostMemory,
  ) {
    this.plans = new PlanCache(hardware.timeSlice);
  }

  /** Gives the results that have no target, which the caller must free. */
  *run(request: ResolvedRequest, { signal, readsBack }: RunOptions): Coroutine<Result[]> {
    const { hardware } = this;
    while (hardware.reopening) yield hardware.reopening;
    signal?.throwIfAborted();
    const storages = request.graph.sources.map((source, i) => {
      const storage = this.registry.storageOf(source);
      if (request.needsValues[i]) storage.checkValid();
      return storage;
    });

    const { side, regret } = this.choose(request, storages, readsBack);
    this.history.jobsSinceWait++;
    if (regret) storages[regret.array].regretMs = regret.ms;

    const { cpu, gpu } = hardware;
    if (gpu && side === 'gpu') {
      try {
        return yield* this.runOn(gpu, this.memoryOf(gpu), request, storages, signal);
      } catch (error) {
        if (gpu.loss) return yield* this.run(request, { signal, readsBack });
        const isTooLarge = (error as LaneworkError)?.code === 'limit';
        if (!isTooLarge || !allowsCpu(hardware)) throw error;
      }
    }
    return yield* this.runOn(cpu!, this.host, request, storages, signal);
  }

  /** Gathers the facts for the scheduler, and changes nothing. */
  choose(request: ResolvedRequest, storages: readonly Storage[], readsBack = false): Choice {
    const { hardware, history } = this;
    if (!hardware.cpu && !hardware.gpu) throw hardware.unavailable('There is nothing to run on.');
    return chooseSide(hardware, {
      usesFloat64: request.graph.usesFloat64,
      arrays: storages,
      needsValues: request.needsValues,
      resultBytes: request.resultBytes,
      readsBack,
      history,
      steps: () => this.plans.planFor(request, hardware.cpu!.target).steps,
    });
  }

  /** The caller has waited for its work. How often it does so tells what round trips will cost. */
  recordWait(): void {
    const { history } = this;
    if (history.jobsSinceWait > 0) history.jobsBeforeWait = history.jobsSinceWait;
    history.jobsSinceWait = 0;
  }

  memoryOf(gpu: GpuBackend): DeviceMemory {
    return new DeviceMemory(gpu, this.host, this.hardware.options.keepHostCopy ?? true);
  }

  free(results: readonly Result[]): void {
    for (const { storage } of results) this.registry.free(storage);
  }

  private *runOn<Buffer>(
    backend: Backend<Buffer>,
    memory: Memory<Buffer>,
    request: ResolvedRequest,
    storages: readonly Storage[],
    signal?: AbortSignal,
  ): Coroutine<Result[]> {
    const { registry } = this;
    const { written } = request;
    const { steps, scratchBytes } = this.plans.planFor(request, backend.target);

    // Move the inputs. After a fault the targets keep their old values, so those must be here too.
    const mayFault = written.length > 0 && steps.some((step) => step.checks);
    for (let i = 0; i < storages.length; i++) {
      const isNeeded = request.needsValues[i] || (mayFault && !storages[i].invalid);
      if (isNeeded && !memory.isCurrent(storages[i])) yield* memory.fetch(storages[i]);
    }
    const compiling = backend.prepare?.(steps);
    if (compiling) yield compiling;

    // Allocate. A plan's buffers are its sources, then its results, then scratch.
    const sizes: number[] = [];
    for (const storage of storages) if (!memory.bufferOf(storage)) sizes.push(storage.bytes);
    sizes.push(...request.resultBytes, ...scratchBytes);
    const acquired = sizes.length > 0 ? yield* wait(memory.acquire(sizes)) : [];
    let next = 0;
    const buffers = storages.map((storage) => memory.bufferOf(storage) ?? acquired[next++]);
    while (next < acquired.length) buffers.push(acquired[next++]);
    const results = request.results.map(({ dtype, shape }) => ({
      storage: registry.create(dtype, sizeOf(shape)),
      shape,
    }));
    const scratch = scratchBytes.reduce((sum, bytes) => sum + bytes, 0);

    const run: Run<Buffer> = {
      steps,
      buffers,
      constants: request.graph.constants,
      signal,
      begun: 0,
    };
    registry.countBytes(scratch);
    try {
      yield* backend.run(run);
      // An invalid target must stay invalid after a fault, so here the check cannot be deferred.
      if (written.some((i) => storages[i].invalid)) yield* this.hardware.throwGpuFault();
    } catch (error) {
      for (const buffer of acquired) memory.release(buffer);
      this.free(results);
      invalidateWritten(run, storages, memory, error);
      throw error;
    } finally {
      registry.countBytes(-scratch);
    }

    // Commit: the buffers that were written are now the current copies.
    const firstScratch = storages.length + results.length;
    for (let i = firstScratch; i < buffers.length; i++) memory.release(buffers[i]);
    results.forEach(({ storage }, i) => memory.commit(storage, buffers[storages.length + i]));
    for (const i of written) {
      const upload = memory.commit(storages[i], buffers[i]);
      if (upload) yield upload;
    }
    return results;
  }
}

/** Marks the tensors that a failed run had begun to overwrite. */
function invalidateWritten<Buffer>(
  { steps, begun }: Run<Buffer>,
  storages: readonly Storage[],
  memory: Memory<Buffer>,
  cause: unknown,
): void {
  const code = cause instanceof LaneworkError ? cause.code : 'worker';
  const message = `This tensor was left half updated (${messageOf(cause)}). Write or assign all of it again.`;
  for (const { slot, written } of steps.slice(0, begun).flatMap((step) => step.bindings)) {
    const storage = storages[slot.buffer];
    if (written && storage && memory.bufferOf(storage)) {
      storage.invalidate(new LaneworkError(code, message, { cause }));
    }
  }
}
