// Histograms, and the stable scatter pass of a radix sort. Each chunk has a private table.
import type { Monoid } from '../../src/ir/monoid.js';
import { isFloatType } from '../../src/ir/value.js';
import type { StepOf } from '../../src/plan/plan.js';
import type { KernelCode } from '../codegen/kernel-code.js';
import { storeLane, type Lanes } from '../codegen/lanes.js';
import { MonoidCode } from '../codegen/monoid-code.js';
import { ProgramCode } from '../codegen/program-code.js';
import {
  f32,
  f32x4,
  f64,
  f64x2,
  i32,
  i32x4,
  i64x2,
  select,
  type Code,
} from '../wasm/instructions.js';
import { eachPiece } from './pieces.js';

/** Combines one lane into the bin at `address` + `offset`. */
function update(
  { name, types: [type] }: Monoid,
  address: Code,
  offset: number,
  lanes: Lanes,
  lane: number,
): Code {
  const operation = name === 'sum' ? 'add' : (name as 'min' | 'max');
  if (isFloatType(type)) {
    const float = type === 'f32' ? f32 : f64;
    const value =
      type === 'f32' ? f32x4.lane(lanes[0], lane) : f64x2.lane(lanes[lane >> 1], lane % 2);
    return float.store(address, float[operation](float.load(address, offset), value), offset);
  }
  const [old, value] = [i32.load(address, offset), i32x4.lane(lanes[0], lane)];
  if (operation === 'add') return i32.store(address, i32.add(old, value), offset);
  const beats = i32[`${operation === 'min' ? 'lt' : 'gt'}${type === 'u32' ? 'U' : ''}`];
  return i32.store(address, select(value, old, beats(value, old)), offset);
}

export function tally(kernel: KernelCode, step: StepOf<'tally'>): void {
  const { f, sizes } = kernel;
  const source = new ProgramCode(kernel, step.source);
  const [identity] = new MonoidCode(kernel, step.monoid).identity;
  const { size, at } = kernel.buffers[step.output];
  eachPiece(kernel, (piece) => {
    const table = f.int(at(i32.mul(piece.number, sizes.bins)));
    const binAt = (bin: Code): Code => i32.add(table, i32.mul(bin, size));
    f.forRange(0, sizes.bins, 1, (bin) => f.emit(storeLane(size, binAt(bin), identity, 0)));
    source.enterRow(piece.segment);
    kernel.eachGroup(piece.start, piece.end, (group) => {
      const [[bins], ...columns] = source.at(group);
      kernel.eachLane(group, (lane) => {
        const row = f.int(binAt(i32.mul(i64x2.word(bins, lane), columns.length)));
        columns.forEach((values, i) => f.emit(update(step.monoid, row, i * size, values, lane)));
      });
    });
  });
}

export function distribute(kernel: KernelCode, step: StepOf<'distribute'>): void {
  const { f, sizes, buffers, scratch } = kernel;
  const source = new ProgramCode(kernel, step.source);
  const cursorOf = (bin: Code): Code => i32.add(scratch, i32.shl(bin, 2));
  eachPiece(kernel, ({ segment, chunk, start, end }) => {
    f.forRange(0, step.bins, 1, (bin) => {
      const entry = i32.add(
        i32.mul(i32.add(i32.mul(segment, step.bins), bin), sizes.chunks),
        chunk,
      );
      const offset = i32.load(buffers[step.offsets].at(entry));
      f.emit(i32.store(cursorOf(bin), i32.add(offset, i32.mul(segment, sizes.length))));
    });
    source.enterRow(segment);
    kernel.eachGroup(start, end, (group) => {
      const [[digits], ...payloads] = source.at(group);
      kernel.eachLane(group, (lane) => {
        const cursor = f.int(cursorOf(i32x4.lane(digits, lane)));
        const position = f.int(i32.load(cursor));
        f.emit(i32.store(cursor, i32.add(position, 1)));
        payloads.forEach((payload, i) => {
          const { size, at } = buffers[step.outputs[i]];
          f.emit(storeLane(size, at(position), payload, lane));
        });
      });
    });
  });
}
