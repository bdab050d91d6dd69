// The shapes that each format can hold. A length that is not known yet passes.
import { LaneworkError } from '../errors.js';
import { showShape } from './array.js';

export function checkTableShape(name: string, shape: readonly (number | null)[]): void {
  if (shape.length <= 2) return;
  throw new LaneworkError(
    'shape',
    `${name}: a table has at most two axes, but this is ${showShape(shape)}. Reshape it, or write .npy.`,
  );
}

export function checkPngShape(name: string, shape: readonly (number | null)[]): void {
  const [, , channels = 1] = shape;
  if ((shape.length === 2 || shape.length === 3) && !shape.includes(0) && (channels ?? 1) <= 4) {
    return;
  }
  throw new LaneworkError(
    'shape',
    `${name}: an image is [height, width] or [height, width, 1 to 4 channels], with at least one pixel, but this is ${showShape(shape)}.`,
  );
}

export function checkPlyShape(name: string, shape: readonly (number | null)[]): void {
  if (shape.length === 2 && [3, 4, 6, null].includes(shape[1])) return;
  throw new LaneworkError(
    'shape',
    `${name}: a point cloud is [n, 3] for x y z, [n, 4] for x y z w, or [n, 6] for x y z red green blue, but this is ${showShape(shape)}.`,
  );
}
