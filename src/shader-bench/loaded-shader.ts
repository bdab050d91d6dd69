// A shader under test: its template filled in, compiled, and reflected for each of its passes.
import { LaneworkError } from '../errors.js';
import { compileModule } from '../user-shader/compile.js';
import type { Constants } from '../user-shader/constants.js';
import { parseDeclarations } from '../user-shader/declarations.js';
import { toTriple } from '../user-shader/launch.js';
import { checkSource, reflect, type Reflection } from '../user-shader/reflect.js';
import type { BenchEnv } from './env.js';
import type { Axes, LaunchOptions, Pass, Shader } from './options.js';
import { rewritable } from './source/constants.js';
import { checkFeatures } from './source/features.js';
import { fillTemplate } from './source/template.js';

export interface Compiled {
  module: GPUShaderModule;
  moduleMs: number;
}

/** One text of a shader. A `const` that is set makes another. */
export interface Variant {
  wgsl: string;
  /** One for each pass. */
  reflections: Reflection[];
  compiled?: Compiled;
}

export interface LoadedShader extends Variant {
  label: string;
  /** A lone entry point is the only pass. */
  passes: Pass[];
  hasPasses: boolean;
  /** The defines that its template used. */
  defines: Record<string, string>;
  /** The names that are set by rewriting the text. */
  rewritable: string[];
  constants?: Constants;
  perInvocation?: LaunchOptions<Axes>['perInvocation'];
}

const maxPasses = 256;

export const asShader = (shader: string | Shader<Axes>): Shader<Axes> =>
  typeof shader === 'object' && shader ? shader : { wgsl: shader };

export async function compile(env: BenchEnv, label: string, wgsl: string): Promise<Compiled> {
  const started = performance.now();
  const { module, warnings } = await compileModule(env.device, label, wgsl);
  const moduleMs = performance.now() - started;
  for (const warning of warnings) env.notes.add(warning);
  return { module, moduleMs };
}

/** A bare name that a compiler does not know may be one that a preprocessor was to replace. */
function withDefineAdvice({ spell }: BenchEnv, error: Error, isTemplate: boolean): Error {
  const name = /(?:unresolved \w+|in scope for identifier:) ['`](\w+)/.exec(error.message)?.[1];
  if (!name || !(isTemplate || /^[A-Z][A-Z\d_]+$/.test(name))) return error;
  return new LaneworkError(
    'shader',
    `${error.message}\nIf this is a template, give ${spell.define(name)}.`,
  );
}

/** A pass that is repeated is reflected once. */
export function reflectPasses(label: string, wgsl: string, passes: readonly Pass[]): Reflection[] {
  const names = new Set(passes.map(({ entryPoint }) => entryPoint));
  const found = new Map([...names].map((name) => [name, reflect(label, wgsl, name)]));
  return passes.map(({ entryPoint }) => found.get(entryPoint)!);
}

function entryPointsOf(label: string, wgsl: string): string[] {
  try {
    const declarations = [...parseDeclarations(wgsl).values()];
    return declarations
      .filter(({ attributes }) => attributes.has('compute'))
      .map(({ name }) => name);
  } catch {
    // Reflection words the error.
    return [reflect(label, wgsl).entryPoint];
  }
}

function checkPasses({ passes, entryPoint }: LaunchOptions<Axes>): Pass[] | undefined {
  if (passes === undefined) return undefined;
  if (entryPoint !== undefined) {
    throw new LaneworkError('shape', 'give entryPoint or passes, not both.');
  }
  if (!Array.isArray(passes) || passes.length < 1 || passes.length > maxPasses) {
    throw new LaneworkError('limit', `passes must be a list of 1 to ${maxPasses} entry points.`);
  }
  return passes.map((pass: string | Pass) => {
    const whole = typeof pass === 'string' ? { entryPoint: pass } : pass;
    if (typeof whole?.entryPoint === 'string') return whole;
    throw new LaneworkError('shape', 'each pass is a name, or an object with an entryPoint.');
  });
}

/** A shader that does in one entry point what the other does in passes needs no option of its own. */
function choosePasses(
  { spell }: BenchEnv,
  { name: label, wgsl, ...own }: Shader<Axes> & { name: string },
  shared: LaunchOptions<Axes> & { isCompared: boolean },
): Pick<LoadedShader, 'passes' | 'hasPasses'> {
  const names = entryPointsOf(label, wgsl);
  const choice = own.passes === undefined && own.entryPoint === undefined ? shared : own;
  const passes = checkPasses(choice);
  const isFused =
    choice === shared &&
    shared.isCompared &&
    names.length === 1 &&
    !passes?.some(({ entryPoint }) => entryPoint === names[0]);
  if (passes && !isFused) return { passes, hasPasses: true };
  if (choice.entryPoint === undefined && names.length > 1) {
    throw new LaneworkError(
      'shader',
      `${label} has ${names.length} compute entry points. Choose one of ${names.join(', ')} with ` +
        `${spell.entryPoint}, or run several in order with ${spell.passes}.`,
    );
  }
  // Reflecting the pass refuses a name that is wrong, or a shader with no entry point.
  const entryPoint = choice.entryPoint ?? names[0];
  return { passes: [{ entryPoint }], hasPasses: false };
}

export async function loadShader(
  env: BenchEnv,
  own: Shader<Axes>,
  defaultName: string,
  shared: LaunchOptions<Axes> & { isCompared: boolean },
): Promise<LoadedShader> {
  const { name: label = defaultName, constants } = own;
  const { grid = shared.grid, perInvocation = shared.perInvocation } = own;
  checkSource(label, own.wgsl);
  const given = { ...shared.defines, ...own.defines };
  const { wgsl, used, isTemplate } = fillTemplate(label, own.wgsl, given, env.spell);
  if (isTemplate) env.notes.add(`${label} is a template, and was filled in.`);
  checkFeatures(label, wgsl, env.device);

  const compiled = await compile(env, label, wgsl).catch((error) => {
    throw withDefineAdvice(env, error, isTemplate);
  });
  const chosen = choosePasses(env, { ...own, name: label, wgsl }, shared);
  const passes = chosen.passes.map((pass) => ({ ...pass, grid: pass.grid ?? grid }));
  for (const pass of passes) if (pass.grid !== undefined) toTriple('grid', pass.grid);
  return {
    ...{ ...chosen, passes, label, wgsl, compiled, constants, perInvocation },
    reflections: reflectPasses(label, wgsl, passes),
    defines: Object.fromEntries(used.map((name) => [name, given[name]])),
    rewritable: rewritable(wgsl),
  };
}
