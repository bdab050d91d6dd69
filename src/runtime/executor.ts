// Runs one request whose shapes are known: asks the scheduler for a side, moves the inputs there,
// runs the plan, and records which copies are now current.
import type { Backend } from '../backend.js';
import { wait, type Coroutine } from '../coroutine.js';
import type { LaneworkError } from '../errors.js';
import type { Node } from '../expr/node.js';
import type { GpuBackend } from '../gpu/backend.js';
import type { Side } from '../schedule/cost.js';
import { allowsCpu, chooseSide, type Choice } from '../schedule/side.js';
import type { Hardware } from './hardware.js';
import { PlanRun, type Result } from './plan-run.js';
import { DeviceMemory, fetchAll, type HostMemory, type Memory } from './memory.js';
import { PlanCache } from './plan-cache.js';
import type { StorageRegistry } from './registry.js';
import { ResolvedRequest } from './request.js';
import type { Storage } from './storage.js';

export interface RunOptions {
  readonly signal?: AbortSignal;
  /** The results will be read back to the host. */
  readonly readsBack?: boolean;
  /** The work is of a kind that only the CPU has. */
  readonly onCpu?: boolean;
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
  *run(request: ResolvedRequest, { signal, readsBack, onCpu }: RunOptions): Coroutine<Result[]> {
    const { hardware } = this;
    while (hardware.reopening) yield hardware.reopening;
    signal?.throwIfAborted();
    const storages = this.storagesOf(request);

    const { side, regret } = this.choose(request, storages, readsBack);
    this.history.jobsSinceWait++;
    if (regret) storages[regret.array].regretMs = regret.ms;

    const { cpu, gpu } = hardware;
    if (gpu && side === 'gpu' && !onCpu) {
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

  *sideFor(nodes: readonly Node[]): Coroutine<Side> {
    const { hardware } = this;
    while (hardware.reopening) yield hardware.reopening;
    // The run that follows reports a context that has no side at all.
    if (!hardware.gpu) return 'cpu';
    const request = ResolvedRequest.of(nodes);
    return this.choose(request, this.storagesOf(request)).side;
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

  private storagesOf({ graph, needsValues }: ResolvedRequest): Storage[] {
    return graph.sources.map((source, i) => {
      const storage = this.registry.storageOf(source);
      if (needsValues[i]) storage.checkValid();
      return storage;
    });
  }

  private *runOn<Buffer>(
    backend: Backend<Buffer>,
    memory: Memory<Buffer>,
    request: ResolvedRequest,
    storages: readonly Storage[],
    signal?: AbortSignal,
  ): Coroutine<Result[]> {
    const plan = this.plans.planFor(request, backend.target);
    const run = new PlanRun(this.registry, memory, request, plan, storages, signal);

    const inputs = run.inputsToFetch();
    if (inputs.length > 0) yield* fetchAll(memory, inputs);
    const compiling = backend.prepare?.(run.steps);
    if (compiling) yield compiling;
    const sizes = run.sizesToAllocate();
    run.bind(sizes.length > 0 ? yield* wait(memory.acquire(sizes)) : []);

    try {
      yield* backend.run(run);
      // An invalid target must stay invalid after a fault, so here the check cannot be deferred.
      if (run.hasInvalidTarget()) yield* this.hardware.throwGpuFault();
    } catch (error) {
      run.rollBack(error);
      throw error;
    }
    const uploading = run.commit();
    if (uploading) yield uploading;
    return run.results;
  }
}
