// Arrow's writers store their own schema too. It knows what Parquet's does not: that some integers
// are durations or periods, and the shape of a fixed-size list.
import { continuation } from '../arrow/format.js';
import { parsing } from '../columns/damage.js';
import { viewOf } from '../columns/region.js';
import type { Column } from '../columns/table.js';
import type { Input } from '../input.js';
import type { ParquetColumn } from './columns.js';

/** `encoded` is an IPC message in base64. */
export async function withArrowTypes(
  input: Input,
  columns: Column<ParquetColumn>[],
  encoded: string | undefined,
): Promise<Column<ParquetColumn>[]> {
  if (encoded === undefined) return columns;
  const message = parsing(input, () => {
    const bytes = Uint8Array.from(atob(encoded), (character) => character.charCodeAt(0));
    return bytes.subarray(viewOf(bytes).getInt32(0) === continuation ? 8 : 4);
  });
  const { schemaOfMessage } = await import('../arrow/schema.js');
  const described = schemaOfMessage(input, message).columns;
  return columns.map((column, at) => {
    const arrow = described[at];
    if ('holds' in column || arrow?.name !== column.name) return column;
    if ('holds' in arrow) return arrow;
    return column.cell.length > 0 && arrow.cell.length > 0
      ? { ...column, cell: arrow.cell }
      : column;
  });
}
