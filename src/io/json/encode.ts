// An array as nested JSON lists, a block of text at a time.
import { isComplexDType, realDType } from '../../tensor/dtype.js';
import type { AnyArray } from '../array.js';
import { formatNumber } from '../text/format-number.js';

const blockLength = 2 ** 16;

/** JSON has no NaN or infinity, so they are strings that Number() and Python's float() parse. */
function jsonElement({ data, dtype }: AnyArray, index: number): string {
  const number = (value: number): string =>
    Number.isFinite(value) ? formatNumber(value, realDType(dtype)) : `"${value}"`;
  if (isComplexDType(dtype)) return `[${number(data[2 * index])},${number(data[2 * index + 1])}]`;
  return dtype === 'bool' ? String(data[index] !== 0) : number(data[index]);
}

function* nestedJson(array: AnyArray, axis: number, start: number): Generator<string> {
  const { shape, stride } = array;
  let block = '[';
  for (let i = 0; i < shape[axis]; i++) {
    if (i > 0) block += ',';
    if (axis === shape.length - 1) block += jsonElement(array, start + i);
    else {
      for (const inner of nestedJson(array, axis + 1, start + i * stride[axis])) {
        block += inner;
        if (block.length < blockLength) continue;
        yield block;
        block = '';
      }
    }
    if (block.length < blockLength) continue;
    yield block;
    block = '';
  }
  yield `${block}]`;
}

/** The values, nested by axis. An array with no axes is a bare value, and a complex one is `[re,im]`. */
export function* jsonValues(array: AnyArray): Generator<string> {
  if (array.shape.length === 0) yield jsonElement(array, 0);
  else yield* nestedJson(array, 0, 0);
}
