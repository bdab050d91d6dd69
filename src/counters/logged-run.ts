// Runs an instrumented dispatch and reads its log. It writes only to copies of the dispatch's
// buffers, so it can run any number of times, and the real dispatch finds them as they were.
import type { BoundBuffer, BoundDispatch } from '../backend.js';
import { LaneworkError } from '../errors.js';
import { MAP_READ, Usage } from '../gpu/device.js';
import { polled } from '../gpu/waits.js';
import { briefly, withErrors } from '../user-shader/compile.js';
import { Header, HEADER_BYTES, logBytes, NOBODY, OVERFLOW_WORD } from './log.js';
import { isAt, type CountingPipeline } from './pipeline.js';

export interface RunSummary {
  /** How many entries the range has, whether or not the log held them. */
  readonly entries: number;
  readonly overflowed: boolean;
  /** In the whole grid. */
  readonly workgroups: number;
}

export class LoggedRun {
  private log?: GPUBuffer;
  private readonly copies = new Map<BoundBuffer, GPUBuffer>();

  constructor(
    private readonly device: GPUDevice,
    private readonly dispatch: BoundDispatch,
    private readonly counting: CountingPipeline,
  ) {}

  /** Runs the whole grid, and logs `span` workgroups from `first`, in up to `capacity` entries. */
  async run(first: number, span: number, capacity: number): Promise<RunSummary> {
    const header = new Uint32Array(HEADER_BYTES / 4);
    header[Header.first] = first;
    header[Header.span] = span;
    header[Header.capacity] = capacity;
    header[OVERFLOW_WORD] = NOBODY;
    await this.submit((encoder) => {
      this.device.queue.writeBuffer(this.logFor(capacity), 0, header);
      this.encode(encoder);
    });
    return this.read(0, HEADER_BYTES, (words) => ({
      entries: words[Header.taken],
      overflowed: words[OVERFLOW_WORD] !== NOBODY,
      workgroups: words[Header.workgroups],
    }));
  }

  /** The words are valid only during `use`. */
  async readEntries(count: number, use: (words: Uint32Array) => void): Promise<void> {
    if (count > 0) await this.read(HEADER_BYTES, logBytes(count) - HEADER_BYTES, use);
  }

  dispose(): void {
    for (const buffer of [this.log, ...this.copies.values()]) buffer?.destroy();
  }

  private logFor(capacity: number): GPUBuffer {
    const { log } = this.counting;
    const size = log.shared
      ? log.shared.dataOffset + this.dispatch.bindings.find(isAt(log))!.size
      : logBytes(capacity);
    if (this.log?.size === size) return this.log;
    this.log?.destroy();
    return (this.log = this.createStorage(size));
  }

  private createStorage(size: number): GPUBuffer {
    return this.device.createBuffer({ size, usage: Usage.storage | Usage.copySrc | Usage.copyDst });
  }

  private encode(encoder: GPUCommandEncoder): void {
    const { buffers, log, layouts, pipeline } = this.counting;
    const entries = layouts.map((): GPUBindGroupEntry[] => []);
    entries[log.group].push({ binding: log.binding, resource: { buffer: this.log! } });
    for (const slot of buffers) {
      const bound = this.dispatch.bindings.find(isAt(slot))!;
      const { group, binding, buffer, offset, size } = bound;
      if (isAt(log)(slot)) {
        encoder.copyBufferToBuffer(buffer, offset, this.log!, log.shared!.dataOffset, size);
      } else if (slot.type === 'storage') {
        const copy = this.copies.get(bound) ?? this.createStorage(size);
        this.copies.set(bound, copy);
        encoder.copyBufferToBuffer(buffer, offset, copy, 0, size);
        entries[group].push({ binding, resource: { buffer: copy } });
      } else entries[group].push({ binding, resource: { buffer, offset, size } });
    }
    const groups = layouts.map((layout, index) =>
      this.device.createBindGroup({ layout, entries: entries[index] }),
    );
    const pass = encoder.beginComputePass();
    pass.setPipeline(pipeline);
    groups.forEach((group, index) => pass.setBindGroup(index, group));
    this.dispatch.launch(pass);
    pass.end();
  }

  private async read<T>(offset: number, size: number, use: (words: Uint32Array) => T): Promise<T> {
    let staging: GPUBuffer | undefined;
    try {
      await this.submit((encoder) => {
        staging = this.device.createBuffer({ size, usage: Usage.mapRead | Usage.copyDst });
        encoder.copyBufferToBuffer(this.log!, offset, staging, 0, size);
      });
      await polled(this.device, staging!.mapAsync(MAP_READ));
      return use(new Uint32Array(staging!.getMappedRange()));
    } finally {
      staging?.destroy();
    }
  }

  /** A refused submit would leave an empty log, which must not pass for a count. */
  private async submit(record: (encoder: GPUCommandEncoder) => void): Promise<void> {
    const { device } = this;
    const [, error] = await withErrors(device, () => {
      const encoder = device.createCommandEncoder();
      record(encoder);
      device.queue.submit([encoder.finish()]);
    });
    if (!error) return;
    const code = /memory/i.test(error.message) ? 'limit' : 'shader';
    throw new LaneworkError(code, `WebGPU refused the work: ${briefly(error.message)}`);
  }
}
