// A unit is one tile of the result. For each block of the inner axis it packs the right operand
// into panels, and runs a register microkernel over every strip of rows and every panel.
import type { StepOf } from '../../src/plan/plan.js';
import { MICRO_ROWS, PANEL_BYTES, SCRATCH_BYTES } from '../../src/schedule/cpu-geometry.js';
import { range } from '../../src/tensor/shape.js';
import { instructionFor, multiplyAdd } from '../codegen/arithmetic.js';
import type { KernelCode } from '../codegen/kernel-code.js';
import { laneBytes, loadRun, storeRun } from '../codegen/lanes.js';
import { ProgramCode } from '../codegen/program-code.js';
import type { Local } from '../wasm/function.js';
import { i32, i32x4, minU, v128, type Code } from '../wasm/instructions.js';

// The scratch holds the panels, then the tile's sums, then one strip of the left operand.
const SUMS = (3 * SCRATCH_BYTES) / 8;
const STRIP = (7 * SCRATCH_BYTES) / 8;
const STRIP_ROW_BYTES = 8192 + 64;

const VECTORS = range(PANEL_BYTES / 16);
const ZERO = i32x4.of(0, 0, 0, 0);

/** MICRO_ROWS by two vectors of sums. Any larger block spills registers in V8. */
function microkernel(
  kernel: KernelCode,
  step: StepOf<'matmul'>,
  rows: Local[],
  panel: Local,
  depth: Local,
): Local[][] {
  const { f } = kernel;
  const { type } = step.left.results[0];
  const size = laneBytes(type);
  const madd = multiplyAdd(type, kernel.features.fusedMultiplyAdd);
  const addTerm = (sum: Code, a: Code, b: Code): Code => {
    if (step.metric === 'product') return madd(a, b, sum);
    const difference = f.vector(instructionFor('sub', type)(a, b));
    return madd(difference, difference, sum);
  };

  const sums = kernel.toLocals(rows.map(() => VECTORS.map(() => ZERO)));
  const lefts = rows.map((row) => f.int(row));
  const end = f.int(i32.add(panel, i32.mul(depth, PANEL_BYTES)));
  // Not unrolled: V8 would move every load to the top of the block, and spill the sums.
  f.repeat(() => {
    const right = VECTORS.map((v) => f.vector(v128.load(panel, 16 * v)));
    lefts.forEach((left, r) => {
      const a = f.vector(v128.loadSplat(size, left));
      for (const v of VECTORS) f.set(sums[r][v], addTerm(sums[r][v], a, right[v]));
      f.advance(left, size);
    });
    f.advance(panel, PANEL_BYTES);
    return i32.ltU(panel, end);
  });
  return sums;
}

export function matmul(kernel: KernelCode, step: StepOf<'matmul'>): void {
  const { f, sizes, scratch } = kernel;
  const [left, right, sink] = [step.left, step.right, step.sink].map(
    (p) => new ProgramCode(kernel, p),
  );
  const { type } = step.left.results[0];
  const size = laneBytes(type);
  const panelWidth = PANEL_BYTES / size;
  const sumRowBytes = f.int(i32.mul(sizes.width, size));

  kernel.eachUnit((unit) => {
    const band = f.int(i32.divU(unit, sizes.across));
    const batch = f.int(i32.divU(band, sizes.down));
    const [top, bottom] = kernel.part(i32.remU(band, sizes.down), sizes.height, sizes.m);
    const [first, last] = kernel.part(i32.remU(unit, sizes.across), sizes.width, sizes.n);
    const rowOf = (i: Code): Local => f.int(i32.add(i32.mul(batch, sizes.m), i));
    const sumsOf = (i: Code): Local =>
      f.int(i32.add(scratch, i32.mul(i32.sub(i, top), sumRowBytes)));

    const packPanels = (from: Local, to: Local): void => {
      const panelBytes = f.int(i32.mul(i32.sub(to, from), PANEL_BYTES));
      f.forRange(from, to, 1, (k) => {
        const line = f.int(i32.add(scratch, i32.mul(i32.sub(k, from), PANEL_BYTES)));
        const panelAt = (across: Code): Code =>
          i32.add(line, i32.mul(i32.divU(across, panelWidth), panelBytes));
        // The last panel may be half empty, and stale bytes there could be slow subnormals.
        f.emit(v128.store(panelAt(i32.sub(i32.sub(last, first), 1)), ZERO, 16));
        right.enterRow(f.int(i32.add(i32.mul(batch, sizes.k), k)));
        kernel.eachGroup(first, last, (group) => {
          const across = f.int(i32.sub(group.col, first));
          const address = i32.add(panelAt(across), i32.mul(i32.remU(across, panelWidth), size));
          f.emit(storeRun(size, f.int(address), right.at(group)[0]));
        });
      });
    };

    /** Where a row of the left operand is: in place if it is contiguous, and else packed. */
    const leftRow = (i: Local, r: number, from: Local, to: Local): Local => {
      const run = left.enterRow(rowOf(minU(i32.add(i, r), i32.sub(bottom, 1)))).contiguousRun();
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
        const [panel, target] = [f.int(scratch), sumsOf(i)];
        f.forRange(first, last, panelWidth, () => {
          const sums = microkernel(kernel, step, rows, panel, depth);
          const addresses = rows.map((_, r) => f.int(i32.add(target, i32.mul(sumRowBytes, r))));
          const eachSum = (body: (sum: Local, address: Local, offset: number) => void): void =>
            sums.forEach((row, r) =>
              row.forEach((sum, v) => body(sum, addresses[r], SUMS + 16 * v)),
            );
          const add = instructionFor('add', type);
          f.if(from, () =>
            eachSum((sum, address, offset) => f.set(sum, add(sum, v128.load(address, offset)))),
          );
          eachSum((sum, address, offset) => f.emit(v128.store(address, sum, offset)));
          f.advance(target, PANEL_BYTES);
        });
      });
    });

    f.forRange(top, bottom, 1, (i) => {
      const sums = sumsOf(i);
      sink.enterRow(rowOf(i));
      kernel.eachGroup(first, last, (group) => {
        const address = f.int(i32.add(sums, i32.mul(i32.sub(group.col, first), size)));
        sink.at(group, [loadRun(size === 8 ? 'float64' : 'int32', address, SUMS)]);
      });
    });
  });
}
