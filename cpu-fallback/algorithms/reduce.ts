import { isFloatType } from '../../src/ir/value.js';
import type { Fold, StepOf } from '../../src/plan/plan.js';
import { range } from '../../src/tensor/shape.js';
import { instructionFor, lowWords } from '../codegen/arithmetic.js';
import type { Group, KernelCode } from '../codegen/kernel-code.js';
import { pickLanes, splatConstant, type Lanes } from '../codegen/lanes.js';
import { MonoidCode, type State } from '../codegen/monoid-code.js';
import { ONE_LANE, ProgramCode } from '../codegen/program-code.js';
import type { Local } from '../wasm/function.js';
import { i32, i32x4, v128, type Code } from '../wasm/instructions.js';
import { eachBlock, eachPiece, eachRowOf, eachStrip, rowAt, type Piece } from './pieces.js';

/** Several accumulators hide the latency of an addition, where the source does not already. */
const accumulatorCount = (source: ProgramCode): number => (source.weight <= 12 ? 4 : 1);

/** Adds up short blocks, and then the blocks, which keeps rounding errors small. */
export class RowSum {
  /** The columns of a block. */
  private readonly block: number;
  private readonly source: ProgramCode;
  private readonly monoid: MonoidCode;
  private readonly count: number;
  private total: Local[][] = [];

  constructor(
    private readonly kernel: KernelCode,
    { source, monoid }: Fold,
  ) {
    this.source = new ProgramCode(kernel, source);
    this.monoid = new MonoidCode(kernel, monoid);
    this.count =
      monoid.types.length === 1 || monoid.name === 'sum' ? accumulatorCount(this.source) : 1;
    this.block = Math.max(256, 128 * this.count);
  }

  start(segment: Local): void {
    this.source.enterRow(segment);
    this.total = this.monoid.newAccumulator();
  }

  add(columns: Pick<Piece, 'start' | 'end'>): void {
    const { kernel, source, monoid, count } = this;
    eachBlock(kernel, columns, this.block, (from, to) => {
      const partials = range(count).map(() => monoid.newAccumulator());
      const add = (group: Group): void =>
        monoid.accumulate(partials[group.ahead / 4], monoid.padded(source.at(group), group));
      kernel.eachGroup(from, to, add, count);
      for (let half = count / 2; half >= 1; half /= 2) {
        for (const i of range(half)) monoid.accumulate(partials[i], partials[i + half]);
      }
      monoid.accumulate(this.total, partials[0]);
    });
  }

  /** In every lane. */
  result(): State {
    return this.monoid.acrossLanes(this.total);
  }
}

function alongRows(kernel: KernelCode, step: StepOf<'reduce'>): void {
  const [sum, sink] = [new RowSum(kernel, step), new ProgramCode(kernel, step.sink)];
  eachPiece(kernel, (piece) => {
    sum.start(piece.segment);
    sum.add(piece);
    sink.enterRow(piece.number).at(ONE_LANE, sum.result());
  });
}

/** Adds a strip's rows in order, which a scan's carries rely on, with the totals in scratch. */
function downColumns(kernel: KernelCode, step: StepOf<'reduce'>): void {
  const sources = [new ProgramCode(kernel, step.source)];
  while (sources.length < accumulatorCount(sources[0]))
    sources.push(new ProgramCode(kernel, step.source));
  const sink = new ProgramCode(kernel, step.sink);
  const { combine, append } = step.monoid;
  const monoid = new MonoidCode(kernel, { ...step.monoid, combine: append ?? combine });
  eachStrip(kernel, (piece, first, last) => {
    const totals = monoid.strip(first);
    // An extremum starts from its first row. Combining that row again changes nothing.
    const firstRow = append && sources[0].enterRow(rowAt(kernel, piece, piece.start));
    kernel.eachGroup(first, last, (group) =>
      totals.set(group, firstRow?.at(group) ?? monoid.identity),
    );
    const addRows = (top: Local, count: number): void => {
      const rows = range(count).map((i) => sources[i].enterRow(kernel.f.int(i32.add(top, i))));
      kernel.eachGroup(first, last, (group) => {
        const states = rows.map((row) => row.at(group));
        totals.set(
          group,
          states.reduce<State>((a, b) => monoid.combine(a, b), totals.get(group)),
        );
      });
    };
    eachRowOf(kernel, piece, addRows, sources.length);
    sink.enterRow(piece.number);
    kernel.eachGroup(first, last, (group) => sink.at(group, totals.get(group)));
  });
}

/**
 * min, max and their indices. Finds each block's extremum without tracking indices, and then
 * searches for the index in the first block that had the overall extremum.
 */
function search(kernel: KernelCode, step: StepOf<'reduce'>): void {
  const { f } = kernel;
  const [type] = step.monoid.types;
  const float = isFloatType(type);
  const isMin = step.monoid.name === 'min';
  const source = new ProgramCode(kernel, { results: [step.source.results[0]], stores: [] });
  const sink = new ProgramCode(kernel, step.sink);
  const [worst] = new MonoidCode(kernel, step.monoid).identity;
  const count = accumulatorCount(source);

  const zip = (name: string, a: Lanes, b: Lanes): Lanes =>
    a.map((half, i) => f.vector(instructionFor(name, type)(half, b[i])));
  const better = (a: Lanes, b: Lanes): Lanes =>
    zip(float ? (isMin ? 'atMost' : 'atLeast') : step.monoid.name, a, b);
  const either = (masks: Lanes): Code => masks.reduce((a, b) => v128.or(a, b));

  eachPiece(kernel, (piece) => {
    source.enterRow(piece.segment);
    const best = kernel.toLocals([worst]);
    const bestBlock = f.int(piece.start);
    f.block((stop) =>
      eachBlock(kernel, piece, 128 * count, (from, to) => {
        const partials = kernel.toLocals(range(count).map(() => worst));
        const nans = f.vector(i32x4.of(0, 0, 0, 0));
        const consider = (group: Group): void => {
          const [values] = source.at(group);
          const partial = partials[group.ahead / 4];
          kernel.update([partial], [better(partial, values)]);
          if (float) f.set(nans, v128.or(nans, either(zip('ne', values, values))));
        };
        kernel.eachGroup(from, to, consider, count);
        f.if(v128.anyTrue(nans), () => {
          kernel.update(best, [splatConstant(NaN, type)]);
          f.set(bestBlock, from);
          stop();
        });
        const lanes = (partials as Lanes[]).reduce(better);
        f.if(
          v128.anyTrue(either(isMin ? zip('lt', lanes, best[0]) : zip('lt', best[0], lanes))),
          () => {
            const pairs = better(lanes, pickLanes(lanes, lanes, [1, 0, 3, 2]));
            kernel.update(best, [better(pairs, pickLanes(pairs, pairs, [2, 3, 0, 1]))]);
            f.set(bestBlock, from);
          },
        );
      }),
    );

    const index = f.int(0);
    if (step.monoid.types.length > 1) {
      f.block((stop) =>
        kernel.eachGroup(bestBlock, piece.end, (group) => {
          const [values] = source.at(group);
          const equal = zip('eq', values, best[0]);
          const hits = float ? zip('or', equal, zip('ne', values, values)) : equal;
          const bits = f.int(i32x4.bitmask(hits.length === 1 ? hits[0] : lowWords(hits)));
          f.if(bits, () => {
            f.set(index, i32.add(group.col, i32.ctz(bits)));
            stop();
          });
        }),
      );
    }
    sink.enterRow(piece.number).at(ONE_LANE, [best[0], [i32x4.splat(index)]]);
  });
}

export function reduce(kernel: KernelCode, step: StepOf<'reduce'>): void {
  (step.search ? search : step.layout === 'rows' ? alongRows : downColumns)(kernel, step);
}
