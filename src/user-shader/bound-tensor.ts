import type { Handle } from '../runtime/storage.js';
import type { Shape } from '../tensor/shape.js';

/** A whole tensor that is given for a buffer or a texture. */
export interface BoundTensor {
  handle: Handle;
  shape: Shape;
}
