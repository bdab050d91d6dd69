// A shader under test: compiled, reflected, and given its constants for each row.
import { LaneworkError } from '../errors.js';
import { compileModule } from '../user-shader/compile.js';
import { checkConstant, evaluate, hasDefault, type Constants } from '../user-shader/constants.js';
import {
  blockOf,
  completeConstants,
  rankOf,
  toTriple,
  type Triple,
} from '../user-shader/launch.js';
import { checkSource, reflect, type Reflection } from '../user-shader/reflect.js';
import type { LaunchOptions, Shader } from './options.js';
import { checkRange } from './settings.js';

export interface LoadedShader extends LaunchOptions {
  wgsl: string;
  reflection: Reflection;
  module: GPUShaderModule;
  moduleMs: number;
}

/** For a workgroup size that the shader leaves open. It suits every GPU vendor. */
const defaultInvocations = 64;

export async function loadShader(
  device: GPUDevice,
  shader: string | Shader,
  defaultName: string,
  shared: LaunchOptions,
  notes: Set<string>,
): Promise<LoadedShader> {
  const own: Shader = typeof shader === 'object' && shader ? shader : { wgsl: shader };
  const { wgsl, name = defaultName, entryPoint = shared.entryPoint } = own;
  const { grid = shared.grid, perInvocation = shared.perInvocation } = own;
  checkSource(name, wgsl);
  if (grid !== undefined) toTriple('grid', grid);

  const started = performance.now();
  const { module, warnings } = await compileModule(device, name, wgsl);
  const moduleMs = performance.now() - started;
  for (const warning of warnings) notes.add(warning);

  const reflection = reflect(name, wgsl, entryPoint);
  for (const [key, value] of Object.entries(own.constants ?? {})) {
    checkConstant(name, reflection.declarations, key, value);
  }
  return { wgsl, reflection, module, moduleMs, grid, perInvocation, constants: own.constants };
}

const declares = ({ reflection }: LoadedShader, name: string): boolean =>
  reflection.declarations.get(name)?.kind === 'override';

/** A constant that is set for both shaders of a comparison need only be declared by one. */
export function checkSharedConstants(
  loadedShaders: readonly LoadedShader[],
  rows: readonly Constants[],
  notes: Set<string>,
): void {
  for (const [name, value] of rows.flatMap((row) => Object.entries(row))) {
    const owners = loadedShaders.filter((loaded) => declares(loaded, name));
    for (const { reflection } of owners.length > 0 ? owners : loadedShaders) {
      const { label, declarations, overrides, entryPoint } = reflection;
      checkConstant(label, declarations, name, value);
      if (!overrides.some((override) => override.name === name)) {
        notes.add(`${label}: ${entryPoint} does not use ${name}, so its value changes nothing.`);
      }
    }
  }
}

/** The constants of one row. Precedence: the sweep, then the shader's own, then the shared. */
export function constantsFor(loaded: LoadedShader, shared: Constants, swept: Constants): Constants {
  const given = Object.entries({ ...shared, ...loaded.constants, ...swept });
  const declared = Object.fromEntries(given.filter(([name]) => declares(loaded, name)));
  return completeConstants(loaded.reflection, declared, defaultInvocations);
}

/** `size` along x, y and z. A single number becomes a square or cube for 2-D or 3-D workgroups. */
export function extentFor(
  { reflection, grid }: LoadedShader,
  size: readonly number[],
  rows: readonly Constants[],
  notes: Set<string>,
): Triple {
  if (size.length > 1 || !reflection.readsPastX) return toTriple('size', size);
  const rank = Math.max(...rows.map((constants) => rankOf(blockOf(reflection, constants))));
  if (rank === 1) return toTriple('size', size);
  const side = Math.ceil((rank === 2 ? Math.sqrt : Math.cbrt)(size[0]));
  const sides = Array<number>(rank).fill(side);
  if (grid === undefined) {
    notes.add(
      `${reflection.label} has ${rank}-D workgroups, so it covers ${sides.join(' x ')}. ` +
        'For another shape, give the size of each axis.',
    );
  }
  return toTriple('size', sides);
}

export function elementsPerInvocation(loaded: LoadedShader, constants: Constants): number {
  const { perInvocation = 1, reflection } = loaded;
  let count = perInvocation;
  if (typeof count === 'string') {
    const declaration = reflection.declarations.get(count);
    const constant = declaration?.kind === 'const' || declaration?.kind === 'override';
    if (!constant || !(hasDefault(declaration) || Object.hasOwn(constants, count))) {
      throw new LaneworkError(
        'shader',
        `${reflection.label} has no constant named ${count} to give the elements per invocation.`,
      );
    }
    count = evaluate(reflection.declarations, [count], constants);
  }
  checkRange('the elements per invocation', count, [1, Infinity], 'whole number');
  return count;
}
