// How the lines of a pass are shared among units, and a unit's butterflies among lanes.
import type { Value } from '../../ir/value.js';
import type { Extent, PhaseWriter } from '../../plan/phased/writer.js';
import { ceilDiv, nextPowerOfTwo, sizeOf, type Shape } from '../../tensor/shape.js';
import { linesPerUnit, type Pass } from './pass.js';

/** With fewer points, a line is too short for lanes to lie along it. */
const SHORT = { cpu: 32, gpu: 9 };
/** Short axes are merged until lanes have this many lines to lie across. */
const LEAST_ACROSS = 16;
const PADDING = 16;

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
  /** Whether the points of a line are neighbours in the unit's memory. */
  readonly isAlong: boolean;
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

/** The lines of one unit. */
interface Share {
  readonly most: number;
  /** `times` as many as there are. */
  extent(times: number): Extent;
  placeOf(line: Value): Value[];
}

/** Each unit gets `most` lines that differ only in the axes from `cut` on, and the last gets the rest. */
function share(kernel: PhaseWriter, grid: Shape, cut: number, wanted: number): Share {
  const [outer, inner] = [grid.slice(0, cut), grid.slice(cut)];
  const most = Math.min(wanted, nextPowerOfTwo(sizeOf(inner)));
  const [group, part] = kernel.units([sizeOf(outer), ceilDiv(sizeOf(inner), most)]);
  const first = part.mul(most);
  const count = kernel.size(sizeOf(inner)).sub(first).min(most);
  return {
    most,
    extent: (times) => [count.mul(times), most * times],
    placeOf: (line) => [
      ...coordinates(kernel, group, outer),
      ...coordinates(kernel, first.add(line), inner),
    ],
  };
}

function split(kernel: PhaseWriter, index: Value, size: number): Value[] {
  if (size !== nextPowerOfTwo(size)) return kernel.divide(index, size);
  return size === 1 ? [index, index.like(0)] : [index.shr(Math.log2(size)), index.and(size - 1)];
}

/** Lanes lie along a line. If it `turns`, they lie across lines in the last stage. */
function alongLines(kernel: PhaseWriter, lines: Share, length: number, turns: boolean): Tile {
  // Points a power of two apart would all fall in one set of the CPU's cache.
  const pitch = turns && kernel.traits.side === 'cpu' ? length + PADDING : length;
  const itemOf = (line: Value, block: Value, offset = line.like(0)): Item => ({
    line: () => lines.placeOf(line),
    block,
    offset,
    cell: (point) => line.mul(pitch).add(point),
  });
  return {
    isAlong: true,
    cells: lines.most * pitch,
    each(blocks, offsets, body) {
      if (offsets > 1) {
        kernel.each(lines.extent(blocks), offsets, (row, col) => {
          const [line, block] = split(kernel, row, blocks);
          body(itemOf(line, block, col));
        });
      } else if (turns) kernel.each(blocks, lines.extent(1), (row, col) => body(itemOf(col, row)));
      else kernel.each(lines.extent(1), blocks, (row, col) => body(itemOf(row, col)));
    },
  };
}

/** Lanes lie across lines. */
function acrossLines(kernel: PhaseWriter, lines: Share, length: number): Tile {
  const itemOf = (line: Value, block: Value, offset = line.like(0)): Item => ({
    line: () => lines.placeOf(line),
    block,
    offset,
    cell: (point) => point.mul(lines.most).add(line),
  });
  return {
    isAlong: false,
    cells: lines.most * length,
    each(blocks, offsets, body) {
      // Between the first stage and the last, a block is one run of memory, in which lines do not matter.
      const cols = blocks > 1 && offsets > 1 ? offsets * lines.most : lines.extent(1);
      if (blocks > 1) kernel.each(blocks, cols, (row, col) => body(itemOf(col, row)));
      else kernel.each(offsets, cols, (row, col) => body(itemOf(col, row.like(0), row)));
    },
  };
}

/** `grid` has a place for each line. Lanes follow memory, in the input and in the result. */
export function tileOf(kernel: PhaseWriter, grid: Shape, pass: Pass): Tile {
  const { side } = kernel.traits;
  const { axis, length, done } = pass;
  const readsAlong = sizeOf(grid.slice(axis + 1)) === 1 && length >= SHORT[side];
  const writesAlong = readsAlong && done === 1;
  let cut = writesAlong ? 0 : grid.length;
  while (cut > 0 && sizeOf(grid.slice(cut)) < LEAST_ACROSS) cut--;
  const lines = share(kernel, grid, cut, linesPerUnit(pass, readsAlong, !writesAlong, side));
  if (readsAlong) return alongLines(kernel, lines, length, !writesAlong);
  return acrossLines(kernel, lines, length);
}
