import { convertIndexedToRgb, decode, type DecodedPng } from 'fast-png';
import { newArray } from '../../tensor/dtype.js';
import { type DecodedArray, decodedArray } from '../array.js';
import {
  type Bytes,
  checkValues,
  wrapDecodeErrors,
  type Input,
  inputOf,
  type ReadOptions,
  toBytes,
} from '../input.js';
import { essentialChunks } from './validate.js';

/** Grey pixels of 1, 2 or 4 bits, one to a byte. Each row starts on a new byte. */
function unpackGrey({ data, width, height, depth }: DecodedPng): Uint8Array {
  const rowBytes = data.length / height;
  const pixels = new Uint8Array(width * height);
  for (let row = 0; row < height; row++) {
    for (let column = 0; column < width; column++) {
      const bit = column * depth;
      const byte = data[row * rowBytes + Math.floor(bit / 8)];
      pixels[row * width + column] = (byte >> (8 - depth - (bit % 8))) & ((1 << depth) - 1);
    }
  }
  return pixels;
}

function readPixels(input: Input, file: Uint8Array): DecodedArray {
  const image = decode(essentialChunks(input, file), { checkCrc: true });
  const { width, height, depth } = image;
  let data = image.data as Uint8Array | Uint16Array;
  if (image.palette) data = convertIndexedToRgb(image);
  else if (depth < 8) data = unpackGrey(image);
  const channels = data.length / (width * height);
  const shape = channels === 1 ? [height, width] : [height, width, channels];
  return decodedArray(data, shape, depth === 16 ? 'uint16' : 'uint8');
}

/**
 * Reads a PNG as uint8 or uint16: `[height, width]` if grey, else `[height, width, channels]`. The
 * samples are as stored, with no gamma or colour profile applied. A palette gives its colours.
 *
 * @example
 * const image = cx.tensor(decodePng(bytes, { dtype: 'float32' }));
 */
export function decodePng(bytes: Bytes, options: ReadOptions = {}): DecodedArray {
  const input = inputOf('decodePng', options);
  const file = toBytes(input, bytes);
  const pixels = wrapDecodeErrors(input, 'the image is damaged', () => readPixels(input, file));
  const { dtype } = input;
  if (!dtype || dtype === pixels.dtype) return pixels;
  checkValues(input, pixels.data, dtype);
  const data = newArray(dtype, pixels.data.length);
  data.set(pixels.data);
  return decodedArray(data, pixels.shape, dtype);
}
