// Checks a GPUTexture of the application's, and copies between a texture and a buffer.
import { LaneworkError } from '../errors.js';
import type { GpuBackend } from '../gpu/backend.js';
import { shapeError } from '../tensor/shape.js';
import { bytesPerRow, texelFormat, type TexelFormat } from '../gpu/texel-formats.js';

// The flags' values are fixed by the specification, and Node has no globals for them.
export const TextureUsage = { COPY_SRC: 1, COPY_DST: 2, RENDER_ATTACHMENT: 16 };

export const isTexture = (value: unknown): value is GPUTexture =>
  typeof (value as GPUTexture | undefined)?.createView === 'function';

export function checkTexture(
  operation: string,
  texture: GPUTexture,
  usage: 'COPY_SRC' | 'COPY_DST',
): TexelFormat {
  if (!(texture.usage & TextureUsage[usage]))
    throw new LaneworkError('unavailable', `${operation}: the texture needs ${usage} usage.`);
  if (texture.dimension === '3d' || texture.depthOrArrayLayers > 1)
    throw shapeError(operation, 'the texture is 3D or has several layers. It must be one image.');
  if (texture.sampleCount > 1)
    throw shapeError(operation, 'the texture is multisampled. Use the one that it resolves to.');
  return texelFormat(operation, texture.format);
}

/** The validation error of `calls`, if they have one. */
export function refusalOf(device: GPUDevice, calls: () => void): Promise<GPUError | null> {
  let refusal;
  device.pushErrorScope('validation');
  try {
    calls();
  } finally {
    refusal = device.popErrorScope().catch(() => null);
  }
  return refusal;
}

/**
 * Alone in its submit, since WebGPU refuses a whole submit for a texture that is destroyed or is
 * another device's, and only then tells of it. It gives the error, for the caller to throw.
 */
async function submitAlone(
  operation: string,
  { device, commands }: GpuBackend,
  record: (encoder: GPUCommandEncoder) => void,
): Promise<LaneworkError | undefined> {
  commands.submit();
  const cause = await refusalOf(device, () => {
    const encoder = device.createCommandEncoder();
    record(encoder);
    device.queue.submit([encoder.finish()]);
  });
  if (!cause) return undefined;
  const problem = `WebGPU refused the texture. It must be of cx.device, and not destroyed or expired`;
  return new LaneworkError('unavailable', `${operation}: ${problem}: ${cause.message}`, { cause });
}

export type Copy = Promise<LaneworkError | undefined>;

function copyOf(buffer: GPUBuffer, { format, width, height }: GPUTexture) {
  const rows = { buffer, bytesPerRow: bytesPerRow(texelFormat('copy', format), width) };
  return { rows, size: [width, height] };
}

export function copyToTexture(gpu: GpuBackend, buffer: GPUBuffer, texture: GPUTexture): Copy {
  const { rows, size } = copyOf(buffer, texture);
  return submitAlone('draw', gpu, (encoder) =>
    encoder.copyBufferToTexture(rows, { texture }, size),
  );
}

export function copyFromTexture(gpu: GpuBackend, texture: GPUTexture, buffer: GPUBuffer): Copy {
  const { rows, size } = copyOf(buffer, texture);
  return submitAlone('image', gpu, (encoder) =>
    encoder.copyTextureToBuffer({ texture }, rows, size),
  );
}
