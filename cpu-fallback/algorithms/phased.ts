// A phased kernel. A thread runs a whole unit, whose fast memory is its scratch.
import type { Program } from '../../src/ir/program.js';
import { COUNTERS, isPhase, LOCAL_BINDINGS } from '../../src/plan/phased/phases.js';
import type { LocalDType, Phase, Phased, Repeat, Stage } from '../../src/plan/phased/phases.js';
import type { KernelCode } from '../codegen/kernel-code.js';
import { PhaseCode } from '../codegen/phase-code.js';
import { ONE_LANE, ProgramCode } from '../codegen/program-code.js';
import type { Local } from '../wasm/function.js';
import { i32, i32x4 } from '../wasm/instructions.js';
import { groupsTogether } from './map.js';

/** The counters come first in scratch. */
const COUNTER_BYTES = 1024;

export function phasedWasm(kernel: KernelCode, { stages }: Phased): void {
  const { f, scratch, buffers } = kernel;
  const memory = f.int(i32.add(scratch, COUNTER_BYTES));
  buffers[COUNTERS] = kernel.bufferAt(scratch, 'int32');
  for (const [dtype, binding] of Object.entries(LOCAL_BINDINGS))
    buffers[binding] = kernel.bufferAt(memory, dtype as LocalDType);

  const scalarsOf = (program: Program): Local[] =>
    new ProgramCode(kernel, program)
      .enterRow(0)
      .at(ONE_LANE)
      .map(([lanes]) => f.int(i32x4.lane(lanes, 0)));

  function runPhase(phase: Phase): void {
    const [rows, cols] = scalarsOf(phase.extent);
    // A program loads what all its items share as it is set up, which needs an item to be there.
    f.if(i32.and(i32.gt(rows, 0), i32.gt(cols, 0)), () => {
      const body = new PhaseCode(kernel, phase.body);
      const count = groupsTogether(body, kernel.features);
      f.forRange(0, rows, 1, (row) => {
        body.enterRow(row);
        kernel.eachGroups(0, cols, (groups) => body.together(groups), count);
      });
    });
  }

  function runRepeat({ counter, word, condition, stages: inner }: Repeat): void {
    f.block((leave) =>
      f.forRange(0, i32.load(kernel.parameters + 4 * word), 1, (round) => {
        f.emit(i32.store(scratch, round, 4 * counter));
        if (condition) f.if(i32.eqz(scalarsOf(condition)[0]), leave);
        inner.forEach(run);
      }),
    );
  }

  const run = (stage: Stage): void => (isPhase(stage) ? runPhase(stage) : runRepeat(stage));
  kernel.eachUnit((unit) => {
    f.emit(i32.store(scratch, unit));
    stages.forEach(run);
  });
}
