// The stable scatter pass of a radix sort.
import type { StepOf } from '../../src/plan/plan.js';
import type { KernelCode } from '../codegen/kernel-code.js';
import { storeLane } from '../codegen/lanes.js';
import { ProgramCode } from '../codegen/program-code.js';
import { i32, i32x4, type Code } from '../wasm/instructions.js';
import { eachPiece } from './pieces.js';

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
