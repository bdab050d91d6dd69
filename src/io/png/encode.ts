import { encode } from 'fast-png';
import { LaneworkError } from '../../errors.js';
import { holds } from '../../tensor/dtype.js';
import {
  type AnyArray,
  checkReal,
  type DecodedArray,
  type EncodableArray,
  toRowMajor,
} from '../array.js';
import { checkPngShape } from '../writable-shapes.js';

function samplesOf(name: string, { data, dtype }: DecodedArray): Uint8Array | Uint16Array {
  if (dtype === 'uint8' || dtype === 'uint16') return data as Uint8Array | Uint16Array;
  if (dtype === 'bool') return (data as Uint8Array).map((value) => (value ? 255 : 0));
  const badIndex = data.findIndex((value) => !holds('uint8', value));
  if (badIndex < 0) return new Uint8Array(data);
  throw new LaneworkError(
    'dtype',
    `${name}: element ${badIndex} of this ${dtype} array is ${data[badIndex]}, and a pixel is a whole number from 0 to 255. Scale it and cast it to uint8, or to uint16 for a 16-bit image.`,
  );
}

export function pngBytes(name: string, array: AnyArray): Uint8Array<ArrayBuffer> {
  checkReal(name, array);
  checkPngShape(name, array.shape);
  const [height, width, channels = 1] = array.shape;
  const depth = array.dtype === 'uint16' ? 16 : 8;
  const data = samplesOf(name, array);
  return encode({ width, height, channels, depth, data }) as Uint8Array<ArrayBuffer>;
}

/**
 * Writes a PNG from `[height, width]` or `[height, width, channels]`, with 1 to 4 channels. uint16
 * gives 16 bits, and bool gives black and white. Any other dtype gives 8 bits, and must hold
 * integers from 0 to 255.
 *
 * @example
 * const bytes = encodePng({ data: Uint8Array.of(0, 85, 170, 255), shape: [2, 2] });
 */
export function encodePng(array: EncodableArray): Uint8Array<ArrayBuffer> {
  return pngBytes('encodePng', toRowMajor('encodePng', array));
}
