import { LaneworkError } from '../src/errors.js';
import { formatBytes } from '../src/tensor/dtype.js';
import { ceilDiv, roundUp } from '../src/tensor/shape.js';
import { HEAP_START } from './memory-map.js';
import { MAX_PAGES } from './wasm/function.js';

const PAGE = 65536;
/** A cache line. */
const ALIGNMENT = 64;

export interface Block {
  readonly address: number;
  readonly size: number;
  /** It has never been used, so it holds zeros. */
  readonly untouched?: boolean;
}

/** Phones and capped processes refuse to reserve 4 GiB, so this retries with less. */
function reserve(maximum = MAX_PAGES): [WebAssembly.Memory, number] {
  try {
    return [new WebAssembly.Memory({ initial: HEAP_START / PAGE, maximum, shared: true }), maximum];
  } catch (error) {
    if (maximum <= 1024) throw error;
    return reserve(maximum / 2);
  }
}

/** A best-fit allocator over the one memory that every thread sees. */
export class Heap {
  readonly memory: WebAssembly.Memory;
  /** The fixed start of the memory. A view of shared memory stays valid when it grows. */
  readonly words: Int32Array;
  /** The most that all blocks together can hold. */
  readonly capacity: number;
  /** The end of the last block in use. */
  top = HEAP_START;
  private highestTop = HEAP_START;
  private committed = HEAP_START;
  /** Gaps below `top`, by address. No two touch. */
  private readonly gaps: { address: number; size: number }[] = [];

  constructor() {
    const [memory, pages] = reserve();
    this.memory = memory;
    this.words = new Int32Array(memory.buffer);
    this.capacity = (pages - 1) * PAGE - HEAP_START;
  }

  allocate(bytes: number): Block {
    const size = roundUp(bytes || 1, ALIGNMENT);
    const { gaps } = this;
    let best = -1;
    for (let i = 0; i < gaps.length; i++) {
      if (gaps[i].size >= size && (best < 0 || gaps[i].size < gaps[best].size)) best = i;
    }
    if (best < 0) return this.extend(size);
    const gap = gaps[best];
    const block = { address: gap.address, size, untouched: false };
    gap.address += size;
    gap.size -= size;
    if (gap.size === 0) gaps.splice(best, 1);
    return block;
  }

  release({ address, size }: Block): void {
    const { gaps } = this;
    let at = gaps.length;
    while (at > 0 && gaps[at - 1].address > address) at--;
    if (gaps[at]?.address === address + size) size += gaps.splice(at, 1)[0].size;
    if (at > 0 && gaps[at - 1].address + gaps[at - 1].size === address) {
      const [below] = gaps.splice(--at, 1);
      [address, size] = [below.address, size + below.size];
    }
    if (address + size === this.top) this.top = address;
    else gaps.splice(at, 0, { address, size });
  }

  shrink({ address, size }: Block, bytes: number): Block {
    const kept = roundUp(bytes || 1, ALIGNMENT);
    if (kept < size) this.release({ address: address + kept, size: size - kept });
    return { address, size: kept };
  }

  bytes(block: Block, length: number): Uint8Array {
    return new Uint8Array(this.memory.buffer, block.address, length);
  }

  /** V8 fills shared memory an element at a time, so wide elements are several times faster. */
  clear({ address }: Block, start: number, end: number): void {
    new Float64Array(this.memory.buffer, address + start, ceilDiv(end - start, 8)).fill(0);
  }

  private extend(size: number): Block {
    const end = this.top + size;
    const refuse = (why: string, cause?: unknown): LaneworkError =>
      new LaneworkError('limit', `Cannot allocate ${formatBytes(size)} on the CPU: ${why}`, {
        cause,
      });
    if (end > HEAP_START + this.capacity) {
      const use = `the heap holds ${formatBytes(this.capacity)}, and has reached ${formatBytes(this.top)}.`;
      throw refuse(`${use} Dispose tensors that are no longer needed, or work in parts.`);
    }
    // A vector load may reach a little past the last block.
    if (end + ALIGNMENT > this.committed) {
      const pages = Math.ceil((end + ALIGNMENT - this.committed) / PAGE);
      try {
        this.memory.grow(pages);
      } catch (error) {
        throw refuse('the system is out of memory.', error);
      }
      this.committed += pages * PAGE;
    }
    const block = { address: this.top, size, untouched: this.top >= this.highestTop };
    this.top = end;
    this.highestTop = Math.max(this.highestTop, end);
    return block;
  }
}
