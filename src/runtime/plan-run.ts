// The buffers of one run of a plan: which it needs, and who owns each afterwards.
import type { Run } from '../backend.js';
import { LaneworkError, messageOf } from '../errors.js';
import type { Plan, Step } from '../plan/plan.js';
import { sizeOf, type Shape } from '../tensor/shape.js';
import type { Memory } from './memory.js';
import type { StorageRegistry } from './registry.js';
import type { ResolvedRequest } from './request.js';
import type { Storage } from './storage.js';

export interface Result {
  readonly storage: Storage;
  readonly shape: Shape;
}

/** A plan's steps, and the copy into each tensor that cannot give up its buffer. */
export function stepsOf({ steps, swaps }: Plan, sources: readonly Storage[]): readonly Step[] {
  if (swaps.length === 0) return steps;
  const fixed = swaps.filter(({ tensor }) => sources[tensor.buffer].device?.shared);
  return [...steps, ...fixed.map(({ copy }) => copy)];
}

export class PlanRun<Buffer> implements Run<Buffer> {
  readonly steps: readonly Step[];
  readonly constants: readonly number[];
  /** Those of the sources, then of the results, and then scratch. */
  buffers: Buffer[] = [];
  begun = 0;
  readonly results: Result[] = [];
  private acquired: readonly Buffer[] = [];
  private scratchBytes = 0;

  constructor(
    private readonly registry: StorageRegistry,
    private readonly memory: Memory<Buffer>,
    private readonly request: ResolvedRequest,
    private readonly plan: Plan,
    private readonly sources: readonly Storage[],
    readonly signal?: AbortSignal,
  ) {
    this.steps = stepsOf(plan, sources);
    this.constants = request.graph.constants;
  }

  /** After a fault the targets keep their old values, so a plan that can fault needs those too. */
  inputsToFetch(): Storage[] {
    const { needsValues, written } = this.request;
    const mayFault = (): boolean => written.length > 0 && this.steps.some((step) => step.checks);
    return this.sources.filter(
      (storage, i) =>
        !this.memory.isCurrent(storage) && (needsValues[i] || (!storage.invalid && mayFault())),
    );
  }

  sizesToAllocate(): number[] {
    const sizes: number[] = [];
    for (const storage of this.sources)
      if (!this.memory.bufferOf(storage)) sizes.push(storage.bytes);
    for (const bytes of this.request.resultBytes) sizes.push(bytes);
    for (const bytes of this.plan.scratchBytes) sizes.push(bytes);
    return sizes;
  }

  /** Takes a buffer for each of `sizesToAllocate`. `commit` or `rollBack` must follow. */
  bind(acquired: readonly Buffer[]): void {
    const { registry, memory } = this;
    let next = 0;
    this.acquired = acquired;
    this.buffers = this.sources.map((storage) => memory.bufferOf(storage) ?? acquired[next++]);
    while (next < acquired.length) this.buffers.push(acquired[next++]);
    for (const { dtype, shape } of this.request.results)
      this.results.push({ storage: registry.create(dtype, sizeOf(shape)), shape });
    for (const bytes of this.plan.scratchBytes) this.scratchBytes += bytes;
    registry.countBytes(this.scratchBytes);
  }

  hasInvalidTarget(): boolean {
    return this.request.written.some((i) => this.sources[i].invalid);
  }

  /** Makes what was written current. It gives a promise if a shared buffer is being updated. */
  commit(): Promise<unknown> | undefined {
    const { memory, buffers, sources, results } = this;
    this.registry.countBytes(-this.scratchBytes);
    let next = sources.length;
    for (const { storage } of results) memory.commit(storage, buffers[next++]);
    // Their scratch comes first.
    for (const { tensor, copy } of this.plan.swaps) {
      if (this.steps.includes(copy)) memory.release(buffers[next++]);
      else buffers[tensor.buffer] = buffers[next++];
    }
    while (next < buffers.length) memory.release(buffers[next++]);
    let uploads: Promise<unknown> | undefined;
    for (const i of this.request.written) {
      const upload = memory.commit(sources[i], buffers[i]);
      if (upload) uploads = Promise.all([uploads, upload]);
    }
    return uploads;
  }

  /** Frees what was acquired, and marks the tensors that the run had begun to overwrite. */
  rollBack(cause: unknown): void {
    const { registry, memory } = this;
    registry.countBytes(-this.scratchBytes);
    for (const buffer of this.acquired) memory.release(buffer);
    for (const { storage } of this.results) registry.free(storage);
    const code = cause instanceof LaneworkError ? cause.code : 'worker';
    const message = `This tensor was left half updated (${messageOf(cause)}). Write or assign all of it again.`;
    for (const { slot, written } of this.steps
      .slice(0, this.begun)
      .flatMap((step) => step.bindings)) {
      const storage = this.sources[slot.buffer];
      if (written && storage && memory.bufferOf(storage))
        storage.invalidate(new LaneworkError(code, message, { cause }));
    }
  }
}
