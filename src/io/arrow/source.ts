// Arrow IPC: the file format, which is also Feather version 2, and the stream format.
import type { ByteStream } from '../byte-stream.js';
import { tableInputOf, type TableOptions } from '../columns/options.js';
import type { OpenFile } from '../file.js';
import type { RowSource } from '../source.js';

/** Opens either format for reads at any row. The file is left open. */
export async function openArrow(file: OpenFile, options: TableOptions = {}): Promise<RowSource> {
  const input = tableInputOf('openArrow', options);
  return (await import('./tables.js')).fileRows(input, file);
}

/**
 * Opens either format to be read from start to end. A stream that repeats is passed over once, for
 * its length and dtype. In one that does not, integers that might be null or 64-bit load as float64.
 */
export async function openArrowStream(
  stream: ByteStream,
  options: TableOptions = {},
): Promise<RowSource> {
  const input = tableInputOf('openArrow', options);
  return (await import('./tables.js')).streamRows(input, stream);
}
