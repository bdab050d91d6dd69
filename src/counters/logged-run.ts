// Runs an instrumented dispatch, on copies of what it writes, and reads its log.
import type { BoundDispatch } from '../backend.js';
import { Header, HEADER_BYTES, logBytes, NOBODY, OVERFLOW_WORD } from './log.js';
import type { CountingPipeline } from './pipeline.js';
import { isAt } from './recorder.js';
import { StandIn } from './stand-in.js';

export interface RunSummary {
  /** How many entries the range has, whether or not the log held them. */
  readonly entries: number;
  readonly overflowed: boolean;
  /** In the whole grid. */
  readonly workgroups: number;
}

export class LoggedRun {
  private log?: GPUBuffer;
  private readonly standIn: StandIn;

  constructor(
    private readonly device: GPUDevice,
    private readonly dispatch: BoundDispatch,
    private readonly counting: CountingPipeline,
  ) {
    this.standIn = new StandIn(device, dispatch, counting, counting.log);
  }

  /** Runs the whole grid, and logs `span` workgroups from `first`, in up to `capacity` entries. */
  async run(first: number, span: number, capacity: number): Promise<RunSummary> {
    const { standIn, counting } = this;
    const header = new Uint32Array(HEADER_BYTES / 4);
    header[Header.first] = first;
    header[Header.span] = span;
    header[Header.capacity] = capacity;
    header[OVERFLOW_WORD] = NOBODY;
    await standIn.submit((encoder) => {
      const log = this.logFor(capacity);
      this.device.queue.writeBuffer(log, 0, header);
      if (counting.log.shared) {
        const { buffer, offset, size } = this.dispatch.bindings.find(isAt(counting.log))!;
        encoder.copyBufferToBuffer(buffer, offset, log, counting.log.shared.dataOffset, size);
      }
      standIn.reset(encoder);
      standIn.encode(encoder, log);
    });
    return standIn.read({ buffer: this.log!, offset: 0, size: HEADER_BYTES }, (words) => ({
      entries: words[Header.taken],
      overflowed: words[OVERFLOW_WORD] !== NOBODY,
      workgroups: words[Header.workgroups],
    }));
  }

  /** The words are valid only during `use`. */
  async readEntries(count: number, use: (words: Uint32Array) => void): Promise<void> {
    const size = logBytes(count) - HEADER_BYTES;
    if (count > 0) await this.standIn.read({ buffer: this.log!, offset: HEADER_BYTES, size }, use);
  }

  dispose(): void {
    this.log?.destroy();
    this.standIn.dispose();
  }

  private logFor(capacity: number): GPUBuffer {
    const { log } = this.counting;
    const size = log.shared
      ? log.shared.dataOffset + this.dispatch.bindings.find(isAt(log))!.size
      : logBytes(capacity);
    if (this.log?.size === size) return this.log;
    this.log?.destroy();
    return (this.log = this.standIn.createStorage(size));
  }
}
