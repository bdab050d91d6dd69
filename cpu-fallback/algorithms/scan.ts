// The last pass of a scan. Short runs are summed from zero and only then added to what came
// before, so small terms are not lost against a large total.
import type { StepOf } from '../../src/plan/plan.js';
import type { KernelCode } from '../codegen/kernel-code.js';
import { MonoidCode, type State } from '../codegen/monoid-code.js';
import { ONE_LANE, ProgramCode } from '../codegen/program-code.js';
import { eachBlock, eachPiece, eachRowOf, eachStrip } from './pieces.js';

const BLOCK = 256;

export function scan(kernel: KernelCode, step: StepOf<'scan'>): void {
  const [source, carry, sink] = [step.source, step.carry, step.sink].map(
    (program) => new ProgramCode(kernel, program),
  );
  const monoid = new MonoidCode(kernel, step.monoid);

  if (step.layout === 'columns') {
    return eachStrip(kernel, (piece, first, last) => {
      const [before, running] = [0, 1].map((region) => monoid.strip(region, first));
      carry.enterRow(piece.number);
      kernel.eachGroup(first, last, (group) => {
        before.set(group, carry.at(group));
        running.set(group, monoid.identity);
      });
      eachRowOf(kernel, piece, (row) => {
        source.enterRow(row);
        sink.enterRow(row);
        kernel.eachGroup(first, last, (group) => {
          const earlier = kernel.toLocals(running.get(group));
          const inclusive = monoid.combine(earlier, source.at(group));
          running.set(group, inclusive);
          sink.at(group, monoid.combine(before.get(group), step.exclusive ? earlier : inclusive));
        });
      });
    });
  }

  eachPiece(kernel, (piece) => {
    source.enterRow(piece.segment);
    sink.enterRow(piece.segment);
    const before = carry.enterRow(piece.number).at(ONE_LANE);
    const blocks = monoid.newAccumulator();
    eachBlock(kernel, piece, BLOCK, (from, to) => {
      const base = monoid.combine(before, blocks);
      const running = monoid.newAccumulator();
      kernel.eachGroup(from, to, (group) => {
        let prefix: State = source.at(group);
        for (const by of [1, 2]) prefix = monoid.combine(monoid.shift(prefix, by), prefix);
        const local = step.exclusive ? monoid.shift(prefix, 1) : prefix;
        sink.at(group, monoid.combine(base, monoid.combine(running, local)));
        monoid.accumulate(running, monoid.permute(prefix, [3, 3, 3, 3]));
      });
      monoid.accumulate(blocks, running);
    });
  });
}
