// A Parquet file as a table, by its row groups. This module imports the library, so load it with import().
import { damagedError, isCount, parsing } from '../columns/damage.js';
import { tableInputOf, type TableOptions } from '../columns/options.js';
import { pickNumberColumns } from '../columns/pick.js';
import { fileRegion } from '../columns/region.js';
import { tableRows } from '../columns/rows.js';
import { findGroup, type Group } from '../columns/table.js';
import type { OpenFile } from '../file.js';
import type { RowSource } from '../source.js';
import { withArrowTypes } from './arrow-types.js';
import { ColumnChunks } from './chunks.js';
import { columnsOf } from './columns.js';
import { readFooter } from './footer.js';
import { pageBytes } from './held-bytes.js';
import { SharedScratch } from './page-decoder.js';

/** The objects that one byte of metadata becomes. */
const bytesPerMetadataByte = 32;

/** Opens a file for reads at any row. Only the picked columns are read. The file is left open. */
export async function openParquet(
  handle: OpenFile,
  options: TableOptions = {},
): Promise<RowSource> {
  const input = tableInputOf('openParquet', options);
  const file = await fileRegion(input, handle);
  const metadata = await readFooter(file);
  const valueOf = (name: string): string | undefined =>
    metadata.key_value_metadata?.find(({ key }) => key === name)?.value;
  const all = await withArrowTypes(
    input,
    parsing(input, () => columnsOf(metadata)),
    valueOf('ARROW:schema'),
  );
  const columns = pickNumberColumns(input, all, valueOf('pandas'));
  const shared = new SharedScratch();
  const readers = columns.map((column) => new ColumnChunks(file, column, shared));

  const groups: Group[] = [];
  let start = 0;
  for (const group of metadata.row_groups) {
    const rows = Number(group.num_rows);
    if (!isCount(rows)) throw damagedError(input, 'a row group has an impossible length');
    if (rows === 0) continue;
    const chunks = readers.map((reader) =>
      reader.chunkOf(group.columns[reader.column.leaf], start, rows),
    );
    groups.push({ start, rows, chunks });
    start += rows;
  }
  if (start !== Number(metadata.num_rows))
    throw damagedError(input, 'its row groups do not add up to its rows');
  const metadataBytes = metadata.metadata_length * bytesPerMetadataByte;
  return tableRows(input, {
    columns,
    access: 'random',
    groupAt: async (row) => findGroup(groups, row),
    heldBytes: async (width) => metadataBytes + (await pageBytes(readers, width)),
  });
}
