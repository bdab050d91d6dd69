// Finds the picked columns' arrays in the body of a batch.
import { damagedError } from '../columns/damage.js';
import type { Region } from '../columns/region.js';
import type { ArrowColumn, Place } from './columns.js';
import { type Cursor, cutShortError } from './cursor.js';
import type { BatchHeader, Codec } from './message.js';

/** One level of a column in a batch: a list, or the numbers within it. */
export interface StoredArray {
  length: number;
  nulls: number;
  /** Absent if there are no nulls. */
  validity?: Region;
  /** The numbers, or the offsets of lists. */
  data?: Region;
  codec: Codec | undefined;
}

/** What decides where a column's arrays are. */
export type Layout = Pick<ArrowColumn, 'place' | 'lists' | 'isAllNull'>;

interface Wanted {
  array: StoredArray;
  role: 'validity' | 'data';
  offset: number;
  length: number;
}

const sum = (values: number[]): number => values.reduce((total, value) => total + value, 0);

function arraysOf(header: BatchHeader, layout: Layout, wanted: Wanted[]): StoredArray[] {
  const { nodes, buffers, codec } = header;
  const { place, lists, isAllNull } = layout;
  let buffer = place.buffers + sum(header.views.slice(0, place.views));
  return [...lists, 'numbers'].map((kind, level) => {
    const node = place.nodes + level;
    const array: StoredArray = { length: nodes[2 * node], nulls: nodes[2 * node + 1], codec };
    if (kind === 'numbers' && isAllNull) return array;
    const next = (role: Wanted['role']): Wanted => {
      const [offset, length] = buffers.slice(2 * buffer, 2 * ++buffer);
      return { array, role, offset, length };
    };
    const validity = next('validity');
    if (array.nulls > 0) wanted.push(validity);
    if (typeof kind !== 'number') wanted.push(next('data'));
    return array;
  });
}

/** Passes a body, and gives each column's arrays, outermost first. `end` counts all columns' entries. */
export async function readBody(
  cursor: Cursor,
  header: BatchHeader,
  layouts: readonly Layout[],
  end: Place,
): Promise<StoredArray[][]> {
  const { input } = cursor;
  const { nodes, buffers, views, rows, bodyLength } = header;
  const wanted: Wanted[] = [];
  const columns = layouts.map((layout) => arraysOf(header, layout, wanted));
  if (
    nodes.length !== 2 * end.nodes ||
    views.length !== end.views ||
    buffers.length !== 2 * (end.buffers + sum(views)) ||
    columns.some(([outermost]) => outermost.length !== rows)
  ) {
    throw damagedError(input, 'a batch does not agree with the schema');
  }

  const start = cursor.position;
  const skipTo = async (offset: number): Promise<void> => {
    const gap = start + offset - cursor.position;
    if (gap < 0) throw damagedError(input, 'the buffers of a batch overlap, or run past its end');
    if ((await cursor.skip(gap)) < gap) throw cutShortError(input);
  };
  let previous: Wanted | undefined;
  for (const buffer of wanted.sort((one, other) => one.offset - other.offset)) {
    const { array, role, offset, length } = buffer;
    // A column may be picked twice.
    if (previous?.offset === offset && previous.length === length) {
      array[role] = previous.array[previous.role];
      continue;
    }
    if (offset + length > bodyLength) throw damagedError(input, 'a buffer runs past its batch');
    if (length > 0) {
      await skipTo(offset);
      previous = buffer;
    }
    array[role] = await cursor.keep(length, header.dictionary !== undefined);
  }
  await skipTo(bodyLength);
  return columns;
}
