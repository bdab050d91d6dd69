import type { MaybePromise } from '../coroutine.js';
import { errorWithNote, LaneworkError } from '../errors.js';
import { formatBytes } from '../tensor/dtype.js';
import { roundDown, roundUp } from '../tensor/shape.js';
import type { Commands } from './commands.js';
import { workDone } from './waits.js';

const MAX_IDLE_BYTES = 2 ** 28;
const MAX_IDLE_BUFFERS = 128;

/** Sizes come in classes about 3% apart, so that a result of a new length finds a buffer. */
const sizeClass = (bytes: number): number =>
  roundUp(bytes || 1, Math.max(256, 2 ** (Math.floor(Math.log2(bytes)) - 5)));

export class BufferPool {
  idleBytes = 0;
  /** Oldest first. */
  private readonly idle: GPUBuffer[] = [];

  constructor(
    private readonly device: GPUDevice,
    private readonly commands: Commands,
    private readonly usage: number,
  ) {}

  /** All or nothing. It waits only when it must create a buffer, since that can fail late. */
  acquire(sizes: readonly number[]): MaybePromise<GPUBuffer[]> {
    // The limit may be any number, but a buffer is cleared and copied in whole words.
    const maxBufferSize = roundDown(this.device.limits.maxBufferSize, 4);
    const tooLarge = sizes.find((bytes) => bytes > maxBufferSize);
    if (tooLarge) {
      const [bytes, limit] = [tooLarge, maxBufferSize].map(formatBytes);
      throw tooLargeForGpu(
        `An array of ${bytes} is past the device's limit of ${limit} for a buffer.`,
      );
    }
    const classes = sizes.map((bytes) => Math.min(sizeClass(bytes), maxBufferSize));
    const found = classes.map((size) => this.takeIdle(size));
    if (found.every((buffer) => buffer !== undefined)) return found;
    return this.create(classes.filter((_, i) => !found[i])).then(
      (created) => found.map((buffer) => buffer ?? created.shift()!),
      (error) => {
        for (const buffer of found) if (buffer) this.release(buffer);
        throw error;
      },
    );
  }

  /** New buffers of exactly these sizes, which hold zeros. */
  async create(sizes: readonly number[], isRetry = false): Promise<GPUBuffer[]> {
    const { device, usage } = this;
    device.pushErrorScope('out-of-memory');
    const buffers = sizes.map((size) => device.createBuffer({ size, usage }));
    const cause = await device.popErrorScope().catch(() => null);
    if (!cause) return buffers;
    for (const buffer of buffers) buffer.destroy();
    if (isRetry) {
      const total = formatBytes(sizes.reduce((sum, size) => sum + size));
      const message = `The GPU is out of memory for ${total} more. Dispose tensors, or work in parts.`;
      throw new LaneworkError('limit', message, { cause });
    }
    this.trim(0);
    // Destroyed buffers give their memory back only once a later submit is done.
    this.commands.encoder();
    this.commands.submit();
    await workDone(device).catch(() => undefined);
    return this.create(sizes, true);
  }

  release(buffer: GPUBuffer): void {
    this.idle.push(buffer);
    this.idleBytes += buffer.size;
    this.trim(MAX_IDLE_BYTES);
  }

  trim(bytes: number): void {
    while (this.idleBytes > bytes || this.idle.length > MAX_IDLE_BUFFERS) {
      const buffer = this.idle.shift()!;
      this.idleBytes -= buffer.size;
      this.destroy(buffer);
    }
  }

  destroy(buffer: GPUBuffer): void {
    // Recorded commands may still name it.
    this.commands.submit();
    buffer.destroy();
  }

  private takeIdle(size: number): GPUBuffer | undefined {
    const at = this.idle.findLastIndex((buffer) => buffer.size === size);
    if (at < 0) return undefined;
    this.idleBytes -= size;
    return this.idle.splice(at, 1)[0];
  }
}

export function tooLargeForGpu(problem: string): LaneworkError {
  return errorWithNote('limit', {
    topic: 'too-large-for-gpu',
    message: (spell) => `${problem} Work in parts, or use ${spell.backend('auto', 'cpu')}.`,
  });
}
