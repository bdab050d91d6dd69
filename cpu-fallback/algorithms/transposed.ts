// An array that is contiguous down a map's columns is read a tile at a time, in whole cache lines,
// and turned in scratch. The map then finds it contiguous along its rows, as any other.
import { programOf, simplify, type Program } from '../../src/ir/program.js';
import { literal, load, locationOf, type Location, type Value } from '../../src/ir/value.js';
import type { StepOf } from '../../src/plan/plan.js';
import { CACHE_LINE, SCRATCH_BYTES, TURNED_TILE } from '../../src/schedule/cpu-geometry.js';
import type { Buffer, KernelCode } from '../codegen/kernel-code.js';
import { LANES, loadRun, storeRun, transposed } from '../codegen/lanes.js';
import { ONE_LANE, ProgramCode } from '../codegen/program-code.js';
import type { Local } from '../wasm/function.js';
import { i32, i32x4, minU, type Code, type Term } from '../wasm/instructions.js';

/** Of any dtype, with room for the rows that a last block of four spills into. */
const TILE_BYTES = (TURNED_TILE + 4) * (8 * TURNED_TILE + CACHE_LINE);
const MOST_TILES = Math.floor(SCRATCH_BYTES / TILE_BYTES);

interface Tile {
  readonly source: Location;
  /** Its base moves, so that it holds the current row at the map's own columns. */
  readonly buffer: Buffer;
  /** From row to row. A spare cache line keeps the rows in different cache sets. */
  readonly pitch: Local;
}

type Range = readonly [start: Local, end: Local];

export class TransposedTiles {
  /** The step's body, reading from the tiles. */
  readonly program: Program;
  private readonly tiles: Tile[] = [];

  constructor(
    private readonly kernel: KernelCode,
    { body, transposed }: StepOf<'map'>,
  ) {
    const { f, sizes, buffers } = kernel;
    const { tiles } = this;
    const fromTile = (value: Value): Value => {
      const source = locationOf(value);
      const isTurned = value.op === 'load' && source.stride && transposed!.includes(source.binding);
      if (!isTurned || value.checks || value.loops || tiles.length === MOST_TILES) return value;
      const buffer = kernel.bufferAt(f.int(0), value.type === 'f64' ? 'float64' : 'int32');
      tiles.push({
        source,
        buffer,
        pitch: f.int(i32.add(i32.mul(sizes.width, buffer.size), CACHE_LINE)),
      });
      const binding = buffers.push(buffer) - 1;
      return load({ binding, kind: 'unit', address: literal(0, 'i32') }, value.type);
    };
    this.program = transposed ? simplify(body, fromTile) : body;
  }

  fill([top, bottom]: Range, columns: Range): void {
    const { f, scratch } = this.kernel;
    this.tiles.forEach((tile, i) => {
      const { source, buffer, pitch } = tile;
      const place = new ProgramCode(this.kernel, programOf([source.address, source.stride!]));
      const placeOf = (row: Term): Local[] =>
        place
          .enterRow(row)
          .at(ONE_LANE)
          .map(([lanes]) => f.int(i32x4.lane(lanes, 0)));
      const start = i32.add(scratch, i * TILE_BYTES);
      f.set(buffer.base, i32.sub(start, i32.mul(columns[0], buffer.size)));

      // A tile may cross from one plane to the next, so its rows go in runs that are contiguous.
      const row = f.int(top);
      f.while(i32.lt(row, bottom), () => {
        const [origin, stride] = placeOf(row);
        const count = f.int(0);
        f.repeat(() => {
          f.advance(count, 1);
          const [next] = placeOf(minU(i32.add(row, count), i32.sub(bottom, 1)));
          return i32.eq(i32.sub(next, origin), count);
        });
        this.turn(tile, origin, stride, count, columns, i32.mul(i32.sub(row, top), pitch));
        f.advance(row, count);
      });
    });
  }

  nextRow(): void {
    for (const { buffer, pitch } of this.tiles) this.kernel.f.advance(buffer.base, pitch);
  }

  /** Copies `count` rows, in blocks of four by four, to the tile's rows from byte `offset` on. */
  private turn(
    { source, buffer, pitch }: Tile,
    origin: Local,
    stride: Local,
    count: Local,
    [left, right]: Range,
    offset: Code,
  ): void {
    const { f, buffers } = this.kernel;
    const { dtype, size, at } = buffers[source.binding];
    f.forRange(left, right, 4, (col) => {
      const columns = LANES.map((lane) => minU(i32.add(col, lane), i32.sub(right, 1))).map((each) =>
        f.int(at(i32.add(origin, i32.mul(each, stride)))),
      );
      const target = f.int(i32.add(buffer.at(col), offset));
      f.forRange(0, i32.mul(count, size), 4 * size, (down) => {
        const block = columns.map((column) => loadRun(dtype, i32.add(column, down)));
        for (const row of transposed(f, this.kernel.toLocals(block))) {
          f.emit(storeRun(buffer.size, target, row));
          f.advance(target, pitch);
        }
      });
    });
  }
}
