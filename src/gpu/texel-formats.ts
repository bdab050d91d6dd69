// The texture formats that arrays can be copied to and from, and how a buffer holds their texels.
import { dtypeError } from '../expr/promotion.js';
import { bytesPerElement, type DType } from '../tensor/dtype.js';
import { roundUp } from '../tensor/shape.js';

export interface TexelFormat {
  readonly name: string;
  readonly channels: number;
  readonly kind: 'unorm' | 'float' | 'uint' | 'sint';
  /** Of one channel in a buffer. A 16-bit float is its bits, as uint16. */
  readonly dtype: DType;
  readonly isBgra: boolean;
}

/** WebGPU copies between a buffer and a texture only if each row starts at a multiple of this. */
const ROW_ALIGNMENT = 256;

export function texelFormat(operation: string, name: string): TexelFormat {
  const parts = /^(r|rg|rgba|bgra|depth)(8|16|32)(unorm|float|uint|sint)(-srgb)?$/.exec(name);
  if (!parts) {
    const known = 'unorm, float, uint or sint, with 8, 16 or 32 bits in each channel';
    throw dtypeError(operation, `the texture is ${name}. Its format must be ${known}.`);
  }
  const [, order, bits, kind] = parts;
  const isFloat32 = kind === 'float' && bits === '32';
  return {
    name,
    channels: order === 'depth' ? 1 : order.length,
    kind: kind as TexelFormat['kind'],
    dtype: (isFloat32 ? 'float32' : `${kind === 'sint' ? 'int' : 'uint'}${bits}`) as DType,
    isBgra: order === 'bgra',
  };
}

export const RGBA8 = texelFormat('draw', 'rgba8unorm');

type TexelSize = Pick<TexelFormat, 'channels' | 'dtype'>;

export const texelBytes = ({ channels, dtype }: TexelSize): number =>
  channels * bytesPerElement(dtype);

export const bytesPerRow = (format: TexelSize, width: number): number =>
  roundUp(width * texelBytes(format), ROW_ALIGNMENT);

/** The width of the array that a buffer holds, with the padding at the end of each row. */
export const paddedWidth = (format: TexelSize, width: number): number =>
  bytesPerRow(format, width) / texelBytes(format);
