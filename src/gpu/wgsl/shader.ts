// Puts a step's whole shader together.
import common from '../../../shaders/common.wgsl?raw';
import numerics from '../../../shaders/numerics.wgsl?raw';
import status from '../../../shaders/status.wgsl?raw';
import type { Slot, Step } from '../../plan/plan.js';
import type { GpuGeometry } from '../../schedule/gpu/setup.js';
import { bytesPerElement } from '../../tensor/dtype.js';
import { ceilDiv, range, roundUp } from '../../tensor/shape.js';
import { algorithmParts } from './algorithms.js';
import { declareBuffer, declareStaging } from './buffers.js';
import { Library } from './expression.js';
import { Prelude } from './prelude.js';

/** The first parameters of every dispatch. The geometry's sizes follow, and then the step's words. */
export const LAUNCH_FIELDS = [
  'firstGroup',
  'endGroup',
  'gridWidth',
  'roundsLeft',
  'runNumber',
  'zero',
];

export const wordsStart = ({ sizes }: GpuGeometry): number =>
  roundUp(LAUNCH_FIELDS.length + Object.keys(sizes).length, 4);

export const usesStatus = (step: Step): boolean =>
  step.checks || (step.kind === 'map' && step.guarded);

export const slotBytes = ({ length, dtype, unpadded }: Slot): number =>
  roundUp(length * bytesPerElement(dtype), unpadded ? 4 : 16);

/** How many blocks a line opens, less those that it closes. */
const opens = (line: string): number => line.split('{').length - line.split('}').length;

/** Unrolls the loops marked "unroll", so that their arrays can live in registers. */
function unroll(lines: readonly string[], constants: Readonly<Record<string, number>>): string[] {
  const start = lines.findIndex((line) => line.endsWith('// unroll'));
  if (start < 0) return [...lines];
  const [, name, limit] = /; (\w+) < (\w+);/.exec(lines[start])!;
  let end = start;
  for (let depth = 1; depth > 0; depth += opens(lines[++end]));
  const body = lines.slice(start + 1, end + 1);
  const copies = range(constants[limit] ?? parseInt(limit)).flatMap((i) => [
    `{ const ${name} = ${i}u;`,
    ...body,
  ]);
  return [
    ...lines.slice(0, start),
    ...unroll(copies, constants),
    ...unroll(lines.slice(end + 1), constants),
  ];
}

function indent(lines: readonly string[]): string {
  let depth = 0;
  return lines
    .map((line) => {
      const before = depth;
      depth += opens(line);
      return '  '.repeat(Math.min(before, depth)) + line;
    })
    .join('\n');
}

/** Binding 0 is the parameters. The step's buffers follow, and last the status record if it is used. */
export function shaderFor(step: Step, geometry: GpuGeometry, windowBytes: number): string {
  const { constants } = geometry;
  const library = new Library(step.bindings.length);
  const parts = algorithmParts(step, new Prelude(library, constants));

  const uses = step.bindings.map(({ slot, written }, binding) => ({
    ...library.buffers[binding],
    dtype: slot.dtype,
    written,
    windows: ceilDiv(slotBytes(slot), windowBytes),
    tableWords: constants[`TABLE_${binding}`],
  }));
  let next = 1;
  const buffers = uses.map((use) =>
    declareBuffer(use, (next += use.windows) - use.windows, windowBytes),
  );
  if (usesStatus(step))
    buffers.push(`@group(0) @binding(${next}) var<storage, read_write> status: Status;`, status);

  const fields = [...LAUNCH_FIELDS, ...Object.keys(geometry.sizes)].map(
    (name) => `  ${name}: u32,\n`,
  );
  const text = [
    constants.SUBGROUPS ? 'enable subgroups;' : '',
    Object.entries(constants)
      .map(([name, value]) => `const ${name} = ${value}u;`)
      .join('\n'),
    `struct Params {\n${fields.join('')}  words: array<vec4u, ${ceilDiv(step.words.length || 1, 4)}>,\n}\n` +
      '@group(0) @binding(0) var<uniform> params: Params;',
    ...buffers,
    declareStaging(uses),
    ...parts,
    ...library.routines.values(),
    common,
    library.usesNumerics ? numerics : '',
  ]
    .map((part) => part.trim())
    .filter(Boolean)
    .join('\n\n');
  return indent(
    unroll(
      text.split('\n').map((line) => line.trim()),
      constants,
    ),
  );
}
