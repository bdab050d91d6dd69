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

/** A piece's Carry, and the Terms that a sink takes: the fields of a State and then of a Carry. */
function carryOf({ monoid, carry }: StepOf<'scan'>, prelude: Prelude): string[] {
  const types = carry.results.map(({ type }) => type);
  const fields = [monoid.types.map((_, i) => `a.v${i}`), types.map((_, i) => `b.v${i}`)];
  return [
    struct('Carry', types),
    struct('Terms', [...monoid.types, ...types]),
    prelude.returning('carry', carry, 'Carry'),
    `fn termsOf(a: State, b: Carry) -> Terms { return Terms(${fields}); }`,
  ];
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
    prelude.storing('sink', step.sink, step.kind === 'scan' ? 'Terms' : 'State'),
    struct('Origin', ['i32']),
    prelude.returning('origin', originOf(source), 'Origin'),
    flags({ EXCLUSIVE: 'exclusive' in step && step.exclusive, IN_PLACE: step.inPlace }),
    fold,
  ];
  switch (step.kind) {
    case 'reduce':
      return [...shared, rows ? reduceRows : reduceColumns];
    case 'scan':
      return [...shared, ...carryOf(step, prelude), scanColumns];
    case 'chained-scan':
      return [...shared, exchange, ...lookBack(monoid), scanRows];
    case 'min-index':
      return [...shared, orderFlags(monoid), minIndex];
  }
}
