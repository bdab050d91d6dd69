// Finds the inputs of a map that a GPU should read through workgroup memory: one that is transposed,
// whose lanes would each touch a sector of their own, and one that is read at several nearby shifts.
import { foldIndex } from '../ir/math/boundary.js';
import { programOf, type Program } from '../ir/program.js';
import { input, load, scalarType, Value } from '../ir/value.js';
import { bytesPerElement } from '../tensor/dtype.js';
import { pick, range, sizeOf } from '../tensor/shape.js';
import type { Slot, Staging } from './plan.js';
import { runsOf, Space, type Access, type Fold, type Index } from './space.js';

const TILE_ELEMENTS = 1024;
/** What any device's workgroup memory holds, with a little to spare. */
const MOST_WORDS = 3840;
const MOST_HALO = 8;
/** Fewer shifts than this cost less through the cache. */
const LEAST_SHIFTS = 3;
/** A smaller plane leaves most of a workgroup idle, and a smaller array is a table. */
const LEAST = { plane: 256, bytes: 4097 };

type Pair = [rows: number, cols: number];

/** Reads of one array with the same strides, and the shift of each from the first. */
interface Window {
  readonly slot: Slot;
  readonly offset: number;
  readonly strides: readonly number[];
  /** The strides along the tile's rows and columns. */
  readonly steps: Pair;
  /** By offset. */
  readonly shifts: Map<number, Pair>;
  readonly reads: Read[];
}

/** A read as it would be with no edges, and what folds it along the tile's rows and columns. */
interface Read extends Index {
  readonly edges: readonly (Fold | undefined)[];
}

/** The two axes of a tile. A step with no rows has only the second. */
const axesOf = ({ rowAxes, colAxes }: Space): number[] => [rowAxes.at(-1)!, colAxes.at(-1)!];

function readOf(space: Space, index: Index): Read | undefined {
  const { folds = [], dynamic } = index;
  const isAlong = ({ unfolded }: Fold, axis: number): boolean =>
    unfolded.strides.every((stride, i) => stride === Number(i === axis));
  const edges = axesOf(space).map((axis) => folds.find((fold) => isAlong(fold, axis)));
  if ((dynamic && !index.folds) || folds.some((fold) => !edges.includes(fold))) return undefined;
  const terms = [{ offset: index.offset, strides: index.strides }, ...folds.map((f) => f.unfolded)];
  return { ...space.combine(terms, [1, ...folds.map(({ weight }) => weight)]), edges };
}

/** The fold along a tile's axis `i`, if any read has one, and its coordinate where the shift is 0. */
function edgeOf({ reads, shifts }: Window, i: number): (Fold & { start: number }) | undefined {
  const read = reads.find(({ edges }) => edges[i]);
  const fold = read?.edges[i];
  return fold && { ...fold, start: fold.unfolded.offset - shifts.get(read.offset)![i] };
}

/** Whether one rule for the edges serves all the reads. One with no fold must stay clear of them. */
function agreesOnEdges(window: Window, space: Space): boolean {
  return axesOf(space).every((axis, i) => {
    const edge = edgeOf(window, i);
    return (
      !edge ||
      window.reads.every(({ offset, edges: { [i]: own } }) => {
        const start = edge.start + window.shifts.get(offset)![i];
        if (!own) return start >= 0 && start + space.shape[axis] <= edge.length;
        const isAlike = own.boundary === edge.boundary && own.length === edge.length;
        return isAlike && own.weight === edge.weight && own.unfolded.offset === start;
      })
    );
  });
}

const isTransposed = ({ steps }: Window): boolean =>
  steps[0] !== 0 && Math.abs(steps[0]) < Math.abs(steps[1]);

/** The least and the greatest shift along each axis. */
const boundsOf = (shifts: Pair[]): Pair[] =>
  [Math.min, Math.max].map(
    (extreme) => [0, 1].map((i) => extreme(...shifts.map((s) => s[i]))) as Pair,
  );

const haloOf = (shifts: Pair[]): Pair => {
  const [least, most] = boundsOf(shifts);
  return [most[0] - least[0], most[1] - least[1]];
};

/** The shortest shift that reaches `offset` and keeps the window's halo small. */
function shiftTo(offset: number, window: Window): Pair | undefined {
  const [down, across] = window.steps;
  return range(2 * MOST_HALO + 1)
    .map((i): Pair => [i - MOST_HALO, (offset - window.offset - (i - MOST_HALO) * down) / across])
    .filter((shift) => Number.isInteger(shift[1]))
    .filter((shift) => Math.max(...haloOf([...window.shifts.values(), shift])) <= MOST_HALO)
    .sort((a, b) => Math.hypot(...a) - Math.hypot(...b))[0];
}

function findWindows(space: Space, reads: readonly Access[]): Window[] {
  const windows: Window[] = [];
  for (const { view, index } of reads) {
    const read = readOf(space, index);
    if (!view || !read) continue;
    const { offset, strides } = read;
    const steps = axesOf(space).map((axis) => strides[axis] ?? 0) as Pair;
    if (steps[1] === 0 || runsOf(space.shape, space.colAxes, [read]).length > 1) continue;
    const slot = view.source as Slot;
    if (slot.length * bytesPerElement(slot.dtype) < LEAST.bytes) continue;
    const near = windows.find(
      (window) =>
        window.slot === slot && `${window.strides}` === `${strides}` && shiftTo(offset, window),
    );
    near?.shifts.set(offset, near.shifts.get(offset) ?? shiftTo(offset, near)!);
    if (near) near.reads.push(read);
    else
      windows.push({
        slot,
        offset,
        strides,
        steps,
        shifts: new Map([[offset, [0, 0]]]),
        reads: [read],
      });
  }
  return windows.filter(
    (window) =>
      (isTransposed(window) || window.shifts.size >= LEAST_SHIFTS) && agreesOnEdges(window, space),
  );
}

/** About TILE_ELEMENTS, `wanted` columns wide if the plane allows, with sides that are whole warps. */
function tileOf(height: number, cols: number, wanted: number): Pair {
  const beside = (side: number): number => {
    const most = Math.floor(TILE_ELEMENTS / side);
    return most < 32 ? most : most - (most % 32);
  };
  const tileRows = Math.min(height, beside(Math.min(cols, wanted)));
  return [tileRows, Math.min(cols, Math.max(wanted, beside(tileRows)))];
}

/** A window's value at (row = plane, input 0 = row of the plane, col). */
function fillOf(window: Window, planes: Space, sides: Pair): Program {
  const { slot, strides, steps, shifts } = window;
  const { step } = planes;
  const [least, most] = boundsOf([...shifts.values()]);
  const offset = window.offset + least[0] * steps[0] + least[1] * steps[1];
  const corner = planes.addressIn(slot, { offset, strides }, true);
  const distance = (along: Value, i: number): Value => {
    const straight = along.mul(step.word(steps[i]));
    const edge = edgeOf(window, i);
    if (!edge) return straight;
    const reach = [edge.start + least[i], edge.start + most[i] + sides[i] - 1];
    const at = along.add(step.word(reach[0]));
    const folded = foldIndex(at, edge.boundary, edge.length, reach, step.word.bind(step));
    return straight.add(folded.sub(at).mul(step.word(edge.weight)));
  };
  const address = [input(0, 'i32'), new Value('col', 'i32')]
    .reduce((sum, along, i) => sum.add(distance(along, i)), corner)
    // The corners of a halo may lie outside the array. Nothing reads them.
    .max(0)
    .min(step.word(slot.length - 1));
  const type = scalarType(slot.dtype === 'bool' ? 'int32' : slot.dtype);
  const value = load({ binding: step.bind(slot), kind: 'indexed', address }, type);
  return programOf([value.bitcast('u32')]);
}

/** Sends those of `reads` that are worth it through windows, for every later load in `space`. */
export function openWindows(space: Space, reads: readonly Access[]): Staging | undefined {
  const { shape, rowAxes, cols } = space;
  const found = findWindows(space, reads);
  // A plane is as many of the last row axes as every window can walk as one.
  const edges = found.flatMap((window) => edgeOf(window, 0)?.unfolded ?? []);
  const down = runsOf(shape, rowAxes, [...found, ...edges]).at(-1) ?? [];
  const height = sizeOf(pick(shape, down));
  if (found.length === 0 || height * cols < LEAST.plane) return undefined;

  const halos = found.map(({ shifts }) => haloOf([...shifts.values()]));
  const [, [haloRows, haloCols]] = boundsOf(halos);
  // A halo costs a sector at each end of a row, however few bytes of it are used.
  const wide = found.every(({ slot }) => bytesPerElement(slot.dtype) === 1) ? 128 : 64;
  const wanted = found.some(isTransposed) ? 32 : haloRows > 0 ? wide : TILE_ELEMENTS;
  const [tileRows, tileCols] = tileOf(height, cols, wanted);
  const pitch = (tileCols + haloCols) | 1;
  const windowWords = (tileRows + haloRows) * pitch;
  const windows = found.slice(0, Math.floor(MOST_WORDS / windowWords));
  if (windows.length === 0) return undefined;

  space.cellOf = (view, index) => {
    const read = readOf(space, index);
    if (!read) return undefined;
    const { offset, strides } = read;
    const at = windows.findIndex(
      (w) => w.slot === view.source && `${w.strides}` === `${strides}` && w.shifts.has(offset),
    );
    if (at < 0) return undefined;
    const { shifts } = windows[at];
    const [[row, col], [[top, left]]] = [shifts.get(offset)!, boundsOf([...shifts.values()])];
    return at * windowWords + (row - top) * pitch + col - left;
  };
  const planes = new Space(space.step, shape, rowAxes.slice(0, rowAxes.length - down.length), []);
  return {
    tiling: {
      sizes: { height, tileRows, tileCols, haloRows, haloCols, pitch, windowWords },
      downward: windows.map(isTransposed),
    },
    fills: windows.map((window) => fillOf(window, planes, [height, cols])),
  };
}
