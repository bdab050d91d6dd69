// A filter that is a pass along each of some axes. Two neighbours share a kernel where that reads less.
import { LaneworkError } from '../../errors.js';
import { complex } from '../../expr/complex/parts.js';
import { constant, constantArray, pin } from '../../expr/leaves.js';
import { isComplex } from '../../expr/lift.js';
import { recipe, type Node, type Traits } from '../../expr/node.js';
import { cast } from '../../expr/promotion.js';
import { isFloat } from '../../tensor/dtype.js';
import { checkLimits, sizeOf } from '../../tensor/shape.js';
import { refuseBool } from './arguments.js';
import { periodOf, type Edge } from './edges.js';
import { filterPlanes, haloOf, heldAs, outlineOf } from './separable-kernel.js';
import type { Pass, Planes } from './separable-kernel.js';
import { inFixedPoint, isWide, MOST_TERMS, type Weights } from './sums.js';
import { stagedTile, unstagedSize, type Tile } from './tiles.js';

/** A correlation along one axis. Its first weight is for the element `start` along from the result's. */
export interface Filter extends Weights {
  readonly axis: number;
  readonly edge: Edge;
  readonly start: number;
}

/** Two kernels move each element four times, and one moves it once more than its tile reads it. */
const MOST_FUSED_READS = 3;
/** With fewer columns than this, lanes are better laid along the filtered axis. */
const FEW_COLUMNS = 32;
/** From this length, a box is cheaper to sum from shared runs. */
const LONG_BOX = 24;

export function checkWindow(operation: string, size: number, most: number): void {
  if (size <= most) return;
  const problem = `a window of ${size} elements is past the limit of ${most}.`;
  throw new LaneworkError('limit', `${operation}: ${problem} Shrink the array first.`);
}

/** An array in memory, for a kernel that reads each element many times. */
export const inMemory = (x: Node): Node => (x.kind === 'input' ? cast(x, x.dtype) : pin(x));

/** Adds up the weights that always meet equal elements, so no window is much over twice its axis. */
function shortened(pass: Filter, length: number): Filter {
  const period = periodOf(pass.edge, length);
  const [first, last] = [pass.start, pass.start + pass.weights.length - 1];
  const start = Math.max(first, period ? 1 - period : -length);
  const count = period ?? Math.min(last, length) - start + 1;
  if (count >= pass.weights.length) return pass;
  const weights = new Array<number>(count).fill(0);
  pass.weights.forEach((weight, i) => {
    const at = first + i - start;
    weights[period ? ((at % period) + period) % period : Math.min(Math.max(at, 0), count - 1)] +=
      weight;
  });
  return { ...pass, weights, start };
}

function passFor(operation: string, { shape, dtype }: Node, given: Filter): Pass {
  const filter = shortened({ ...given, ...inFixedPoint(given, dtype) }, shape[given.axis]);
  const { weights: values, ...rest } = filter;
  checkWindow(operation, values.length, MOST_TERMS);
  const table = constantArray({ values, shape: [values.length], dtype: 'float64' }, heldAs(dtype));
  const wide = isWide(filter, dtype);
  const isLongBox = !wide && values.length >= LONG_BOX && values.every((weight) => weight === 1);
  return { ...rest, table, isWide: wide, isLongBox };
}

/** The ways to see `x` for one pass: down its axis, and across it. */
function layoutsFor({ shape }: Node, pass: Pass): Planes[] {
  const [outer, length] = [sizeOf(shape.slice(0, pass.axis)), shape[pass.axis]];
  const channels = sizeOf(shape.slice(pass.axis + 1));
  return [
    { shape: [outer, length, channels], down: pass, channels: 1 },
    { shape: [1, outer, length * channels], across: pass, channels },
  ];
}

function tileFor({ dtype }: Node, planes: Planes, { side }: Traits): Tile {
  const [, rows, cols] = planes.shape;
  const passes = [planes.down, planes.across].flatMap((pass) => pass ?? []);
  return stagedTile(side, [rows, cols], {
    halo: haloOf(planes),
    copies: passes.length,
    layers: passes[0].isLongBox ? 2 : 1,
    weights: passes.reduce((count, { table }) => count + table.shape[0], 0),
    dtype,
  });
}

function onePass(x: Node, pass: Pass, cval: Node, traits: Traits): Node {
  const layouts = layoutsFor(x, pass);
  const tiles = layouts.map((planes) => tileFor(x, planes, traits));
  const best = Number(tiles[1].reads < tiles[0].reads);
  if (tiles[best].reads < pass.table.shape[0] * FEW_COLUMNS)
    return filterPlanes(x, layouts[best], cval, tiles[best].size, true);
  if (pass.isLongBox) return onePass(x, { ...pass, isLongBox: false }, cval, traits);
  const planes = layouts[Number(layouts[1].channels < FEW_COLUMNS)];
  const size = unstagedSize(traits.side, [planes.shape[1], planes.shape[2]]);
  return filterPlanes(inMemory(x), planes, cval, size, false);
}

function twoPasses(x: Node, [down, across]: Pass[], cval: Node, traits: Traits): Node | undefined {
  if (across?.axis !== down.axis + 1 || down.isLongBox || across.isLongBox) return undefined;
  const channels = sizeOf(x.shape.slice(across.axis + 1));
  const planes = { shape: layoutsFor(x, down)[0].shape, down, across, channels };
  const { size, reads } = tileFor(x, planes, traits);
  return reads <= MOST_FUSED_READS ? filterPlanes(x, planes, cval, size, true) : undefined;
}

function runPasses(x: Node, passes: Pass[], cval: Node, traits: Traits): Node {
  if (passes.length === 0) return x;
  const both = twoPasses(x, passes, cval, traits);
  const filtered = both ?? onePass(x, passes[0], cval, traits);
  return runPasses(filtered, passes.slice(both ? 2 : 1), cval, traits);
}

/** Each pass in turn. As in SciPy, each gives the dtype of `x`. */
export function separable(operation: string, x: Node, given: readonly Filter[], cval = 0): Node {
  if (isComplex(x)) {
    const [re, im] = x.inputs.map((part, i) => separable(operation, part, given, i ? 0 : cval));
    return complex(re, im);
  }
  refuseBool(operation, x);
  if (given.length === 0 || !(sizeOf(x.shape) > 0)) return x;
  checkLimits(operation, x.shape);
  const inOrder = [...given];
  // Passes commute unless they truncate or pad with a constant, and in this order more are fused.
  const isWhole = ({ weights, divisor }: Filter): boolean =>
    divisor === 1 && weights.every(Number.isInteger);
  if (cval === 0 && (isFloat(x.dtype) || given.every(isWhole)))
    inOrder.sort((a, b) => a.axis - b.axis);
  const passes = inOrder.map((filter) => passFor(operation, x, filter));
  const inputs = [cast(x, x.dtype), constant(cval, x.dtype), ...passes.map(({ table }) => table)];
  const name = `separable ${passes.map(outlineOf)}`;
  return recipe(name, x, inputs, ([source, fill, ...tables], traits) => {
    const planned = passes.map((pass, i) => ({ ...pass, table: tables[i] }));
    return runPasses(source, planned, fill, traits);
  });
}
