// Carries out one request: brings its data to the chosen side, runs its plan, and settles who
// holds the current values.
import type { Backend, Run } from '../backend.js';
import { LaneworkError, messageOf } from '../errors.js';
import { after, attempt, inTurn, type Eventually } from '../eventually.js';
import type { GpuBackend } from '../gpu/backend.js';
import type { Plan } from '../plan/plan.js';
import { sizeOf } from '../tensor/shape.js';
import type { Hardware } from './hardware.js';
import type { Ledger } from './ledger.js';
import { DevicePlace, type HostPlace, type Place } from './places.js';
import { bytesOfNode, type Settled } from './request.js';
import type { Scheduler } from './scheduler.js';
import type { Storage } from './storage.js';

export interface RunOptions {
  readonly signal?: AbortSignal;
  /** The results will be read. */
  readonly toHost?: boolean;
}

function halfWritten(cause: unknown): LaneworkError {
  const message = `This tensor was left half updated (${messageOf(cause)}). Write or assign all of it again.`;
  return new LaneworkError(cause instanceof LaneworkError ? cause.code : 'worker', message, {
    cause,
  });
}

/** Waits for the GPU only if work there could have raised a fault. */
export function throwFault({ gpu }: Hardware): Eventually {
  return after(gpu?.takeFault(), (taken) =>
    taken?.fault.then((fault) => {
      if (fault) throw fault;
    }),
  );
}

export class Executor {
  constructor(
    private readonly hardware: Hardware,
    private readonly scheduler: Scheduler,
    private readonly ledger: Ledger,
    private readonly host: HostPlace,
  ) {}

  placeOn(gpu: GpuBackend): DevicePlace {
    return new DevicePlace(gpu, this.host, this.hardware.options.keepHostCopy ?? true);
  }

  /** Gives the fresh results, which the caller must free. */
  run(request: Settled, options: RunOptions): Eventually<Storage[]> {
    const { cpu, gpu, reopening } = this.hardware;
    if (reopening) return reopening.then(() => this.run(request, options));
    options.signal?.throwIfAborted();
    const storages = request.graph.sources.map((source, i) => {
      const storage = this.ledger.storageOf(source);
      if (storage.broken && request.needsOld[i]) throw storage.broken;
      return storage;
    });
    const choice = this.scheduler.choose(request, storages, options.toHost ?? false);
    this.scheduler.noteRun(choice, storages);
    if (choice.side === 'cpu') return this.runOn(cpu!, this.host, request, storages, options);

    return attempt(
      () => this.runOn(gpu!, this.placeOn(gpu!), request, storages, options),
      (results) => results,
      (error) => {
        if (gpu!.loss) return this.run(request, options);
        const mayMove = cpu && this.hardware.options.backend !== 'gpu';
        if (!mayMove || (error as LaneworkError)?.code !== 'limit') throw error;
        return this.runOn(cpu, this.host, request, storages, options);
      },
    );
  }

  private runOn<Buffer>(
    backend: Backend<Buffer>,
    place: Place<Buffer>,
    request: Settled,
    storages: readonly Storage[],
    { signal }: RunOptions,
  ): Eventually<Storage[]> {
    const plan = this.scheduler.planFor(request, backend.target);
    // After a fault the old values stand, so they must be here even if all are to be replaced.
    const mayFault = request.written.length > 0 && plan.steps.some((step) => step.checks);
    const fetched = inTurn(storages, (storage, i) =>
      request.needsOld[i] || (mayFault && !storage.broken) ? place.fetch(storage) : undefined,
    );
    return after(fetched, () =>
      after(backend.prepare?.(plan.steps), () => {
        const sizes: number[] = [];
        for (const storage of storages) if (!place.copyOf(storage)) sizes.push(storage.bytes);
        for (const node of request.results) sizes.push(bytesOfNode(node));
        for (const bytes of plan.scratchBytes) sizes.push(bytes);
        return after(place.acquire(sizes), (acquired) =>
          this.launch(backend, place, request, plan, storages, acquired, signal),
        );
      }),
    );
  }

  private launch<Buffer>(
    backend: Backend<Buffer>,
    place: Place<Buffer>,
    { graph, written, results }: Settled,
    { steps, scratchBytes }: Plan,
    storages: readonly Storage[],
    acquired: Buffer[],
    signal?: AbortSignal,
  ): Eventually<Storage[]> {
    const { ledger } = this;
    let next = 0;
    const buffers = storages.map((storage) => place.copyOf(storage) ?? acquired[next++]);
    while (next < acquired.length) buffers.push(acquired[next++]);
    const fresh = results.map(({ dtype, shape }) => ledger.create(dtype, sizeOf(shape)));
    const scratch = scratchBytes.reduce((sum, bytes) => sum + bytes, 0);
    ledger.hold(scratch);
    const run: Run<Buffer> = { steps, buffers, constants: graph.constants, signal, begun: 0 };

    return attempt(
      // A fault must leave a spoiled target spoiled, so here the verdict cannot wait.
      () =>
        after(
          backend.run(run),
          () => written.some((i) => storages[i].broken) && throwFault(this.hardware),
        ),
      () => {
        ledger.hold(-scratch);
        for (let i = storages.length + fresh.length; i < buffers.length; i++)
          place.release(buffers[i]);
        fresh.forEach((storage, i) => place.adopt(storage, buffers[storages.length + i]));
        return after(
          inTurn(written, (i) => place.adopt(storages[i], buffers[i])),
          () => fresh,
        );
      },
      (error) => {
        ledger.hold(-scratch);
        for (const buffer of acquired) place.release(buffer);
        for (const storage of fresh) ledger.free(storage);
        for (const { slot, written: touched } of steps
          .slice(0, run.begun)
          .flatMap((step) => step.bindings)) {
          const storage = storages[slot.buffer];
          if (touched && storage && place.copyOf(storage))
            ledger.spoil(storage, halfWritten(error));
        }
        throw error;
      },
    );
  }
}
