// The textures and samplers that a benchmarked shader is given.
import type { BoundHandle } from '../backend.js';
import { LaneworkError } from '../errors.js';
import { MAP_READ, Usage } from '../gpu/device.js';
import { polled } from '../gpu/waits.js';
import { bytesPerRow, texelBytes } from '../gpu/texel-formats.js';
import { rangeOf } from '../tensor/dtype.js';
import { briefly, withErrors } from '../user-shader/compile.js';
import {
  bindSampler,
  bindTexture,
  defaultSampler,
  type SamplerVariable,
  type TextureVariable,
} from '../user-shader/handles.js';
import { product, type Triple } from '../user-shader/launch.js';
import { HALF_SPACING, isHalf, isNormalised, type Format } from '../user-shader/texture-formats.js';
import { shapeOfTexels, sizeProblem, textureDescriptor } from '../user-shader/texture-size.js';
import type { Bytes } from './contents.js';
import type { Pixels } from './options.js';
import { seededRandom } from './random.js';
import { dataToSave, decodeTexels, givenTexels, holdsIntegers, seededTexels } from './texels.js';
import { chooseFormat, sizeForExtent, sizeGiven, sizeOfPixels } from './texture-plan.js';

export interface TextureRequest {
  /** The benchmark's size along x, y and z. */
  extent: Triple;
  /** The texture's own size along x, y and z, or its contents. By default they are generated. */
  given: readonly number[] | Pixels | 'zeros' | undefined;
  seed: number;
  stream: string;
}

export interface BenchTexture {
  size: Triple;
  format: GPUTextureFormat;
  channels: number;
  texelBytes: number;
  /** The texels before a run, tightly packed. */
  contents: Bytes;
  /**
   * How far apart two right results may be stored. For a normalised format it is one level. For
   * 16-bit floats it is relative: multiply it by the value. It is 0 for integers and float32.
   */
  step: number;
  isInteger: boolean;
  handleFor(variable: TextureVariable): BoundHandle;
  /** Puts `contents` back. It records nothing for a texture that a shader cannot write. */
  encodeRestore(encoder: GPUCommandEncoder): void;
  /** The texels now, tightly packed. */
  download(): Promise<Bytes>;
  /** The format's channels in RGBA order, as a shader loads them. */
  numbersOf(bytes: Uint8Array): Float32Array | Float64Array;
  /** For saving, in RGBA order. One channel of a 1-D or 2-D texture gets no axis. */
  pixelsOf(bytes: Uint8Array): Pixels;
  destroy(): void;
}

const isPixels = (given: TextureRequest['given']): given is Pixels =>
  typeof given === 'object' && !Array.isArray(given);

/** Throws a `limit` error if WebGPU refuses anything that `create` does. */
async function allocate<T extends { destroy(): void }>(
  device: GPUDevice,
  what: string,
  create: () => T,
): Promise<T> {
  const [made, failure] = await withErrors(device, create);
  if (!failure) return made;
  made.destroy();
  throw new LaneworkError(
    'limit',
    `the device cannot allocate ${what}. Use a smaller size. ${briefly(failure.message)}`,
  );
}

async function download(
  device: GPUDevice,
  texture: GPUTexture,
  format: Format,
  size: Triple,
): Promise<Bytes> {
  const [width, height, depth] = size;
  const [tight, padded] = [width * texelBytes(format), bytesPerRow(format, width)];
  const buffer = await allocate(device, `a copy of the texture ${texture.label}`, () =>
    device.createBuffer({ size: padded * height * depth, usage: Usage.mapRead | Usage.copyDst }),
  );
  try {
    const encoder = device.createCommandEncoder();
    const rows = { buffer, bytesPerRow: padded, rowsPerImage: height };
    encoder.copyTextureToBuffer({ texture }, rows, size);
    device.queue.submit([encoder.finish()]);
    await polled(device, buffer.mapAsync(MAP_READ));
    const mapped = new Uint8Array(buffer.getMappedRange());
    const bytes = new Uint8Array(tight * height * depth);
    for (let row = 0; row < height * depth; row++) {
      bytes.set(mapped.subarray(row * padded, row * padded + tight), row * tight);
    }
    return bytes;
  } finally {
    buffer.destroy();
  }
}

/** The limits come first, so that no texels are made for a texture that cannot exist. */
function planTexture(
  device: GPUDevice,
  variable: TextureVariable,
  { extent, given, seed, stream }: TextureRequest,
): { size: Triple; format: Format; contents: Bytes } {
  const pixels = isPixels(given) ? { ...given, ...sizeOfPixels(variable, given) } : undefined;
  const size =
    pixels?.size ??
    (Array.isArray(given) ? sizeGiven(variable, given) : sizeForExtent(variable, extent));
  const format = chooseFormat(device, variable, pixels?.data);
  const problem = sizeProblem(variable, size, device.limits);
  if (problem) throw new LaneworkError('limit', `${problem}. Use a smaller size.`);
  const bytes = bytesPerRow(format, size[0]) * size[1] * size[2];
  if (bytes > device.limits.maxBufferSize) {
    throw new LaneworkError(
      'limit',
      `the texture ${variable.name} takes ${bytes} bytes to copy, which is past the device's limit of ${device.limits.maxBufferSize} (maxBufferSize). Use a smaller size.`,
    );
  }
  const contents = pixels
    ? givenTexels(variable.name, format, pixels.data, pixels.channels)
    : given === 'zeros'
      ? new Uint8Array(product(size) * texelBytes(format))
      : seededTexels(format, product(size), seededRandom(seed, stream));
  return { size, format, contents };
}

export async function createTexture(
  device: GPUDevice,
  variable: TextureVariable,
  request: TextureRequest,
): Promise<BenchTexture> {
  const { size, format, contents } = planTexture(device, variable, request);
  const { channels } = format;
  const upload = (): Promise<GPUTexture> =>
    allocate(device, `the texture ${variable.name}`, () => {
      const texture = device.createTexture(textureDescriptor(variable, format.name, size));
      const rows = { bytesPerRow: size[0] * texelBytes(format), rowsPerImage: size[1] };
      device.queue.writeTexture({ texture }, contents, rows, size);
      return texture;
    });
  const texture = await upload();
  let original: GPUTexture | undefined;
  try {
    if (variable.storage) original = await upload();
  } catch (error) {
    texture.destroy();
    throw error;
  }
  const shape = shapeOfTexels(variable, size);
  if (channels > 1 || shape.length > 2) shape.push(channels);
  const level = isNormalised(format) ? 1 / rangeOf(format.dtype).max : 0;
  return {
    size,
    format: format.name,
    channels,
    texelBytes: texelBytes(format),
    contents,
    step: isHalf(format) ? HALF_SPACING : level,
    isInteger: holdsIntegers(format),
    handleFor: (user) => bindTexture(user, texture),
    encodeRestore(encoder) {
      if (original) encoder.copyTextureToTexture({ texture: original }, { texture }, size);
    },
    download: () => download(device, texture, format, size),
    numbersOf: (bytes) => decodeTexels(format, bytes),
    pixelsOf: (bytes) => ({ data: dataToSave(format, bytes), shape }),
    destroy() {
      texture.destroy();
      original?.destroy();
    },
  };
}

/** Linear where WebGPU allows that, and clamped to the edge. */
export const samplerHandle = (device: GPUDevice, variable: SamplerVariable): BoundHandle =>
  bindSampler(variable, device.createSampler(defaultSampler(variable)));
