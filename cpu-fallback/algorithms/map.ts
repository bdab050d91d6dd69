import type { StepOf } from '../../src/plan/plan.js';
import type { KernelCode } from '../codegen/kernel-code.js';
import { ProgramCode } from '../codegen/program-code.js';
import type { Features } from '../features.js';
import { i32 } from '../wasm/instructions.js';
import { TransposedTiles } from './transposed.js';

/** A pair can be one wide vector. Where it is two, a long body or many operands spill registers. */
export function groupsTogether({ weight, locations }: ProgramCode, { wide }: Features): number {
  // Each lane of these is an access of its own, and far ones can all fall in one set of the cache.
  if (locations.some(({ kind }) => kind === 'strided')) return 1;
  if (weight <= 24) return 4;
  return (wide ? weight <= 400 : weight <= 100 && locations.length <= 3) ? 2 : 1;
}

/** A unit is a tile of `height` rows by `width` columns. */
export function map(kernel: KernelCode, step: StepOf<'map'>): void {
  const { f, sizes } = kernel;
  const tiles = new TransposedTiles(kernel, step);
  const body = new ProgramCode(kernel, tiles.program);
  const count = step.interleave ?? groupsTogether(body, kernel.features);
  kernel.eachUnit((unit) => {
    const [top, bottom] = kernel.part(i32.divU(unit, sizes.across), sizes.height, sizes.rows);
    const [left, right] = kernel.part(i32.remU(unit, sizes.across), sizes.width, sizes.cols);
    tiles.fill([top, bottom], [left, right]);
    f.forRange(top, bottom, 1, (row) => {
      body.enterRow(row);
      kernel.eachGroups(left, right, (groups) => body.together(groups), count);
      tiles.nextRow();
    });
  });
}
