// The textures that stand in for tensors during one dispatch.
import { bytesPerRow } from '../gpu/texel-formats.js';
import { mayWrite, type TensorTexture } from './texture-arguments.js';
import { textureDescriptor } from './texture-size.js';

const rowsIn = (buffer: GPUBuffer, { format, size }: TensorTexture): GPUTexelCopyBufferInfo => ({
  buffer,
  bytesPerRow: bytesPerRow(format, size[0]),
  rowsPerImage: size[1],
});

/** In each method, `buffers` hold the texels of `tensors`, in order, with their rows padded. */
export class TextureCopies {
  readonly made = new Map<TensorTexture, GPUTexture>();

  constructor(private readonly tensors: readonly TensorTexture[]) {}

  /** Written textures too, since what a shader leaves unwritten must keep its value. */
  copyIn(device: GPUDevice, encoder: GPUCommandEncoder, buffers: readonly GPUBuffer[]): void {
    this.tensors.forEach((tensor, at) => {
      const { variable, format, size } = tensor;
      const texture = device.createTexture(textureDescriptor(variable, format.name, size));
      this.made.set(tensor, texture);
      encoder.copyBufferToTexture(rowsIn(buffers[at], tensor), { texture }, size);
    });
  }

  copyBack(encoder: GPUCommandEncoder, buffers: readonly GPUBuffer[]): void {
    this.tensors.forEach((tensor, at) => {
      if (!mayWrite(tensor.variable)) return;
      const texture = this.made.get(tensor)!;
      encoder.copyTextureToBuffer({ texture }, rowsIn(buffers[at], tensor), tensor.size);
    });
  }

  destroy(): void {
    for (const texture of this.made.values()) texture.destroy();
  }
}
