// Filters down the rows of a tile, across them, or both. Lanes lie along width times channels.
import type { Node } from '../../expr/node.js';
import { castValue } from '../../expr/promotion.js';
import { reshape } from '../../expr/ops/views.js';
import { phased } from '../../extension/phased.js';
import { scalarType, select, type Value } from '../../ir/value.js';
import type { LocalDType } from '../../plan/phased/phases.js';
import type { PhaseWriter, Readable } from '../../plan/phased/writer.js';
import { isFloat, type DType } from '../../tensor/dtype.js';
import { eachWithSides, isWithin, onAxis, type Edge } from './edges.js';
import { foldInBlocks, foldUnrolled, sumFor } from './sums.js';
import { placeTile, type Placed, type Size } from './tiles.js';

/** A correlation along one axis, with weights that are in an array. */
export interface Pass {
  readonly axis: number;
  readonly edge: Edge;
  /** The first weight is for the element this far along from the result's. */
  readonly start: number;
  readonly table: Node;
  readonly divisor: number;
  /** Its sum needs two words. */
  readonly isWide: boolean;
  /** Its weights are many and all 1. It then needs a kernel of its own, which holds its tile twice. */
  readonly isLongBox: boolean;
}

/** An array as planes of rows, and what is done to each plane. */
export interface Planes {
  readonly shape: readonly [planes: number, rows: number, cols: number];
  readonly down?: Pass;
  /** It comes second, and its elements are `channels` columns apart. */
  readonly across?: Pass;
  readonly channels: number;
}

type Reader = (row: Value, col: Value) => Value;

export const heldAs = (dtype: DType): LocalDType =>
  (isFloat(dtype) ? dtype : 'int32') as LocalDType;

const reachOf = (pass?: Pass): number => (pass ? pass.table.shape[0] - 1 : 0);

/** All of a pass but its weights, so that new ones need no new plan. */
export const outlineOf = (pass?: Pass): string => JSON.stringify({ ...pass, table: undefined });

export const haloOf = ({ down, across, channels }: Planes): Size => [
  reachOf(down),
  reachOf(across) * channels,
];

/** One unit's tile. Rows and columns are counted from the corner of its halo. */
class TileWriter {
  private readonly tile: Placed;
  private readonly haloCorner: Value[];
  private readonly lengths: Value[];
  private readonly halo: Size;

  constructor(
    private readonly kernel: PhaseWriter,
    private readonly planes: Planes,
    size: Size,
    private readonly dtype: DType,
  ) {
    const { shape, down, across, channels } = planes;
    const starts = [down?.start ?? 0, (across?.start ?? 0) * channels];
    this.tile = placeTile(kernel, shape[0], [shape[1], shape[2]], size);
    this.halo = haloOf(planes);
    this.lengths = shape.slice(1).map((length) => kernel.size(length));
    this.haloCorner = this.tile.corner.map((at, i) => at.add(kernel.size(starts[i])));
  }

  write(isStaged: boolean): void {
    const { kernel, planes, dtype } = this;
    const { plane, corner } = this.tile;
    const { down, across } = planes;
    const tables = kernel.inputs.slice(2).map((table) => (isStaged ? this.copied(table) : table));
    const source: Reader = isStaged ? this.staged() : (row, col) => this.load(row, col, true);
    const first = down ? this.filtered(source, down, 0, tables[0]) : source;
    // It is the first pass's result that a constant pads for the second.
    const padded: Reader = (row, col) => this.orFill(first(row, col), across, 1, col);
    const between = down && across ? this.stored([0, this.halo[1]], padded) : first;
    const read = across ? this.filtered(between, across, 1, tables.at(-1)!) : first;
    kernel.each(this.extent(0), this.extent(1), (row, col) => {
      const at = [plane, corner[0].add(row), corner[1].add(col)];
      kernel.outputs[0]!.set(at, read(row, col).convert(scalarType(dtype)));
    });
  }

  private extent(axis: number, halo = 0): [Value, number] {
    const [count, most] = this.tile.extents[axis];
    return [count.add(this.kernel.size(halo)), most + halo];
  }

  private held(value: Value): Value {
    return value.convert(scalarType(heldAs(this.dtype)));
  }

  /** `value`, or the constant where `at` is past an end of an axis that has one. */
  private orFill(value: Value, pass: Pass | undefined, axis: number, at: Value): Value {
    if (pass?.edge !== 'constant') return value;
    const isInside = isWithin(this.haloCorner[axis].add(at), this.lengths[axis]);
    return select(isInside, value, this.held(this.kernel.inputs[1].at()));
  }

  private load(row: Value, col: Value, isAtSide: boolean): Value {
    const { kernel, haloCorner } = this;
    const { shape, down, across, channels } = this.planes;
    let [y, x] = [haloCorner[0].add(row), haloCorner[1].add(col)];
    if (down) y = onAxis(kernel, y, down.edge, shape[1], reachOf(down));
    if (across && isAtSide) {
      // Only what is not negative can be divided.
      const reach = reachOf(across);
      const [pixel, channel] = kernel.divide(x.add(kernel.size(reach * channels)), channels);
      const unfolded = pixel.sub(kernel.size(reach));
      const folded = onAxis(kernel, unfolded, across.edge, shape[2] / channels, reach);
      x = folded.mul(kernel.size(channels)).add(channel);
    }
    const value = this.orFill(this.held(kernel.inputs[0].at(this.tile.plane, y, x)), down, 0, row);
    return isAtSide ? this.orFill(value, across, 1, col) : value;
  }

  private copied(weights: Readable): Readable {
    const copy = this.kernel.local(heldAs(this.dtype), weights.shape);
    this.kernel.each(1, weights.shape[0], (_, tap) => copy.set([tap], weights.at(tap)));
    return copy;
  }

  private staged(): Reader {
    const { kernel, halo } = this;
    const [rows, cols] = halo.map((length, axis) => this.extent(axis, length));
    const tile = kernel.local(heldAs(this.dtype), [rows[1], cols[1]]);
    const copy = (row: Value, col: Value, isAtSide = false): void =>
      tile.set([row, col], this.load(row, col, isAtSide));
    const inside = [this.haloCorner[1].neg(), this.lengths[1].sub(this.haloCorner[1])];
    if (this.planes.across) eachWithSides(kernel, rows, cols, inside, copy);
    else kernel.each(rows, cols, copy);
    return tile.at;
  }

  private stored(halo: readonly number[], read: Reader): Reader {
    const [rows, cols] = halo.map((length, axis) => this.extent(axis, length));
    const tile = this.kernel.local(heldAs(this.dtype), [rows[1], cols[1]]);
    this.kernel.each(rows, cols, (row, col) => tile.set([row, col], read(row, col)));
    return tile.at;
  }

  private filtered(read: Reader, pass: Pass, axis: number, weights: Readable): Reader {
    const { kernel, dtype } = this;
    const [count] = weights.shape;
    const sum = sumFor(kernel, dtype, pass.divisor, pass.isWide);
    const spacing = axis === 0 ? 1 : this.planes.channels;
    const step = kernel.size(spacing);
    const ahead = (from: Reader, row: Value, col: Value, by: Value): Value =>
      axis === 0 ? from(row.add(by), col) : from(row, col.add(by.mul(step)));
    const total = (state: readonly Value[]): Value => this.held(castValue(sum.total(state), dtype));
    if (!pass.isLongBox) {
      const summed = isFloat(dtype) ? foldInBlocks : foldUnrolled;
      return (row, col) =>
        total(
          summed(kernel, count, sum.zero, (sofar, tap) =>
            sum.add(sofar, ahead(read, row, col, tap), weights.at(tap)),
          ),
        );
    }

    // The sums of short runs are shared by many boxes, so each takes about twice the root of its length.
    const added = (terms: number, start: Value, term: (i: Value) => Value): Value =>
      foldUnrolled(kernel, terms, [start], ([sofar], i) => [sofar.add(term(i))])[0];
    const run = Math.round(Math.sqrt(count));
    const halo = [0, 0].with(axis, (count - run) * spacing);
    const runs = this.stored(halo, (row, col) =>
      added(run, sum.zero[0], (i) => ahead(read, row, col, i)),
    );
    const [length, covered] = [run, count - (count % run)].map((number) => kernel.size(number));
    return (row, col) => {
      const rest = added(count % run, sum.zero[0], (i) => ahead(read, row, col, i.add(covered)));
      return total([
        added(Math.floor(count / run), rest, (i) => ahead(runs, row, col, i.mul(length))),
      ]);
    };
  }
}

/** Two passes need a staged tile. One that is not staged reads `x` for each weight. */
export function filterPlanes(
  x: Node,
  planes: Planes,
  cval: Node,
  size: Size,
  isStaged: boolean,
): Node {
  const { shape, down, across, channels } = planes;
  const { dtype } = x;
  const tables = [down, across].flatMap((pass) => pass?.table ?? []);
  const [result] = phased({
    name: 'separable filter',
    settings: [outlineOf(down), outlineOf(across), channels, size, isStaged],
    inputs: [reshape(x, shape), cval, ...tables],
    results: [{ shape, dtype }],
    copies: 2,
    foldWork: 2 * size[0] * size[1] * (reachOf(down) + reachOf(across)),
    write: (kernel) => new TileWriter(kernel, planes, size, dtype).write(isStaged),
  });
  return reshape(result, x.shape);
}
