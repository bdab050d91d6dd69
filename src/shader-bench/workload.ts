// Gives each variable of a shader a size, contents and a buffer.
import { LaneworkError } from '../errors.js';
import { Usage } from '../gpu/device.js';
import { roundDown } from '../tensor/shape.js';
import { product, type Triple } from '../user-shader/launch.js';
import { numbersIn, numbersPerElement, scalarsIn } from '../user-shader/layout.js';
import type { Reflection, Variable } from '../user-shader/reflect.js';
import type { Buffers } from './buffers.js';
import { bytesFor, givenContents, lengthOfData, seededContents, type Bytes } from './contents.js';
import { isParameter, type Parameters } from './parameters.js';
import type { Settings } from './settings.js';

export interface Binding {
  variable: Variable;
  /** Of the runtime-sized array; 0 if there is none. */
  length: number;
  contents: Bytes;
  buffer: GPUBuffer;
  /** A copy of `contents`, to put back before each sample. Only for what the shader writes. */
  backup?: GPUBuffer;
  /** In the second shader of a comparison: the first shader's binding for the same data. */
  counterpart?: Binding;
}

export interface Workload {
  bindings: Binding[];
  /** The elements to cover along x, y and z. */
  extent: Triple;
}

export interface BenchEnv {
  device: GPUDevice;
  buffers: Buffers;
  parameters: Parameters;
  settings: Settings;
}

const bindable = Usage.storage | Usage.uniform;

/** Pairs variables with the first shader's: by name, and those left over by group and binding. */
function findCounterparts(
  variables: Variable[],
  first: Workload | undefined,
): Map<Variable, Binding> {
  const counterparts = new Map<Variable, Binding>();
  const free = new Set(first?.bindings.filter(({ variable }) => !isParameter(variable)));
  const rules = [
    (a: Variable, b: Variable) => a.name === b.name,
    (a: Variable, b: Variable) => a.group === b.group && a.binding === b.binding,
  ];
  for (const same of rules) {
    for (const variable of variables.filter(
      (each) => !isParameter(each) && !counterparts.has(each),
    )) {
      const counterpart = [...free].find((binding) => same(binding.variable, variable));
      if (counterpart && free.delete(counterpart)) counterparts.set(variable, counterpart);
    }
  }
  return counterparts;
}

/**
 * How many of the counterpart's elements one of the variable's stands for: 4 for vec4f against f32.
 */
const widthRatio = (variable: Variable, counterpart: Binding | undefined): number =>
  counterpart?.length && variable.type.stride
    ? numbersPerElement(variable.type) / numbersPerElement(counterpart.variable.type)
    : 1;

function checkFits({ limits }: GPUDevice, variable: Variable, length: number): void {
  const { name, type, space } = variable;
  const binding =
    space === 'uniform' ? limits.maxUniformBufferBindingSize : limits.maxStorageBufferBindingSize;
  const limit = roundDown(Math.min(binding, limits.maxBufferSize), 4);
  const bytes = bytesFor(variable, length);
  if (bytes <= limit) return;
  const most = Math.floor((limit - type.fixedBytes) / type.stride);
  throw new LaneworkError(
    'limit',
    `${name} needs ${bytes} bytes, and this device binds at most ${limit}. ` +
      (type.stride ? `Use a size of at most ${most}.` : 'Declare a smaller type.'),
  );
}

/** Whether the counterpart's bytes mean the same numbers to the variable. */
function hasSameLayout(variable: Variable, length: number, counterpart: Binding): boolean {
  const [mine, theirs] = [variable.type.layout, counterpart.variable.type.layout];
  return (
    bytesFor(variable, length) === counterpart.contents.length &&
    numbersIn(mine, length) === numbersIn(theirs, counterpart.length) &&
    scalarsIn(mine).join() === scalarsIn(theirs).join()
  );
}

async function bindData(
  { device, buffers, settings }: BenchEnv,
  variable: Variable,
  counterpart: Binding | undefined,
): Promise<Binding> {
  const { name, type } = variable;
  const stream = counterpart?.variable.name ?? name;
  const given = settings.buffers.get(stream) ?? settings.buffers.get(name);
  if (typeof given === 'number' && !type.stride && !counterpart) {
    throw new LaneworkError('shape', `${name} is ${type.text}, whose length cannot be set.`);
  }
  const bound = product(settings.size);
  const wanted = counterpart?.length || (typeof given === 'number' ? given : bound);
  const length = ArrayBuffer.isView(given)
    ? lengthOfData(variable, given)
    : type.stride && Math.ceil(wanted / widthRatio(variable, counterpart));
  checkFits(device, variable, length);

  // Sharing the buffer itself keeps memory placement from biasing the comparison.
  const shared =
    counterpart && hasSameLayout(variable, length, counterpart) ? counterpart : undefined;
  const contents =
    shared?.contents ??
    (ArrayBuffer.isView(given)
      ? givenContents(variable, length, given)
      : given === 'zeros'
        ? new Uint8Array(bytesFor(variable, length))
        : seededContents(variable, length, { seed: settings.seed, stream, bound }));
  const buffer = shared?.buffer ?? (await buffers.upload(name, contents, bindable));
  const backup =
    shared?.backup ?? (variable.writes ? await buffers.upload(name, contents, 0) : undefined);
  if (shared) shared.backup = backup;
  return { variable, length, contents, buffer, backup, counterpart };
}

/** `first` is the workload of the shader that this one is compared with. */
export async function createWorkload(
  env: BenchEnv,
  { variables }: Reflection,
  [x, y, z]: Triple,
  first?: Workload,
): Promise<Workload> {
  const counterparts = findCounterparts(variables, first);
  const widths = [...counterparts].map(([variable, counterpart]) =>
    widthRatio(variable, counterpart),
  );
  const extent: Triple = [Math.ceil(x / (widths.find((width) => width !== 1) ?? 1)), y, z];

  const bindings: Binding[] = [];
  for (const variable of variables) {
    if (!isParameter(variable) || env.settings.buffers.has(variable.name)) {
      bindings.push(await bindData(env, variable, counterparts.get(variable)));
      continue;
    }
    checkFits(env.device, variable, 0);
    const contents = env.parameters.pack(variable, extent);
    const buffer = await env.buffers.upload(variable.name, contents, bindable);
    bindings.push({ variable, length: 0, contents, buffer });
  }
  return { bindings, extent };
}
