// The device buffers and textures of one run, all destroyed at its end.
import { LaneworkError } from '../errors.js';
import { MAP_READ, Usage } from '../gpu/device.js';
import { polled } from '../gpu/waits.js';
import { briefly, withErrors } from '../user-shader/compile.js';
import type { Bytes } from './contents.js';

export class Buffers {
  private readonly created: { destroy(): void }[] = [];
  private staging: GPUBuffer | undefined;

  constructor(private readonly device: GPUDevice) {}

  own<T extends { destroy(): void }>(resource: T): T {
    this.created.push(resource);
    return resource;
  }

  async create(name: string, size: number, flags: number): Promise<GPUBuffer> {
    const [buffer, failure] = await withErrors(this.device, () =>
      this.device.createBuffer({ label: name, size, usage: flags }),
    );
    this.created.push(buffer);
    if (!failure) return buffer;
    throw new LaneworkError(
      'limit',
      `the device cannot allocate ${size} bytes for ${name}. Use a smaller size. ${briefly(failure.message)}`,
    );
  }

  async upload(name: string, contents: Bytes, flags: number): Promise<GPUBuffer> {
    const buffer = await this.create(name, contents.length, flags | Usage.copySrc | Usage.copyDst);
    this.device.queue.writeBuffer(buffer, 0, contents);
    return buffer;
  }

  async download(buffer: GPUBuffer): Promise<Bytes> {
    if (!this.staging || this.staging.size < buffer.size) {
      this.staging?.destroy();
      this.staging = await this.create('results', buffer.size, Usage.mapRead | Usage.copyDst);
    }
    const encoder = this.device.createCommandEncoder();
    encoder.copyBufferToBuffer(buffer, 0, this.staging, 0, buffer.size);
    this.device.queue.submit([encoder.finish()]);
    await polled(this.device, this.staging.mapAsync(MAP_READ, 0, buffer.size));
    const bytes = new Uint8Array(this.staging.getMappedRange(0, buffer.size).slice(0));
    this.staging.unmap();
    return bytes;
  }

  destroy(): void {
    for (const resource of this.created) resource.destroy();
  }
}
