// How the lines of a pass are shared among units, and a unit's butterflies among lanes.
import type { Value } from '../../ir/value.js';
import type { Extent, PhaseWriter } from '../../plan/phased/writer.js';
import type { DType } from '../../tensor/dtype.js';
import { ceilDiv, nextPowerOfTwo, sizeOf, type Shape } from '../../tensor/shape.js';
import { linesPerUnit } from './pass.js';

/** With fewer points, a line is too short for lanes to lie along it. */
const SHORT = { cpu: 32, gpu: 9 };
/** Short axes are merged until lanes have this many lines to lie across. */
const LEAST_ACROSS = 16;

/** One butterfly of a stage. */
export interface Item {
  /** Its line's place in the grid of lines. Only the first and the last stage may ask. */
  line(): Value[];
  /** Which of the blocks that earlier stages have made, and where within that. */
  readonly block: Value;
  readonly offset: Value;
  /** Where a point of its line is in the unit's memory. */
  cell(point: Value): Value;
}

export interface Tile {
  /** The points of all its lines. */
  readonly cells: number;
  /** A phase with an item for each line, block and offset. */
  each(blocks: number, offsets: number, body: (item: Item) => void): void;
}

/** As `unravel`, but the coordinate along the only long axis is the index itself. */
function coordinates(kernel: PhaseWriter, index: Value, shape: Shape): Value[] {
  const long = kernel.unravel(
    index,
    shape.filter((n) => n > 1),
  );
  return shape.map((n) => (n > 1 ? long.shift()! : index.like(0)));
}

/** Gives each unit `each` of `total` lines, and the last the rest. */
function share(kernel: PhaseWriter, outer: number, total: number, each: number) {
  const [group, part] = kernel.units([outer, ceilDiv(total, each)]);
  const first = part.mul(each);
  const count = kernel.size(total).sub(first).min(each);
  const lines = (times: number): Extent => [count.mul(times), each * times];
  return { group, first, lines };
}

function split(kernel: PhaseWriter, index: Value, size: number): Value[] {
  if (size !== nextPowerOfTwo(size)) return kernel.divide(index, size);
  return size === 1 ? [index, index.like(0)] : [index.shr(Math.log2(size)), index.and(size - 1)];
}

/** Lanes lie along a line, whose points are neighbours in memory. */
function alongLines(kernel: PhaseWriter, grid: Shape, length: number, count: number): Tile {
  const { first, lines } = share(kernel, 1, sizeOf(grid), count);
  const itemOf = (line: Value, block: Value, offset: Value): Item => ({
    line: () => coordinates(kernel, first.add(line), grid),
    block,
    offset,
    cell: (point) => line.mul(length).add(point),
  });
  return {
    cells: count * length,
    each(blocks, offsets, body) {
      if (offsets === 1)
        return kernel.each(lines(1), blocks, (line, col) => body(itemOf(line, col, col.like(0))));
      kernel.each(lines(blocks), offsets, (row, col) => {
        const [line, block] = split(kernel, row, blocks);
        body(itemOf(line, block, col));
      });
    },
  };
}

/** Lanes lie across lines, which are neighbours in memory. */
function acrossLines(kernel: PhaseWriter, grid: Shape, length: number, most: number): Tile {
  let cut = grid.length;
  while (cut > 0 && sizeOf(grid.slice(cut)) < LEAST_ACROSS) cut--;
  const [outer, inner] = [grid.slice(0, cut), grid.slice(cut)];
  const count = Math.min(most, nextPowerOfTwo(sizeOf(inner)));
  const { group, first, lines } = share(kernel, sizeOf(outer), sizeOf(inner), count);
  const itemOf = (block: Value, offset: Value, col: Value): Item => ({
    line: () => [
      ...coordinates(kernel, group, outer),
      ...coordinates(kernel, first.add(col), inner),
    ],
    block,
    offset,
    cell: (point) => point.mul(count).add(col),
  });
  return {
    cells: count * length,
    each(blocks, offsets, body) {
      // Between the first stage and the last, a block is one run of memory, in which lines do not matter.
      if (blocks > 1 && offsets > 1)
        return kernel.each(blocks, offsets * count, (row, col) =>
          body(itemOf(row, row.like(0), col)),
        );
      kernel.each(blocks * offsets, lines(1), (row, col) =>
        body(blocks > 1 ? itemOf(row, row.like(0), col) : itemOf(row.like(0), row, col)),
      );
    },
  };
}

/** `grid` has a place for each line. `isLast`: a line's points are neighbours in memory. */
export function tileOf(
  kernel: PhaseWriter,
  grid: Shape,
  length: number,
  isLast: boolean,
  dtype: DType,
): Tile {
  const { side } = kernel.traits;
  const isAlong = isLast && length >= SHORT[side];
  const count = linesPerUnit(length, !isAlong, side, dtype);
  return (isAlong ? alongLines : acrossLines)(kernel, grid, length, count);
}
