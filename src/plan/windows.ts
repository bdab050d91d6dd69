// Finds the inputs of a map that a GPU should read through workgroup memory: one that is transposed,
// whose lanes would each touch a sector of their own, and one that is read at several nearby shifts.
import { programOf, type Program } from '../ir/program.js';
import { input, load, scalarType, Value } from '../ir/value.js';
import { bytesPerElement } from '../tensor/dtype.js';
import { pick, range, sizeOf, type Shape } from '../tensor/shape.js';
import type { Slot, Staging } from './plan.js';
import { runsOf, Space, type Access } from './space.js';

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

function findWindows(shape: Shape, [rows, cols]: number[][], reads: readonly Access[]): Window[] {
  const windows: Window[] = [];
  for (const { view, index } of reads) {
    const { offset, strides, dynamic } = index;
    const steps: Pair = [strides[rows.at(-1)!] ?? 0, strides[cols.at(-1)!] ?? 0];
    if (!view || dynamic || steps[1] === 0 || runsOf(shape, cols, [index]).length > 1) continue;
    const slot = view.source as Slot;
    if (slot.length * bytesPerElement(slot.dtype) < LEAST.bytes) continue;
    const near = windows.find(
      (window) =>
        window.slot === slot && `${window.strides}` === `${strides}` && shiftTo(offset, window),
    );
    if (near) near.shifts.set(offset, shiftTo(offset, near)!);
    else windows.push({ slot, offset, strides, steps, shifts: new Map([[offset, [0, 0]]]) });
  }
  return windows.filter((window) => isTransposed(window) || window.shifts.size >= LEAST_SHIFTS);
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
function fillOf(window: Window, planes: Space): Program {
  const { slot, strides, steps, shifts } = window;
  const { step } = planes;
  const [[top, left]] = boundsOf([...shifts.values()]);
  const offset = window.offset + top * steps[0] + left * steps[1];
  const corner = planes.addressIn(slot, { offset, strides }, true);
  const address = [input(0, 'i32'), new Value('col', 'i32')]
    .reduce((sum, along, i) => sum.add(along.mul(step.word(steps[i]))), corner)
    // The corners of a halo may lie outside the array. Nothing reads them.
    .max(0)
    .min(step.word(slot.length - 1));
  const type = scalarType(slot.dtype === 'bool' ? 'int32' : slot.dtype);
  const value = load({ binding: step.bind(slot), kind: 'indexed', address }, type);
  return programOf([value.bitcast('u32')]);
}

/** Sends those of `reads` that are worth it through windows, for every later load in `space`. */
export function openWindows(space: Space, reads: readonly Access[]): Staging | undefined {
  const { shape, rowAxes, colAxes, cols } = space;
  const found = findWindows(shape, [[...rowAxes], [...colAxes]], reads);
  // A plane is as many of the last row axes as every window can walk as one.
  const down = runsOf(shape, rowAxes, found).at(-1) ?? [];
  const height = sizeOf(pick(shape, down));
  if (found.length === 0 || height * cols < LEAST.plane) return undefined;

  const halos = found.map(({ shifts }) => haloOf([...shifts.values()]));
  const [, [haloRows, haloCols]] = boundsOf(halos);
  const wanted = found.some(isTransposed) ? 32 : haloRows > 0 ? 64 : TILE_ELEMENTS;
  const [tileRows, tileCols] = tileOf(height, cols, wanted);
  const pitch = (tileCols + haloCols) | 1;
  const windowWords = (tileRows + haloRows) * pitch;
  const windows = found.slice(0, Math.floor(MOST_WORDS / windowWords));
  if (windows.length === 0) return undefined;

  space.cellOf = (view, { offset, strides, dynamic }) => {
    const at = windows.findIndex(
      (w) => w.slot === view.source && `${w.strides}` === `${strides}` && w.shifts.has(offset),
    );
    if (at < 0 || dynamic) return undefined;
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
    fills: windows.map((window) => fillOf(window, planes)),
  };
}
