// Reductions, scans and min-index.
import fold from '../../../../shaders/fold.wgsl?raw';
import minIndex from '../../../../shaders/min-index.wgsl?raw';
import reduceColumns from '../../../../shaders/reduce-columns.wgsl?raw';
import reduceRows from '../../../../shaders/reduce-rows.wgsl?raw';
import scanColumns from '../../../../shaders/scan-columns.wgsl?raw';
import scanRows from '../../../../shaders/scan-rows.wgsl?raw';
import { locationsOf, type Program } from '../../../ir/program.js';
import { literal } from '../../../ir/value.js';
import type { StepOf } from '../../../plan/plan.js';
import { flags, orderFlags, struct, type Prelude } from '../prelude.js';
import { blockScan, exchange, lookBack } from './block.js';

/** Where the first of a program's contiguous loads begins in each row. */
function originOf(source: Program): Program {
  const first = locationsOf([source]).loads.find(({ kind }) => kind === 'unit');
  return { results: [first?.address ?? literal(0, 'i32')], stores: [] };
}

export function foldKernel(
  step: StepOf<'reduce' | 'scan' | 'chained-scan' | 'min-index'>,
  prelude: Prelude,
): string[] {
  if ('workspace' in step) prelude.library.nameAtomics(step.workspace, 'workspace');
  const { monoid, source } = step;
  const rows = step.layout === 'rows';
  const shared = [
    ...(rows ? blockScan(monoid, prelude) : prelude.state(monoid)),
    prelude.returning('source', source, 'State'),
    prelude.storing('sink', step.sink, 'State'),
    struct('Origin', ['i32']),
    prelude.returning('origin', originOf(source), 'Origin'),
    flags({ EXCLUSIVE: 'exclusive' in step && step.exclusive }),
    fold,
  ];
  switch (step.kind) {
    case 'reduce':
      return [...shared, rows ? reduceRows : reduceColumns];
    case 'scan':
      return [...shared, prelude.returning('carry', step.carry, 'State'), scanColumns];
    case 'chained-scan':
      return [...shared, exchange, ...lookBack(monoid), scanRows];
    case 'min-index':
      return [...shared, orderFlags(monoid), minIndex];
  }
}
