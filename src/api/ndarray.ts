// The package builds classes with `new Function`, so this file is loaded only when it is asked for.
import ndarray, { type NdArray } from 'ndarray';
import { LaneworkError } from '../errors.js';
import type { HostArray } from '../runtime/evaluate.js';
import type { TypedArray } from '../tensor/dtype.js';

export function toNdarray({ data, shape }: HostArray): NdArray<TypedArray> {
  try {
    return ndarray(data, [...shape]);
  } catch (cause) {
    const message =
      "toNdarray: the ndarray package needs 'unsafe-eval' in the Content Security Policy. Use read().";
    throw cause instanceof EvalError ? new LaneworkError('unavailable', message, { cause }) : cause;
  }
}
