// For each kind of step, its .wgsl files and the prelude that they expect.
import mark from '../../../shaders/compact-mark.wgsl?raw';
import pack from '../../../shaders/compact-pack.wgsl?raw';
import fold from '../../../shaders/fold.wgsl?raw';
import map from '../../../shaders/map.wgsl?raw';
import minIndex from '../../../shaders/min-index.wgsl?raw';
import reduceColumns from '../../../shaders/reduce-columns.wgsl?raw';
import reduceRows from '../../../shaders/reduce-rows.wgsl?raw';
import scanColumns from '../../../shaders/scan-columns.wgsl?raw';
import scanRows from '../../../shaders/scan-rows.wgsl?raw';
import distribute from '../../../shaders/sort-distribute.wgsl?raw';
import tally from '../../../shaders/tally.wgsl?raw';
import type { Step } from '../../plan/plan.js';
import { matmulKernel } from './kernels/matmul.js';
import { flags, type Prelude } from './prelude.js';

export function algorithmParts(step: Step, prelude: Prelude): string[] {
  const { library } = prelude;
  const write = (stores: string[]): string =>
    `fn write(position: u32, values: Source, lane: u32) {\n  ${stores.join('\n  ')}\n}`;
  if (step.kind === 'min-index') library.nameAtomics(step.workspace, 'workspace');
  if ('bits' in step) library.nameBuffer(step.bits, 'Bits');
  if ('counts' in step) library.nameBuffer(step.counts, 'Counts');
  if ('ends' in step) library.nameBuffer(step.ends, 'Ends');
  if ('output' in step) library.nameBuffer(step.output, 'Output');
  if ('offsets' in step) library.nameBuffer(step.offsets, 'Offsets');
  if ('outputs' in step) step.outputs.forEach((b, i) => library.nameBuffer(b, `Output${i}`));

  switch (step.kind) {
    case 'map':
      return [
        flags({ HAS_ROWS: step.rows > 1 }),
        `fn isCancelled() -> bool { return ${step.guarded ? 'runHasFailed()' : 'false'}; }`,
        prelude.storing('body', step.body),
        map,
      ];
    case 'reduce':
    case 'scan':
    case 'min-index': {
      const shared = [
        ...prelude.state(step.monoid),
        prelude.returning('source', step.source, 'State'),
        prelude.storing('sink', step.sink, 'State'),
        fold,
      ];
      const rows = step.layout === 'rows';
      if (step.kind === 'reduce') return [...shared, rows ? reduceRows : reduceColumns];
      if (step.kind === 'scan') {
        const own = [
          flags({ EXCLUSIVE: step.exclusive }),
          prelude.returning('carry', step.carry, 'State'),
        ];
        return [...own, ...shared, rows ? scanRows : scanColumns];
      }
      const { name, types } = step.monoid;
      const order = {
        IS_FLOAT: types[0] === 'f32',
        IS_SIGNED: types[0] === 'i32',
        IS_MIN: name === 'min',
      };
      return [flags(order), ...shared, minIndex];
    }
    case 'matmul':
      return matmulKernel(step, prelude);
    case 'mark':
      return [...prelude.source(step.source), mark];
    case 'pack': {
      const { results } = step.source;
      const stores = results.map(
        (_, i) => `storeOutput(${results.length}u * position + ${i}u, values.v${i}[lane]);`,
      );
      return [...prelude.source(step.source), write(stores), pack];
    }
    case 'tally': {
      const atomic = { sum: 'atomicAdd', min: 'atomicMin', max: 'atomicMax' }[step.monoid.name];
      const [, ...columns] = step.source.results;
      const updates = columns.map(
        (_, i) =>
          `${atomic}(&table[entries.v0[lane] * ${columns.length} + ${i}], entries.v${i + 1}[lane]);`,
      );
      return [
        `alias T = ${step.monoid.types[0]};`,
        `fn update(entries: Source, lane: u32) {\n  ${updates.join('\n  ')}\n}`,
        ...prelude.state(step.monoid).slice(0, 2),
        ...prelude.source(step.source),
        tally,
      ];
    }
    case 'distribute':
      return [
        ...prelude.source(step.source),
        write(step.outputs.map((_, i) => `storeOutput${i}(position, values.v${i + 1}[lane]);`)),
        distribute,
      ];
  }
}
