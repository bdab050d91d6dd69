// Histograms and scatters: where the table is, and how a bin takes a value.
import extremes from '../../../../shaders/tally-extremes.wgsl?raw';
import floats from '../../../../shaders/tally-floats.wgsl?raw';
import integers from '../../../../shaders/tally-integers.wgsl?raw';
import inWorkgroup from '../../../../shaders/tally-private.wgsl?raw';
import inBuffer from '../../../../shaders/tally-shared.wgsl?raw';
import tally from '../../../../shaders/tally.wgsl?raw';
import type { StepOf } from '../../../plan/plan.js';
import { orderFlags, type Prelude } from '../prelude.js';

export function tallyKernel(step: StepOf<'tally'>, prelude: Prelude): string[] {
  const { library } = prelude;
  if (step.shared) library.nameAtomics(step.output, 'table');
  else library.nameBuffer(step.output, 'Output');
  if (step.limbs !== undefined) library.nameAtomics(step.limbs, 'limbs');

  const { monoid } = step;
  const [type] = monoid.types;
  const words = step.source.results.slice(1).map((_, i) => `bitcast<u32>(entries.v${i + 1}[lane])`);
  const sums = [type === 'f32' ? floats : integers];
  return [
    ...prelude.source(step.source),
    `alias T = ${type};
    const COLUMNS = ${words.length}u;
    fn bitsOf(entries: Source, lane: u32) -> array<u32, COLUMNS> { return array(${words.join(', ')}); }`,
    ...(monoid.name === 'sum' ? sums : [...prelude.state(monoid), orderFlags(monoid), extremes]),
    tally,
    step.shared ? inBuffer : inWorkgroup,
  ];
}
