// Stream compaction: `mark` and `pack` for an exact length, and `select` for a given size.
import mark from '../../../../shaders/compact-mark.wgsl?raw';
import marks from '../../../../shaders/compact-marks.wgsl?raw';
import pack from '../../../../shaders/compact-pack.wgsl?raw';
import select from '../../../../shaders/compact-select.wgsl?raw';
import tile from '../../../../shaders/compact-tile.wgsl?raw';
import { monoid } from '../../../ir/monoid.js';
import type { Program } from '../../../ir/program.js';
import type { StepOf } from '../../../plan/plan.js';
import { flags, struct, type Prelude } from '../prelude.js';
import { blockScan, exchange, lookBack } from './block.js';

const counting = monoid('sum', ['u32']);

export function markKernel(step: StepOf<'mark'>, prelude: Prelude): string[] {
  prelude.library.nameBuffer(step.bits, 'Bits');
  prelude.library.nameBuffer(step.counts, 'Counts');
  return [...blockScan(counting, prelude), ...prelude.source(step.source), marks, mark];
}

/** Computes the kept rows from their numbers. A row of one element is a column of the program. */
function gathering(values: Program, row: number, prelude: Prelude): string[] {
  const [{ type }] = values.results;
  const position = row > 1 ? 'cell, field' : '0u, cell';
  return [
    flags({ STAGED: false }),
    `alias T = ${type};\n${struct('Value', [type])}`,
    prelude.returning('valueAt', values, 'Value', 1),
    `fn element(cell: Cell, field: u32) -> T { return valueAt(${position}, 1u).v0.x; }`,
  ];
}

/** Keeps the values that the source gives beside the mask, so that the input is read once. */
const staging = ({ results }: Program): string[] => [
  flags({ STAGED: true }),
  `alias T = ${results[1].type};
  fn element(cell: Cell, field: u32) -> T { return bitcast<T>(cell); }
  fn stage(i: u32, found: Source) {
    for (var lane = 0u; lane < WIDTH; lane++) { setCell(i + lane, bitcast<Cell>(found.v1[lane])); }
  }`,
];

export function packKernel(step: StepOf<'pack'>, prelude: Prelude): string[] {
  prelude.library.nameBuffer(step.bits, 'Bits');
  prelude.library.nameBuffer(step.ends, 'Ends');
  prelude.library.nameBuffer(step.output, 'Output');
  const values = gathering(step.source, step.row, prelude);
  return [...blockScan(counting, prelude), ...values, exchange, tile, pack];
}

export function selectKernel(step: StepOf<'select'>, prelude: Prelude): string[] {
  prelude.library.nameAtomics(step.workspace, 'workspace');
  prelude.library.nameBuffer(step.output, 'Output');
  const values = step.values
    ? [...gathering(step.values, step.row, prelude), 'fn stage(i: u32, found: Source) {}']
    : staging(step.source);
  return [
    ...blockScan(counting, prelude),
    ...prelude.source(step.source),
    ...values,
    ...lookBack(counting),
    exchange,
    marks,
    tile,
    select,
  ];
}
