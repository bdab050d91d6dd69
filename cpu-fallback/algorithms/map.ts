import type { StepOf } from '../../src/plan/plan.js';
import type { KernelCode } from '../codegen/kernel-code.js';
import { ProgramCode } from '../codegen/program-code.js';
import { i32 } from '../wasm/instructions.js';

/** A unit is a tile of `height` rows by `width` columns. */
export function map(kernel: KernelCode, step: StepOf<'map'>): void {
  const { f, sizes } = kernel;
  const body = new ProgramCode(kernel, step.body);
  kernel.eachUnit((unit) => {
    const [top, bottom] = kernel.part(i32.divU(unit, sizes.across), sizes.height, sizes.rows);
    const [left, right] = kernel.part(i32.remU(unit, sizes.across), sizes.width, sizes.cols);
    f.forRange(top, bottom, 1, (row) => {
      body.enterRow(row);
      if (step.interleave)
        kernel.eachGroups(left, right, (all) => body.interleaved(all), step.interleave);
      else kernel.eachGroup(left, right, (group) => body.at(group), body.weight <= 24 ? 4 : 1);
    });
  });
}
