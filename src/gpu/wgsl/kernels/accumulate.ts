// Recurrences along an axis.
import columns from '../../../../shaders/accumulate-columns.wgsl?raw';
import rows from '../../../../shaders/accumulate-rows.wgsl?raw';
import { programOf } from '../../../ir/program.js';
import { literal, type ScalarType } from '../../../ir/value.js';
import type { StepOf } from '../../../plan/plan.js';
import { flags, struct, type Prelude } from '../prelude.js';

/** put<name> and get<name>, which keep the first lane of each field in the tile. */
function tileAccess(name: string, types: readonly ScalarType[]): string {
  const cell = (field: number): string => `tile[${field}u * CELLS + cell]`;
  const puts = types.map(
    (type, i) => `${cell(i)} = ${type === 'bool' ? 'u32' : 'bitcast<u32>'}(value.v${i}.x);`,
  );
  const gets = types.map(
    (type, i) => `vec4(${type === 'bool' ? 'bool' : `bitcast<${type}>`}(${cell(i)}))`,
  );
  return `fn put${name}(cell: u32, value: ${name}) { ${puts.join(' ')} }
    fn get${name}(cell: u32) -> ${name} { return ${name}(${gets.join(', ')}); }`;
}

export function accumulateKernel(step: StepOf<'accumulate'>, prelude: Prelude): string[] {
  // A struct needs a field.
  const source = step.source.results.length > 0 ? step.source : programOf([literal(0, 'i32')]);
  const [state, slices] = [step.body, source].map(({ results }) => results.map(({ type }) => type));
  const fields = [state.map((_, i) => `state.v${i}`), slices.map((_, i) => `slices.v${i}`)];
  return [
    flags({ REVERSE: step.reverse }),
    struct('Resumes', ['bool']),
    struct('State', state),
    struct('Slices', slices),
    struct('Terms', [...state, ...slices]).replace(' }', ', round: i32 }'),
    `fn termsOf(state: State, slices: Slices, round: u32) -> Terms { return Terms(${fields}, i32(round)); }`,
    prelude.returning('start', step.start, 'State', undefined, 'Resumes'),
    prelude.returning('source', source, 'Slices'),
    prelude.returning('body', step.body, 'State', undefined, 'Terms'),
    prelude.storing('sink', step.sink, 'State'),
    prelude.storing('save', step.save, 'State'),
    ...(step.layout === 'rows'
      ? [tileAccess('State', state), tileAccess('Slices', slices), rows]
      : [columns]),
  ];
}
