// One pass of the radix sort.
import distribute from '../../../../shaders/sort-distribute.wgsl?raw';
import { monoid } from '../../../ir/monoid.js';
import type { StepOf } from '../../../plan/plan.js';
import type { Prelude } from '../prelude.js';
import { blockScan, exchange } from './block.js';

export function distributeKernel(step: StepOf<'distribute'>, prelude: Prelude): string[] {
  const { results } = step.source;
  prelude.library.nameBuffer(step.offsets, 'Offsets');
  const stores = step.outputs.map((binding, i) => {
    prelude.library.nameBuffer(binding, `Output${i}`);
    return `if (payload == ${i}u) { storeOutput${i}(position, bitcast<${results[i + 1].type}>(bits)); }`;
  });
  const words = results.map((_, i) => `bitcast<u32>(entry.v${i}.x)`);
  return [
    ...blockScan(monoid('sum', ['u32', 'u32']), prelude),
    ...prelude.source(step.source),
    `fn entryAt(row: u32, col: u32) -> array<u32, 1u + PAYLOADS> {
      let entry = source(row, col, 1u);
      return array(${words.join(', ')});
    }`,
    `fn write(payload: u32, position: u32, bits: u32) {\n${stores.join('\n')}\n}`,
    exchange,
    distribute,
  ];
}
