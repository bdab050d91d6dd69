import { LaneworkError } from '../errors.js';
import type { Context, Tensor } from '../index.js';
import {
  type AnyDType,
  bytesOf,
  bytesPerElement,
  newArray,
  realDType,
  type TypedArray,
} from '../tensor/dtype.js';
import { sizeOf } from '../tensor/shape.js';
import { ByteStore } from './byte-store.js';
import { checkSize, formatError, inputOf, plural, showBytes } from './input.js';
import { numbersPerRow, rowCountOf, withParts } from './rows.js';
import type { RowSource } from './source.js';

const batchBytes = 2 ** 20;

function checkFits(source: RowSource, shape: readonly number[], maxBytes: number): void {
  const { name, dtype } = source;
  const numbers = withParts(shape, dtype);
  checkSize(inputOf(name, {}), numbers, realDType(dtype));
  const bytes = sizeOf(numbers) * bytesPerElement(realDType(dtype));
  if (bytes <= maxBytes) return;
  const size = `${rowCountOf(source) === null ? 'at least ' : ''}${showBytes(bytes)}`;
  throw new LaneworkError(
    'limit',
    `${name}: loading it whole needs ${size} of memory, and the limit is ${showBytes(maxBytes)}.`,
  );
}

async function filledTensor(
  cx: Context,
  shape: readonly number[],
  dtype: AnyDType,
  fill: (data: TypedArray) => void | Promise<void>,
): Promise<Tensor<AnyDType>> {
  const tensor = cx.zeros(shape, dtype);
  try {
    await tensor.map(fill);
    return tensor;
  } catch (error) {
    tensor.dispose();
    throw error;
  }
}

async function loadToEnd(
  cx: Context,
  source: RowSource,
  maxBytes: number,
): Promise<Tensor<AnyDType>> {
  const rowShape = source.shape.slice(1) as number[];
  const part = realDType(source.dtype);
  const width = numbersPerRow(source);
  const batchRows = Math.ceil(batchBytes / (width * bytesPerElement(part) || 1));
  const batch = newArray(part, batchRows * width);
  const store = new ByteStore();
  let rows = 0;
  for (let count = batchRows; count === batchRows;) {
    count = await source.read(rows, batchRows, batch);
    rows += count;
    checkFits(source, [rows, ...rowShape], maxBytes);
    store.append(bytesOf(batch.subarray(0, count * width)));
  }
  return filledTensor(cx, [rows, ...rowShape], source.dtype, (data) => store.moveTo(bytesOf(data)));
}

/**
 * Reads all of a source into a new tensor, so that the array is in memory only once. An array of
 * more than `maxBytes` is a `limit` error. The caller closes the source and disposes of the tensor.
 *
 * @example
 * const x = await loadSource(cx, await openArray(file));
 */
export async function loadSource(
  cx: Context,
  source: RowSource,
  maxBytes = Infinity,
): Promise<Tensor<AnyDType>> {
  const rows = rowCountOf(source);
  if (rows === null) return loadToEnd(cx, source, maxBytes);
  const shape = source.shape as readonly number[];
  checkFits(source, shape, maxBytes);
  return filledTensor(cx, shape, source.dtype, async (data) => {
    const count = await source.read(0, rows, data);
    if (count === rows) return;
    const problem = `it should have ${plural(rows, 'row')}, but ended after ${plural(count, 'row')}.`;
    throw formatError(inputOf(source.name, {}), problem);
  });
}
