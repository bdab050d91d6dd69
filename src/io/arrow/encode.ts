import { LaneworkError } from '../../errors.js';
import { checkReal, type EncodableArray, showShape, toRowMajor } from '../array.js';
import type { Written } from '../written.js';
import { plural } from '../input.js';
import { joinBytes } from '../join-bytes.js';
import { checkArrowShape } from './shape.js';

/** The parts of an Arrow file, made as they are asked for. `name` is for messages. */
export async function arrowParts(
  name: string,
  array: Written,
  columns?: readonly string[] | null,
): Promise<Iterable<Uint8Array>> {
  const { shape, int64 = false } = array;
  checkReal(name, array);
  checkArrowShape(name, shape);
  const [, width = 1] = shape;
  if (columns && (!Array.isArray(columns) || columns.length !== width)) {
    throw new LaneworkError(
      'shape',
      `${name}: shape ${showShape(shape)} needs a list of ${plural(width, 'column name')}.`,
    );
  }
  const names = columns?.map(String) ?? Array.from({ length: width }, (_, at) => `column${at + 1}`);
  return (await import('./write.js')).tableParts(array, names, int64);
}

/**
 * Writes an array of up to two axes as an uncompressed Arrow IPC file, which is also Feather
 * version 2. A vector is one column. It is asynchronous because the library is loaded on first use.
 *
 * @example
 * const table = { data: Float32Array.of(0, 1.5, 1, 2.25), shape: [2, 2] };
 * const bytes = await encodeArrow(table, { columns: ['time', 'depth'] });
 */
export async function encodeArrow(
  array: EncodableArray,
  options: {
    /** One name for each column. Default: `column1`, `column2` and so on. */
    columns?: readonly string[] | null;
  } = {},
): Promise<Uint8Array<ArrayBuffer>> {
  const table = toRowMajor('encodeArrow', array);
  return joinBytes([...(await arrowParts('encodeArrow', table, options.columns))]);
}
