// A unit is one tile of the result. For each block of the inner axis it packs the right operand
// into panels, and runs a register microkernel over every strip of rows and every panel.
import type { Step, StepOf } from '../../src/plan/plan.js';
import { CACHE_LINE, MICRO_ROWS, SCRATCH_BYTES } from '../../src/schedule/cpu-geometry.js';
import { range } from '../../src/tensor/shape.js';
import { instructionFor, multiplyAdd } from '../codegen/arithmetic.js';
import type { KernelCode } from '../codegen/kernel-code.js';
import { laneBytes, loadRun, storeRun } from '../codegen/lanes.js';
import { ProgramCode } from '../codegen/program-code.js';
import type { Local } from '../wasm/function.js';
import { i32, i32x4, minU, select, v128, type Code } from '../wasm/instructions.js';

// The scratch holds the panels, then the tile's sums, then one strip of the left operand.
const SUMS = (3 * SCRATCH_BYTES) / 8;
const STRIP = (7 * SCRATCH_BYTES) / 8;
const STRIP_ROW_BYTES = 8192 + CACHE_LINE;

const ZERO = i32x4.of(0, 0, 0, 0);

/** A row of a panel is two registers. Any more would spill the sums. */
const panelBytesOf = ({ features }: KernelCode): number => (features.wide ? 64 : 32);

/** Half of a wide panel would be empty. */
export const isNarrowProduct = (step: Step): boolean =>
  step.kind === 'matmul' && step.n * laneBytes(step.left.results[0].type) <= 32;

/** MICRO_ROWS by a panel's width of sums. Each adds its terms in order, whatever that width is. */
function microkernel(
  kernel: KernelCode,
  step: StepOf<'matmul'>,
  rows: Local[],
  start: Local,
  depth: Local,
): Local[][] {
  const { f } = kernel;
  const { type } = step.left.results[0];
  const size = laneBytes(type);
  const panelBytes = panelBytesOf(kernel);
  const vectors = range(panelBytes / 16);
  const madd = multiplyAdd(type, kernel.features.fusedMultiplyAdd);
  const addTerm = (sum: Code, a: Code, b: Code): Code => {
    if (step.metric === 'product') return madd(a, b, sum);
    const difference = f.vector(instructionFor('sub', type)(a, b));
    return madd(difference, difference, sum);
  };

  const sums = kernel.toLocals(rows.map(() => vectors.map(() => ZERO)));
  const [panel, ...lefts] = [start, ...rows].map((address) => f.int(address));
  const end = f.int(i32.add(panel, i32.mul(depth, panelBytes)));
  // A round covers a cache line of the panel. Without the branch between its steps, V8 would move
  // every load to the top, and spill the sums.
  f.block((leave) =>
    f.repeat(() => {
      for (const k of range(CACHE_LINE / panelBytes)) {
        if (k > 0) f.if(i32.eq(i32.add(panel, k * panelBytes), end), leave);
        const right = vectors.map((v) => f.vector(v128.load(panel, k * panelBytes + 16 * v)));
        lefts.forEach((left, r) => {
          const a = f.vector(v128.loadSplat(size, left, k * size));
          for (const v of vectors) f.set(sums[r][v], addTerm(sums[r][v], a, right[v]));
        });
      }
      for (const left of lefts) f.advance(left, (size * CACHE_LINE) / panelBytes);
      f.advance(panel, CACHE_LINE);
      return i32.ltU(panel, end);
    }),
  );
  return sums;
}

export function matmul(kernel: KernelCode, step: StepOf<'matmul'>): void {
  const { f, sizes, scratch } = kernel;
  const [left, right, sink] = [step.left, step.right, step.sink].map(
    (p) => new ProgramCode(kernel, p),
  );
  const { type } = step.left.results[0];
  const size = laneBytes(type);
  const panelBytes = panelBytesOf(kernel);
  const panelWidth = panelBytes / size;
  const sumRowBytes = f.int(i32.mul(sizes.width, size));
  // A spare cache line keeps the panels in different cache sets.
  const panelPitch = f.int(i32.add(i32.mul(sizes.depth, panelBytes), CACHE_LINE));

  kernel.eachUnit((unit) => {
    const band = f.int(i32.divU(unit, sizes.across));
    const batch = f.int(i32.divU(band, sizes.down));
    const [top, bottom] = kernel.part(i32.remU(band, sizes.down), sizes.height, sizes.m);
    const [first, last] = kernel.part(i32.remU(unit, sizes.across), sizes.width, sizes.n);
    /** A strip that passes the tile's end repeats the last row. */
    const rowOf = (i: Code): Local =>
      f.int(i32.add(i32.mul(batch, sizes.m), minU(i, i32.sub(bottom, 1))));
    const sumsOf = (i: Code): Code =>
      i32.add(i32.add(scratch, SUMS), i32.mul(i32.sub(i, top), sumRowBytes));
    // With no epilogue and no partial panel, the sums are made in the result itself.
    const isPlain = !!sink.enterRow(0).contiguousRun();
    const isDirect = f.int(isPlain ? i32.eqz(i32.and(last, panelWidth - 1)) : 0);
    const targetRow = (i: Code): Code => {
      if (!isPlain) return sumsOf(i);
      const inResult = i32.add(sink.enterRow(rowOf(i)).contiguousRun()!, i32.mul(first, size));
      return select(inResult, sumsOf(i), isDirect);
    };

    const packPanels = (from: Local, to: Local): void => {
      f.forRange(from, to, 1, (k) => {
        const line = f.int(i32.add(scratch, i32.mul(i32.sub(k, from), panelBytes)));
        right.enterRow(f.int(i32.add(i32.mul(batch, sizes.k), k)));
        const col = f.int(first);
        f.while(i32.le(col, i32.sub(last, panelWidth)), () => {
          const groups = range(panelWidth / 4).map((i) => ({ col, ahead: 4 * i }));
          f.emit(storeRun(size, line, right.together(groups).flat(2)));
          f.advance(col, panelWidth);
          f.advance(line, panelPitch);
        });
        f.if(i32.lt(col, last), () => {
          // Stale bytes in the empty part of the last panel could be slow subnormals.
          for (const v of range(panelBytes / 16)) f.emit(v128.store(line, ZERO, 16 * v));
          kernel.eachGroup(col, last, (group) => {
            f.emit(storeRun(size, line, right.at(group)[0]));
            f.advance(line, 4 * size);
          });
        });
      });
    };

    /** Where a row of the left operand is: in place if it is contiguous, and else packed. */
    const leftRow = (i: Local, r: number, from: Local, to: Local): Local => {
      const run = left.enterRow(rowOf(i32.add(i, r))).contiguousRun();
      if (run) return f.int(i32.add(run, i32.mul(from, size)));
      const packed = f.int(i32.add(scratch, STRIP + r * STRIP_ROW_BYTES));
      kernel.eachGroup(from, to, (group) => {
        const address = f.int(i32.add(packed, i32.mul(i32.sub(group.col, from), size)));
        f.emit(storeRun(size, address, left.at(group)[0]));
      });
      return packed;
    };

    f.forRange(0, sizes.k, sizes.depth, (from) => {
      const to = f.int(minU(i32.add(from, sizes.depth), sizes.k));
      const depth = f.int(i32.sub(to, from));
      packPanels(from, to);
      f.forRange(top, bottom, MICRO_ROWS, (i) => {
        const rows = range(MICRO_ROWS).map((r) => leftRow(i, r, from, to));
        const targets = rows.map((_, r) => f.int(targetRow(i32.add(i, r))));
        const panel = f.int(scratch);
        f.forRange(first, last, panelWidth, () => {
          const sums = microkernel(kernel, step, rows, panel, depth);
          const add = instructionFor('add', type);
          f.if(from, () =>
            sums.forEach((row, r) =>
              row.forEach((sum, v) => f.set(sum, add(sum, v128.load(targets[r], 16 * v)))),
            ),
          );
          sums.forEach((row, r) => f.emit(storeRun(size, targets[r], row)));
          for (const target of targets) f.advance(target, panelBytes);
          f.advance(panel, panelPitch);
        });
      });
    });

    f.forRange(select(bottom, top, isDirect), bottom, 1, (i) => {
      const sums = f.int(sumsOf(i));
      sink.enterRow(rowOf(i));
      kernel.eachGroup(first, last, (group) => {
        const address = f.int(i32.add(sums, i32.mul(i32.sub(group.col, first), size)));
        sink.at(group, [loadRun(size === 8 ? 'float64' : 'int32', address)]);
      });
    });
  });
}
