// Puts a table's columns side by side, as rows.
import type { TypedArray } from '../../tensor/dtype.js';
import { sizeOf } from '../../tensor/shape.js';
import type { Input } from '../input.js';
import type { RowSource } from '../source.js';
import { ColumnCursor } from './column-cursor.js';
import { survey } from './survey.js';
import { columnInput, type Group, type Table } from './table.js';

/** Columns take turns over about this many numbers, so that the rows they fill stay in the cache. */
const tileSize = 2 ** 16;
const minTileRows = 256;

/** Writes one column's numbers. `first` counts those before them, and `at` is its place in row 0. */
function scatter(
  values: TypedArray,
  first: number,
  into: TypedArray,
  at: number,
  width: number,
  stride: number,
): void {
  if (width === stride) return into.set(values, at + first);
  if (width === 1) {
    for (let i = 0, to = at + first * stride; i < values.length; i++, to += stride) {
      into[to] = values[i];
    }
    return;
  }
  for (let i = first; i < first + values.length; i++) {
    into[at + Math.floor(i / width) * stride + (i % width)] = values[i - first];
  }
}

export async function tableRows(input: Input, table: Table): Promise<RowSource> {
  const { dtype, rows, cell } = await survey(input, table);
  const { columns, access, fractionRead, close } = table;
  const width = sizeOf(cell);
  const stride = width * columns.length;
  const tileRows = Math.max(minTileRows, Math.ceil(tileSize / stride));
  let current: { group: Group; cursors: ColumnCursor[] } | undefined;

  const warnOfNoRows = (): void => input.warn(`${input.name}: the table has no rows.`);
  if (rows === 0) warnOfNoRows();

  async function moveTo(row: number): Promise<typeof current> {
    if (rows !== null && row >= rows) return undefined;
    if (current && row >= current.group.start && row < current.group.start + current.group.rows) {
      return current;
    }
    current = undefined;
    const group = await table.groupAt(row);
    if (!group) return undefined;
    const cursors = group.chunks.map(
      (chunk, at) =>
        new ColumnCursor(columnInput(input, columns[at]), dtype, chunk, width, group.start),
    );
    return (current = { group, cursors });
  }

  async function read(start: number, count: number, into: TypedArray): Promise<number> {
    let done = 0;
    while (done < count) {
      const found = await moveTo(start + done);
      if (!found) break;
      const row = start + done - found.group.start;
      const tile = Math.min(count - done, found.group.rows - row, tileRows);
      for (const [at, cursor] of found.cursors.entries()) {
        for (let filled = 0; filled < tile * width;) {
          const values = await cursor.take(row * width + filled, tile * width - filled);
          scatter(values, filled, into, done * stride + at * width, width, stride);
          filled += values.length;
        }
      }
      done += tile;
    }
    if (rows === null && start + done === 0 && count > 0) warnOfNoRows();
    return done;
  }

  const shape = columns.length > 1 ? [rows, columns.length, ...cell] : [rows, ...cell];
  const heldBytes = Math.ceil(await table.heldBytes(width));
  const names = columns.map(({ name }) => name);
  return { name: input.name, dtype, shape, access, heldBytes, names, read, fractionRead, close };
}
