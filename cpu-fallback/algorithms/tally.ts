// Histograms and scatters. Each chunk has a private table. An update must wait for the last one to
// the same bin, so the upper three lanes also have a copy each in scratch, added in at the end.
import type { Monoid } from '../../src/ir/monoid.js';
import { isFloatType } from '../../src/ir/value.js';
import type { StepOf } from '../../src/plan/plan.js';
import { CACHE_LINE, SCRATCH_BYTES } from '../../src/schedule/cpu-geometry.js';
import type { Group, KernelCode } from '../codegen/kernel-code.js';
import { loadRun, pickWords, storeLane, storeRun, wordsOf, type Lanes } from '../codegen/lanes.js';
import { MonoidCode, type State } from '../codegen/monoid-code.js';
import { ProgramCode } from '../codegen/program-code.js';
import {
  f32,
  f32x4,
  f64,
  f64x2,
  i32,
  i32x4,
  select,
  v128,
  type Code,
} from '../wasm/instructions.js';
import { eachBlock, eachPiece } from './pieces.js';

/** Four of these fit the first-level cache. */
const SMALL_TABLE_BYTES = 8192;
/** A block uses the copies of a larger table only if the one before it ended on equal bins. */
const BLOCK = 1024;
/** With fewer updates to a bin, the copies cost more to clear and to add than they save. */
const LEAST_UPDATES = 16;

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
  const { f, sizes, scratch } = kernel;
  const source = new ProgramCode(kernel, step.source);
  const monoid = new MonoidCode(kernel, step.monoid);
  const [identity] = monoid.identity;
  const { dtype, size, at } = kernel.buffers[step.output];
  const rowBytes = size * (step.source.results.length - 1);
  const tableBytes = f.int(i32.mul(sizes.bins, size));
  const pitch = f.int(i32.add(tableBytes, CACHE_LINE));
  const copies = [0, 1, 2].map((i) => f.int(i32.add(scratch, i32.mul(pitch, i))));

  eachPiece(kernel, ({ number, segment, start, end }) => {
    const table = f.int(at(i32.mul(number, sizes.bins)));
    f.forRange(0, tableBytes, size, (bin) =>
      f.emit(storeLane(size, i32.add(table, bin), identity, 0)),
    );
    const hasCopies = f.int(
      i32.and(
        i32.le(sizes.bins, i32.divU(i32.sub(end, start), LEAST_UPDATES)),
        i32.le(tableBytes, SCRATCH_BYTES / 4),
      ),
    );
    f.if(hasCopies, () =>
      f.forRange(scratch, i32.add(copies[2], tableBytes), 4 * size, (address) =>
        f.emit(storeRun(size, address, identity)),
      ),
    );

    const latest = f.vector(i32x4.of(0, 1, 2, 3));
    source.enterRow(segment);
    eachBlock(kernel, { start, end }, BLOCK, (from, to) => {
      const meet = v128.anyTrue(i32x4.eq(latest, pickWords(latest, latest, [1, 2, 3, 0])));
      const isApart = f.int(
        i32.and(hasCopies, i32.or(meet, i32.le(tableBytes, SMALL_TABLE_BYTES))),
      );
      const tables = [table, ...copies.map((copy) => f.int(select(copy, table, isApart)))];
      const add = (group: Group, [[bins], ...columns]: State): void => {
        f.set(latest, bins);
        kernel.eachLane(group, (lane) => {
          const row = f.int(i32.add(tables[lane], i32.mul(wordsOf(bins)[lane], rowBytes)));
          columns.forEach((values, i) => f.emit(update(step.monoid, row, i * size, values, lane)));
        });
      };
      kernel.eachGroups(
        from,
        to,
        (groups) => source.together(groups).forEach((state, i) => add(groups[i], state)),
        source.weight <= 40 ? 2 : 1,
      );
    });

    f.if(hasCopies, () =>
      kernel.eachGroup(0, sizes.bins, (group) => {
        const offset = f.int(i32.mul(group.col, size));
        const [total] = copies
          .map((copy): State => kernel.toLocals([loadRun(dtype, i32.add(copy, offset))]))
          .reduce((a, b) => monoid.combine(a, b));
        kernel.eachLane(group, (lane) =>
          f.emit(update(step.monoid, i32.add(table, offset), lane * size, total, lane)),
        );
      }),
    );
  });
}
