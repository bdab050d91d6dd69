// Checks what is given for a texture variable: a tensor, or the application's texture or view.
import { LaneworkError } from '../errors.js';
import { texelBytes } from '../gpu/texel-formats.js';
import type { DType } from '../tensor/dtype.js';
import type { BoundTensor } from './bound-tensor.js';
import type { TextureVariable } from './handles.js';
import { product, type Triple } from './launch.js';
import { formatNamed, isHalf, isPlainFormat, scalarOf, type Format } from './texture-formats.js';
import { sizeOfArray, suitsSize, textureDimension, TextureUse } from './texture-size.js';

/** A tensor, which is copied to a texture of `format` and `size` for the dispatch. */
export interface TensorTexture extends BoundTensor {
  variable: TextureVariable;
  size: Triple;
  format: Format;
  /** The tensor's, which are three for RGB in a format of four. */
  channels: number;
}

export interface OwnTexture {
  variable: TextureVariable;
  size: Triple;
  texture: GPUTexture;
}

/** WebGPU tells nothing about a view, so only WebGPU can check it. */
export interface OwnView {
  variable: TextureVariable;
  size?: undefined;
  view: GPUTextureView;
}

export type TextureArgument = TensorTexture | OwnTexture | OwnView;

export const isTensorTexture = (argument: TextureArgument): argument is TensorTexture =>
  !!(argument as TensorTexture).handle;

/** The application's texture or view. Undefined for a tensor. */
export const ownTextureOf = (argument: TextureArgument): object | undefined =>
  isTensorTexture(argument) ? undefined : argument.size ? argument.texture : argument.view;

/** By the declaration, as for buffers. */
export const mayWrite = ({ storage }: TextureVariable): boolean =>
  !!storage && storage.access !== 'read-only';

/** By name, since Node has no globals for WebGPU's classes. */
export const isInstance = (value: unknown, name: string): boolean =>
  (value as object | null | undefined)?.constructor?.name === name;

export function formatOf(argument: TextureArgument): GPUTextureFormat | undefined {
  if (isTensorTexture(argument)) return argument.format.name;
  return argument.size && argument.texture.format;
}

/** Of the first mip level. Zero where that is unknown: for a view, or a packed format. */
export function bytesOfTexture(argument: TextureArgument): number {
  const name = formatOf(argument);
  if (!name || !(isTensorTexture(argument) || isPlainFormat(name.replace('-srgb', '')))) return 0;
  return product(argument.size!) * texelBytes(formatNamed(name));
}

/** For each kind of sampled texture, the dtypes that it takes and how each is stored. */
const sampledAs: Record<TextureVariable['scalar'], [DType, string][]> = {
  f32: [
    ['uint8', '8unorm'],
    ['float32', '32float'],
  ],
  u32: [
    ['uint8', '8uint'],
    ['uint16', '16uint'],
    ['uint32', '32uint'],
  ],
  i32: [
    ['int8', '8sint'],
    ['int16', '16sint'],
    ['int32', '32sint'],
  ],
  depth: [['uint16', '16unorm']],
};

/** The formats that `variable` can have with so many channels, by the dtype that fills each. */
function formatsFor({ storage, scalar }: TextureVariable, channels: number): Map<DType, Format> {
  if (storage) {
    const format = formatNamed(storage.format);
    return new Map([[isHalf(format) ? 'float32' : format.dtype, format]]);
  }
  const order = scalar === 'depth' ? 'depth' : channels > 2 ? 'rgba' : 'rg'.slice(0, channels);
  return new Map(
    sampledAs[scalar].map(([dtype, rest]) => [
      dtype,
      formatNamed((order + rest) as GPUTextureFormat),
    ]),
  );
}

function tensorTexture(
  about: string,
  variable: TextureVariable,
  tensor: BoundTensor,
): TensorTexture {
  const { size, channels } = sizeOfArray(about, variable, tensor.shape);
  const formats = formatsFor(variable, channels);
  const format = formats.get(tensor.handle.dtype);
  if (!format) {
    const wayOut = variable.storage
      ? 'Convert it with astype, or declare another format'
      : 'Convert it with astype';
    throw new LaneworkError(
      'dtype',
      `${about}, which takes ${[...formats.keys()].join(' or ')}, and its tensor is ${tensor.handle.dtype}. ${wayOut}.`,
    );
  }
  const gainsAlpha = channels === 3 && format.channels === 4 && !mayWrite(variable);
  if (channels !== format.channels && !gainsAlpha) {
    throw new LaneworkError(
      'shape',
      `${about}, which has ${format.channels} channel${format.channels > 1 ? 's' : ''}, and its tensor of [${tensor.shape.join(', ')}] has ${channels}. Give it as many, on its last axis.`,
    );
  }
  return { ...tensor, variable, size, format, channels };
}

function ownTexture(about: string, variable: TextureVariable, texture: GPUTexture): OwnTexture {
  const { storage, scalar } = variable;
  const { format, dimension, width, height, depthOrArrayLayers } = texture;
  const size: Triple = [width, height, depthOrArrayLayers];
  if (!(texture.usage & (storage ? TextureUse.storage : TextureUse.sampled))) {
    const usage = storage ? 'STORAGE_BINDING' : 'TEXTURE_BINDING';
    throw new LaneworkError('unavailable', `${about}, so its texture needs ${usage} usage.`);
  }
  const suitsFormat = storage
    ? format === storage.format
    : scalar === scalarOf(format) || (scalar === 'depth' && format.startsWith('depth'));
  if (!suitsFormat) {
    throw new LaneworkError('dtype', `${about}, and its texture is ${format}. Make them agree.`);
  }
  if (texture.sampleCount > 1) {
    throw new LaneworkError(
      'shape',
      `${about}, and its texture is multisampled. Use the one that it resolves to.`,
    );
  }
  if (dimension !== textureDimension(variable) || !suitsSize(variable, size)) {
    throw new LaneworkError(
      'shape',
      `${about}, and its texture is ${dimension}, of ${size.join(' x ')}. Give a texture or a view that is ${variable.dimension}.`,
    );
  }
  return { variable, size, texture };
}

/** `tensor` is `value`, if that is a whole tensor. */
export function textureArgument(
  label: string,
  variable: TextureVariable,
  value: unknown,
  tensor: BoundTensor | undefined,
): TextureArgument {
  const about = `${label}: ${variable.name} is ${variable.text}`;
  if (tensor) return tensorTexture(about, variable, tensor);
  if (isInstance(value, 'GPUTexture')) return ownTexture(about, variable, value as GPUTexture);
  if (isInstance(value, 'GPUTextureView')) return { variable, view: value as GPUTextureView };
  throw new LaneworkError(
    'shader',
    `${about}, which takes a GPUTexture, a GPUTextureView or a whole tensor. Use cx.tensor for data, or await compute() for an expression or a view of a tensor.`,
  );
}
