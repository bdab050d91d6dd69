// Hands results to the canvas.
import { constant } from '../expr/leaves.js';
import { lift, type Node } from '../expr/node.js';
import { concat, stack } from '../expr/ops/views.js';
import { dtypeError } from '../expr/promotion.js';
import type { HostArray } from '../runtime/evaluator.js';

import { formatShape, shapeError } from '../tensor/shape.js';

/** The image as opaque RGBA. */
export function asImage(image: Node): Node {
  const { dtype, shape } = image;
  if (dtype !== 'uint8') throw dtypeError('toImageData', `the image is ${dtype}. Scale it, and cast with astype('uint8').`);
  if (shape.length !== 2 && (shape.length !== 3 || ![3, 4].includes(shape[2]))) {
    throw shapeError('toImageData', `${formatShape(shape)} is not [height, width], or that with 3 or 4 channels.`);
  }
  if (shape[2] === 4) return image;
  return lift([image], ([x]) =>
    shape.length === 2
      ? stack([x, x, x, constant(255, dtype)], 2)
      : concat([x, constant(255, dtype, x.shape.with(2, 1))], 2),
  );
}

/** Where there is no ImageData class, as in Node, a plain object with the same fields. */
export function toImageData({ data: bytes, shape: [height, width] }: HostArray): ImageData {
  const data = new Uint8ClampedArray(bytes.buffer as ArrayBuffer);
  if (typeof ImageData === 'undefined' || data.length === 0) return { data, width, height, colorSpace: 'srgb' } as ImageData;
  return new ImageData(data, width, height);
}
