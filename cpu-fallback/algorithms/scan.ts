// Scans: down columns, along rows that are one piece, and along longer rows in a single pass.
import { isMonotone, type Monoid } from '../../src/ir/monoid.js';
import { input } from '../../src/ir/value.js';
import type { StepOf } from '../../src/plan/plan.js';
import type { KernelCode } from '../codegen/kernel-code.js';
import { blend, splatConstant } from '../codegen/lanes.js';
import { MonoidCode } from '../codegen/monoid-code.js';
import { ProgramCode } from '../codegen/program-code.js';
import { i32, i32x4, minU, select, type Code } from '../wasm/instructions.js';
import { LookBack, type Carrying } from './look-back.js';
import { eachPiece, eachRowOf, eachStrip, pieceAt } from './pieces.js';
import { RowSum } from './reduce.js';
import { compute, RowScan, splitSum } from './row-scan.js';

function downColumns(kernel: KernelCode, step: StepOf<'scan'>): void {
  const [source, carry, sink] = [step.source, step.carry, step.sink].map(
    (program) => new ProgramCode(kernel, program),
  );
  const monoid = new MonoidCode(kernel, step.monoid);
  const { types } = step.monoid;
  eachStrip(kernel, (piece, first, last) => {
    const running = monoid.strip(first);
    const carried = monoid.strip(
      first,
      step.carry.results.map(({ type }) => type),
      types.length,
    );
    carry.enterRow(piece.number);
    kernel.eachGroup(first, last, (group) => {
      carried.set(group, carry.at(group));
      running.set(group, monoid.identity);
    });
    eachRowOf(kernel, piece, (row) => {
      source.enterRow(row);
      sink.enterRow(row);
      kernel.eachGroup(first, last, (group) => {
        const earlier = kernel.toLocals(running.get(group));
        const inclusive = monoid.combine(earlier, source.at(group));
        running.set(group, inclusive);
        sink.at(group, [...(step.exclusive ? earlier : inclusive), ...carried.get(group)]);
      });
    });
  });
}

export function scan(kernel: KernelCode, step: StepOf<'scan'>): void {
  if (step.layout === 'columns') return downColumns(kernel, step);
  const rows = new RowScan(kernel, step);
  eachPiece(kernel, (piece) => rows.scan(piece, rows.monoid.identity));
}

/** A float sum's carry keeps its rounding error, since there may be a hundred thousand pieces. */
function carryingOf(kernel: KernelCode, monoid: Monoid, code: MonoidCode): Carrying {
  const { types: totalTypes } = monoid;
  const { identity } = code;
  if (!isMonotone(monoid))
    return {
      totalTypes,
      carryTypes: totalTypes,
      initial: identity,
      append: (a, b) => code.combine(a, b),
    };
  const [sum, error, total] = [0, 1, 2].map((i) => input(i, totalTypes[0]));
  return {
    totalTypes,
    carryTypes: [sum.type, error.type],
    initial: [...identity, ...identity],
    append: (a, b) => compute(kernel, splitSum(sum, error.add(total)), [...a, ...b]),
  };
}

/**
 * A unit sums its own piece, from memory, while it scans the one `lag` before, from the cache. By
 * then the same thread has probably summed that one, and the others those before it.
 */
export function chainedScan(kernel: KernelCode, step: StepOf<'chained-scan'>): void {
  const { f, sizes } = kernel;
  const { types } = step.monoid;
  const [rows, sum] = [new RowScan(kernel, step), new RowSum(kernel, step)];
  const lookBack = new LookBack(
    kernel,
    step.workspace,
    carryingOf(kernel, step.monoid, rows.monoid),
  );
  // A segment's last piece needs no total, and a piece past that does not exist.
  const isInner = (chunk: Code): Code => i32.lt(i32.add(chunk, 1), sizes.chunks);

  kernel.eachUnit((unit) => {
    const piece = pieceAt(kernel, f.int(i32.sub(unit, minU(unit, sizes.lag))));
    const scans = f.int(i32.le(sizes.lag, unit));
    const first = f.int(i32.sub(piece.number, piece.chunk));
    const end = f.int(i32.add(piece.number, i32.and(scans, isInner(piece.chunk))));
    // A round in which a total is late sums that piece instead, and scans nothing.
    f.repeat(() => {
      const late = lookBack.fold(first, end);
      const isReady = f.int(i32.eq(late, end));
      const lateUnit = i32.add(i32.mul(i32.sub(late, first), sizes.outer), piece.segment);
      const summed = pieceAt(kernel, f.int(select(unit, lateUnit, isReady)));
      const start = f.int(select(summed.start, summed.end, isInner(summed.chunk)));
      const sumSome = (columns: number): Code => {
        const stop = f.int(i32.add(start, minU(columns, i32.sub(summed.end, start))));
        sum.add({ start, end: stop });
        f.set(start, stop);
        return i32.ltU(start, summed.end);
      };
      sum.start(summed.segment);

      const [before, after] = [piece.number, end].map((at) => lookBack.carryInto(first, at));
      const hasEnd = i32x4.splat(i32.sub(piece.number, end));
      const bounds = isMonotone(step.monoid)
        ? kernel.toLocals([
            blend(hasEnd, after[0], splatConstant(NaN, types[0])),
            ...lookBack.totalOf(piece.number),
          ])
        : undefined;
      const stop = f.int(select(piece.end, piece.start, i32.and(scans, isReady)));
      rows.scan({ ...piece, end: stop }, before.slice(0, types.length), bounds, sumSome);
      f.if(isInner(summed.chunk), () => lookBack.publish(summed.number, sum.result()));
      return i32.eqz(isReady);
    });
  });
}
