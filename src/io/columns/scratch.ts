import { bytesPerElement, type DType, newArray, type ArrayOf, viewAs } from '../../tensor/dtype.js';

/** Memory that is used again, since garbage would pile up faster than it is collected. */
export class Scratch {
  #bytes: Uint8Array = new Uint8Array(0);

  /** An array with any contents, valid until the next call. */
  take<D extends DType>(dtype: D, length: number): ArrayOf[D] {
    const size = length * bytesPerElement(dtype);
    // Room to spare, as sizes tend to vary a little.
    if (size > this.#bytes.length) this.#bytes = newArray('uint8', size + Math.ceil(size / 16));
    return viewAs(dtype, this.#bytes.subarray(0, size));
  }
}
