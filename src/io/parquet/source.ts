import { tableInputOf, type TableOptions } from '../columns/options.js';
import type { OpenFile } from '../file.js';
import type { RowSource } from '../source.js';

/** Opens a Parquet file for reads at any row. Only the picked columns are read. The file is left open. */
export async function openParquet(file: OpenFile, options: TableOptions = {}): Promise<RowSource> {
  const input = tableInputOf('openParquet', options);
  return (await import('./table.js')).fileRows(input, file);
}
