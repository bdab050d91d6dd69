// Hands results to the canvas.
import { dtypeError } from '../expr/promotion.js';
import type { HostArray } from '../runtime/evaluate.js';
import type { DType } from '../tensor/dtype.js';
import { formatShape, shapeError } from '../tensor/shape.js';

function opaque(bytes: ArrayLike<number>, channels: number): Uint8ClampedArray<ArrayBuffer> {
  const rgba = new Uint8ClampedArray((4 * bytes.length) / channels).fill(255);
  const next = channels === 1 ? 0 : 1;
  for (let from = 0, to = 0; from < bytes.length; from += channels, to += 4) {
    rgba[to] = bytes[from];
    rgba[to + 1] = bytes[from + next];
    rgba[to + 2] = bytes[from + 2 * next];
  }
  return rgba;
}

/** Where there is no ImageData class, as in Node, a plain object with the same fields. */
export function toImageData({ data: bytes, shape }: HostArray, dtype: DType): ImageData {
  if (dtype !== 'uint8') {
    throw dtypeError(
      'toImageData',
      `the image is ${dtype}. Scale it, and cast with astype('uint8').`,
    );
  }
  const [height, width, channels = 1] = shape;
  if (shape.length !== 2 && (shape.length !== 3 || ![3, 4].includes(channels))) {
    throw shapeError(
      'toImageData',
      `${formatShape(shape)} is not [height, width], or that with 3 or 4 channels.`,
    );
  }
  const data =
    channels === 4 ? new Uint8ClampedArray(bytes.buffer as ArrayBuffer) : opaque(bytes, channels);
  if (typeof ImageData === 'undefined' || data.length === 0)
    return { data, width, height, colorSpace: 'srgb' } as ImageData;
  return new ImageData(data, width, height);
}
