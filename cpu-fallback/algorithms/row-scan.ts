// Scans a piece of a row. Short runs are summed from zero and only then added to what came
// before, so small terms are not lost against a large total.
// A float sum is monotone, in the terms of src/plan/scans.ts. Lanes, groups and blocks are nested:
// each adds its own sums to the very value that the one before it ended on. The chunks of a row are
// bounded, so their totals may be summed in any order that keeps within ROUNDINGS.
import { twoSum } from '../../src/ir/math/float.js';
import { isMonotone } from '../../src/ir/monoid.js';
import { locationsOf } from '../../src/ir/program.js';
import { input, select, type Value } from '../../src/ir/value.js';
import type { StepOf } from '../../src/plan/plan.js';
import type { Group, KernelCode } from '../codegen/kernel-code.js';
import type { Lanes } from '../codegen/lanes.js';
import { MonoidCode, type State } from '../codegen/monoid-code.js';
import { ONE_LANE, ProgramCode } from '../codegen/program-code.js';
import type { Local } from '../wasm/function.js';
import { i32, i32x4, minU, type Code } from '../wasm/instructions.js';
import { eachBlock, type Piece } from './pieces.js';

/** The columns of a block. Longer turns overlap less of the other work's wait for memory. */
const BLOCK = 256;
/** A term passes through under 300 additions on its way to a result, or to its chunk's total. */
const ROUNDINGS = 1024;

export const compute = (kernel: KernelCode, results: Value[], inputs: State): State =>
  new ProgramCode(kernel, { results, stores: [] }).at(ONE_LANE, inputs);

/** A sum, and what it lost in rounding, which is too little to move it. */
export function splitSum(a: Value, b: Value): Value[] {
  const [sum, error] = twoSum(a, b);
  return [sum, select(error.isNan(), 0, error)];
}

/** A result cannot pass its chunk's `end` while the terms still to come are worth more than this. */
function marginOf(start: Value, end: Value, total: Value): Value {
  const overshoot = start.sub(end).add(total).atLeast(0);
  return overshoot.mul(2).add(total.mul(ROUNDINGS * 2 ** (total.type === 'f32' ? -24 : -53)));
}

/**
 * Searches a chunk backwards, usually for a few elements. Gives the column from which its sums might
 * pass `end`, and the one from which they must equal it. It stops short of a negative term.
 */
function findTail(
  kernel: KernelCode,
  step: StepOf<'scan' | 'chained-scan'>,
  source: ProgramCode,
  piece: Piece,
  carried: State,
): Local[] {
  const { f } = kernel;
  const monoid = new MonoidCode(kernel, step.monoid);
  const [x, y, z] = [0, 1, 2].map((i) => input(i, step.monoid.types[0]));
  const [, end] = carried;
  const margin = compute(kernel, [marginOf(x, y, z)], carried);
  const lanesWhere = (test: Value, inputs: State): Code =>
    i32x4.bitmask(compute(kernel, [test], inputs)[0][0]);

  const [near, zeros] = [f.int(piece.end), f.int(piece.end)];
  const rest = monoid.newAccumulator();
  f.block((stop) => {
    // A last chunk's end is NaN, so only whole groups are searched.
    f.if(lanesWhere(x.isNan(), [end]), stop);
    f.while(i32.gt(near, piece.start), () => {
      const col = f.int(i32.sub(near, 4));
      const terms = source.at({ col, ahead: 0 });
      f.if(lanesWhere(x.lt(0), terms), stop);
      f.if(i32.eq(zeros, near), () =>
        f.set(zeros, i32.add(col, i32.sub(32, i32.clz(lanesWhere(x.ne(0), terms))))),
      );
      f.set(near, col);
      monoid.accumulate(rest, terms);
      f.if(lanesWhere(x.gt(y), [...monoid.acrossLanes(rest), ...margin]), stop);
    });
  });
  // An inclusive sum reaches its end at the last nonzero term, and an exclusive one after it.
  return [near, step.exclusive ? zeros : f.int(i32.sub(zeros, i32.gt(zeros, near)))];
}

export class RowScan {
  private readonly source: ProgramCode;
  private readonly sink: ProgramCode;
  readonly monoid: MonoidCode;
  private readonly unroll: number;

  constructor(
    private readonly kernel: KernelCode,
    private readonly step: StepOf<'scan' | 'chained-scan'>,
  ) {
    this.source = new ProgramCode(kernel, step.source);
    this.sink = new ProgramCode(kernel, step.sink);
    this.monoid = new MonoidCode(kernel, step.monoid);
    const { loads, stores } = locationsOf([step.source, step.sink]);
    // Rounds of several groups pay only where the additions are most of the work.
    const isLight =
      this.source.weight + this.sink.weight <= 12 &&
      [...loads, ...stores].every(({ kind }) => kind === 'unit');
    this.unroll = isLight ? 4 : 1;
  }

  /**
   * `before` is the state at the piece's start. For a float sum, `bounds` may give the one at its
   * end, or NaN, and its total. `alongside` takes turns with the blocks: it does so many columns of
   * other work, and gives whether any is left.
   */
  scan(piece: Piece, before: State, bounds?: State, alongside?: (columns: number) => Code): void {
    const { kernel, step, source, sink, monoid } = this;
    const { f } = kernel;
    const [a, b] = [0, 1].map((i) => input(i, step.monoid.types[0]));
    source.enterRow(piece.segment);
    sink.enterRow(piece.segment);
    const base = kernel.toLocals(before);
    const [blocks, running] = [monoid.newAccumulator(), monoid.newAccumulator()];

    const startBlock = (): void => {
      // The base becomes the last result. The run starts from what that lost in rounding.
      if (isMonotone(step.monoid)) {
        kernel.update(
          [...base, ...running],
          compute(kernel, splitSum(a, b), [...base, ...running]),
        );
      } else {
        monoid.accumulate(blocks, running);
        kernel.update(
          [...base, ...running],
          [...monoid.combine(before, blocks), ...monoid.identity],
        );
      }
    };
    /** The scan of a group, after `earlier` ones of its round. Gives the round's total so far. */
    const scanGroup = (group: Group, earlier?: State, ceiling?: Lanes): State => {
      const own = monoid.scanLanes(source.at(group));
      const prefix = earlier ? monoid.combine(earlier, own) : own;
      const local = step.exclusive ? monoid.shift(prefix, 1, earlier) : prefix;
      const sums = monoid.combine(base, monoid.combine(running, local));
      sink.at(group, ceiling ? compute(kernel, [a.atMost(b)], [...sums, ceiling]) : sums);
      return monoid.permute(prefix, [3, 3, 3, 3]);
    };
    const scanBlock = (from: Local, to: Local, groups: number, ceiling?: Lanes): void => {
      f.if(i32.gt(from, piece.start), startBlock);
      // The groups of a round are scanned as one, which shortens the chain of additions to
      // `running`. So only the first may leave for a slow path.
      let round: State;
      const inRound = (group: Group): void => {
        const { col, ahead, retry } = group;
        round = ahead
          ? scanGroup({ col, ahead }, round, ceiling)
          : scanGroup(group, undefined, ceiling);
        if (!retry || ahead === 4 * (groups - 1)) monoid.accumulate(running, round);
      };
      kernel.eachGroup(from, to, inRound, groups);
    };

    const [near, settled] = bounds
      ? findTail(kernel, step, source, piece, [...before, ...bounds])
      : [piece.end];
    const from = f.int(piece.start);
    f.repeat(() => {
      const hasMore = alongside?.(BLOCK) ?? 0;
      f.if(i32.lt(from, near), () => {
        const to = f.int(minU(i32.add(from, BLOCK), near));
        scanBlock(from, to, this.unroll);
        f.set(from, to);
      });
      return i32.or(hasMore, i32.lt(from, near));
    });
    if (!bounds) return;
    const [end] = bounds;
    eachBlock(kernel, { start: near, end: settled }, BLOCK, (...block) =>
      scanBlock(...block, 1, end),
    );
    kernel.eachGroup(settled, piece.end, (group) => sink.at(group, [end]));
  }
}
