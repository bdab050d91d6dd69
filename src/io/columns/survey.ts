// Settles a table's shape and dtype: from its metadata where that is enough, and else by a scan.
import { LaneworkError } from '../../errors.js';
import { type DType, holds, isFloat } from '../../tensor/dtype.js';
import { formatShape, sizeOf } from '../../tensor/shape.js';
import { checkComplexity, checkSize, formatError, type Input, quote } from '../input.js';
import { is64Bit, narrowDType } from './numbers.js';
import { allFit, commonDType } from './promote.js';
import { type Chunk, columnInput, type Group, type NumberColumn, type Table } from './table.js';

export interface Survey {
  dtype: DType;
  rows: number | null;
  /** The shape of one column's entry in a row, which all columns share. */
  cell: number[];
}

async function* groupsOf(table: Table): AsyncGenerator<Group> {
  for (let group = await table.groupAt(0); group;) {
    yield group;
    if (table.access === 'once') return;
    group = await table.groupAt(group.start + group.rows);
  }
}

async function cellOf(input: Input, table: Table, index: number): Promise<number[]> {
  const { cell } = table.columns[index];
  if (!cell.includes(null)) return cell as number[];
  let hasRows = false;
  for await (const { chunks } of groupsOf(table)) {
    hasRows = true;
    const length = await chunks[index].listLength();
    if (length) return [length];
    if (length === 0) break;
  }
  if (!hasRows) return [0];
  throw formatError(
    columnInput(input, table.columns[index]),
    'its first list is empty, or all are null. Pad them to one length, or pick another column.',
  );
}

async function commonCell(input: Input, table: Table): Promise<number[]> {
  const first = await cellOf(input, table, 0);
  for (let index = 1; index < table.columns.length; index++) {
    const cell = await cellOf(input, table, index);
    if (cell.join() === first.join()) continue;
    const show = (at: number, shape: number[]): string =>
      `${quote(table.columns[at].name)} has ${shape.length ? formatShape(shape) : 'one number'}`;
    throw new LaneworkError(
      'shape',
      `${input.name}: in each row, column ${show(0, first)} and column ${show(index, cell)}, so they cannot be one array. Pick columns that are alike.`,
    );
  }
  return first;
}

/** Whether a chunk of integers fits its column's narrow dtype. `count` is its count of numbers. */
async function fits(
  column: NumberColumn,
  chunk: Chunk,
  width: number,
  count: number,
): Promise<boolean> {
  const dtype = narrowDType(column.type);
  const inRange = !is64Bit(column.type) || chunk.range?.every((value) => holds(dtype, value));
  if (chunk.hasNulls || inRange === false) return false;
  if (chunk.hasNulls === false && inRange) return true;
  const read = chunk.open(width);
  for (let done = 0; done < count;) {
    const values = await read(0);
    if (!allFit(dtype, values)) return false;
    done += values.length;
  }
  return true;
}

export async function survey(input: Input, table: Table): Promise<Survey> {
  checkComplexity(input, false);
  const { columns } = table;
  const cell = await commonCell(input, table);
  const narrow = columns.map(({ type }) => narrowDType(type));
  const integers = columns.flatMap((_, index) => (isFloat(narrow[index]) ? [] : [index]));
  let dtype = input.dtype ?? commonDType(narrow);
  checkSize(input, columns.length > 1 ? [1, columns.length, ...cell] : [1, ...cell], dtype);
  const isSettled = (): boolean => input.dtype !== undefined || dtype === 'float64';

  if (table.access === 'once') {
    // Later rows cannot be looked at, so whatever the schema allows is assumed.
    const mayWiden = integers.some((at) => columns[at].nullable || is64Bit(columns[at].type));
    await table.groupAt(0);
    return { dtype: mayWiden && !isSettled() ? 'float64' : dtype, rows: null, cell };
  }
  const width = sizeOf(cell);
  let rows = 0;
  for await (const group of groupsOf(table)) {
    rows += group.rows;
    for (const at of integers) {
      if (isSettled()) break;
      if (!(await fits(columns[at], group.chunks[at], width, group.rows * width)))
        dtype = 'float64';
    }
  }
  return { dtype, rows, cell };
}
