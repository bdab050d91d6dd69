import { LaneworkError } from '../../errors.js';
import { showShape } from '../array.js';
import { checkTableShape } from '../writable-shapes.js';

/** Refuses a shape that cannot be written as Arrow. A length that is not known yet passes. */
export function checkArrowShape(name: string, shape: readonly (number | null)[]): void {
  checkTableShape(name, shape);
  if (shape[1] !== 0) return;
  throw new LaneworkError(
    'shape',
    `${name}: an Arrow table needs at least one column, but this is ${showShape(shape)}.`,
  );
}
