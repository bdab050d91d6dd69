// For each kind of step, its .wgsl files and the prelude that they expect.
import mark from '../../../shaders/compact-mark.wgsl?raw';
import pack from '../../../shaders/compact-pack.wgsl?raw';
import fold from '../../../shaders/fold.wgsl?raw';
import map from '../../../shaders/map.wgsl?raw';
import matmulDirect from '../../../shaders/matmul-direct.wgsl?raw';
import matmulTiled from '../../../shaders/matmul-tiled.wgsl?raw';
import matmul from '../../../shaders/matmul.wgsl?raw';
import minIndex from '../../../shaders/min-index.wgsl?raw';
import reduceColumns from '../../../shaders/reduce-columns.wgsl?raw';
import reduceRows from '../../../shaders/reduce-rows.wgsl?raw';
import scanColumns from '../../../shaders/scan-columns.wgsl?raw';
import scanRows from '../../../shaders/scan-rows.wgsl?raw';
import distribute from '../../../shaders/sort-distribute.wgsl?raw';
import tally from '../../../shaders/tally.wgsl?raw';
import { combineProgram, type Monoid } from '../../ir/monoid.js';
import type { Program } from '../../ir/program.js';
import type { Step } from '../../plan/plan.js';
import type { GpuGeometry } from '../../schedule/gpu-geometry.js';
import { FunctionWriter, type Library } from './expression.js';

const POSITION = 'row: u32, col: u32, live: u32';

const struct = (name: string, types: readonly string[]): string =>
  `struct ${name} { ${types.map((type, i) => `v${i}: vec4<${type}>`).join(', ')} }`;

const flags = (values: Record<string, boolean>): string =>
  Object.entries(values)
    .map(([name, value]) => `const ${name} = ${value};`)
    .join('\n');

/** The names of the buffers that a step's algorithm accesses directly, by binding. */
export function namedBuffers(step: Step): Record<number, string> {
  switch (step.kind) {
    case 'min-index':
      return { [step.workspace]: 'workspace' };
    case 'mark':
      return { [step.bits]: 'Bits', [step.counts]: 'Counts' };
    case 'pack':
      return { [step.bits]: 'Bits', [step.ends]: 'Ends', [step.output]: 'Output' };
    case 'tally':
      return { [step.output]: 'Output' };
    case 'distribute':
      return Object.fromEntries([
        [step.offsets, 'Offsets'],
        ...step.outputs.map((b, i) => [b, `Output${i}`]),
      ]);
    default:
      return {};
  }
}

export function algorithmParts(step: Step, { constants }: GpuGeometry, library: Library): string[] {
  const writer = (inputName = (i: number): string => `inputs.v${i}`): FunctionWriter =>
    new FunctionWriter(library, inputName);
  const returning = (name: string, program: Program, type: string): string =>
    writer().write(`${name}(${POSITION}) -> ${type}`, program, type);
  const sink = (program: Program, type: string): string =>
    writer().write(`sink(${POSITION}, inputs: ${type})`, program, '');
  const source = (program: Program): string[] => [
    struct(
      'Source',
      program.results.map(({ type }) => type),
    ),
    returning('source', program, 'Source'),
  ];
  const write = (stores: string[]): string =>
    `fn write(position: u32, values: Source, lane: u32) {\n  ${stores.join('\n  ')}\n}`;

  const state = (monoid: Monoid): string[] => {
    const { types } = monoid;
    const fields = (text: (field: string) => string): string =>
      `State { return State(${types.map((_, i) => text(`v${i}`)).join(', ')}); }`;
    const sides = (i: number): string => `${i < types.length ? 'a' : 'b'}.v${i % types.length}`;
    return [
      struct('State', types),
      writer().write('identity() -> State', { results: monoid.identity, stores: [] }, 'State'),
      writer(sides).write('combine(a: State, b: State) -> State', combineProgram(monoid), 'State'),
      `fn choose(a: State, b: State, condition: vec4<bool>) -> ${fields((v) => `select(a.${v}, b.${v}, condition)`)}`,
      ['yxwz', 'zwxy', 'wwww', 'xxyz', 'xxxy']
        .map((order) => `fn ${order}(s: State) -> ${fields((v) => `s.${v}.${order}`)}`)
        .join('\n'),
    ];
  };

  switch (step.kind) {
    case 'map':
      return [
        flags({ HAS_ROWS: step.rows > 1 }),
        `fn isCancelled() -> bool { return ${step.guarded ? 'runHasFailed()' : 'false'}; }`,
        writer().write(`body(${POSITION})`, step.body, ''),
        map,
      ];
    case 'reduce':
    case 'scan':
    case 'min-index': {
      const shared = [
        ...state(step.monoid),
        returning('source', step.source, 'State'),
        sink(step.sink, 'State'),
        fold,
      ];
      const rows = step.layout === 'rows';
      if (step.kind === 'reduce') return [...shared, rows ? reduceRows : reduceColumns];
      if (step.kind === 'scan') {
        const own = [flags({ EXCLUSIVE: step.exclusive }), returning('carry', step.carry, 'State')];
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
    case 'matmul': {
      const { type } = step.left.results[0];
      const term = step.metric === 'product' ? 'a * b' : '(a - b) * (a - b)';
      return [
        `alias T = ${type};\n${struct('Inputs', [type])}\nfn term(a: T, b: vec4<T>) -> vec4<T> { return ${term}; }`,
        returning('left', step.left, 'Inputs'),
        returning('right', step.right, 'Inputs'),
        sink(step.sink, 'Inputs'),
        matmul,
        constants.TILE_K > 0 ? matmulTiled : matmulDirect,
      ];
    }
    case 'mark':
      return [...source(step.source), mark];
    case 'pack': {
      const { results } = step.source;
      const stores = results.map(
        (_, i) => `storeOutput(${results.length}u * position + ${i}u, values.v${i}[lane]);`,
      );
      return [...source(step.source), write(stores), pack];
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
        ...state(step.monoid).slice(0, 2),
        ...source(step.source),
        tally,
      ];
    }
    case 'distribute':
      return [
        ...source(step.source),
        write(step.outputs.map((_, i) => `storeOutput${i}(position, values.v${i + 1}[lane]);`)),
        distribute,
      ];
  }
}
