// From the shaders' texts to their workloads, with every name that the user gave checked.
import { LaneworkError } from '../errors.js';
import { assume, type Assumptions } from './assumptions.js';
import type { Baseline } from './baseline/parse.js';
import { earlierGuesses } from './baseline/workload.js';
import type { BenchEnv } from './env.js';
import { loadShader, type LoadedShader } from './loaded-shader.js';
import type { Axes, BenchOptions, Shader } from './options.js';
import { Parameters } from './parameters.js';
import type { ShaderSummary } from './report.js';
import { summariseShader } from './summary.js';
import { checkConstants, planRows } from './variants.js';
import { Workloads } from './workload.js';

export interface Setup {
  assumed: Assumptions[];
  workloads: Workloads;
  summaries: ShaderSummary[];
}

function checkNames({ settings, spell }: BenchEnv, shaders: readonly LoadedShader[]): void {
  const reflections = shaders.flatMap((loaded) => loaded.reflections);
  const buffers = new Set(
    reflections.flatMap(({ variables }) => variables.map(({ name }) => name)),
  );
  const textures = new Set(reflections.flatMap((each) => each.textures.map(({ name }) => name)));
  const check = (kind: string, given: Iterable<string>, known: Set<string>): void => {
    const name = [...given].find((each) => !known.has(each));
    if (name === undefined) return;
    const wayOut = textures.has(name)
      ? `That is a texture: give ${spell.picture(name)}.`
      : buffers.has(name)
        ? `That is a buffer, which takes no picture. Give its numbers with ${spell.buffer(name)}.`
        : `It uses ${[...known].join(', ') || 'none'}.`;
    throw new LaneworkError('shader', `the entry point uses no ${kind} named ${name}. ${wayOut}`);
  };
  check('buffer', settings.buffers.keys(), buffers);
  check('texture', settings.textures.keys(), textures);
}

function checkDefines(shaders: readonly LoadedShader[], given: readonly Shader['defines'][]): void {
  const names = given.flatMap((defines) => Object.keys(defines ?? {}));
  const unused = names.find((name) => !shaders.some(({ defines }) => Object.hasOwn(defines, name)));
  if (unused === undefined) return;
  const labels = shaders.map(({ label }) => label).join(' or ');
  throw new LaneworkError('shader', `${unused} is defined, but nothing in ${labels} uses it.`);
}

export async function setUp(
  env: BenchEnv,
  shaders: readonly Shader<Axes>[],
  options: BenchOptions<Axes>,
  baseline?: Baseline,
): Promise<Setup> {
  const isCompared = shaders.length > 1;
  const all: LoadedShader[] = [];
  for (const [index, shader] of shaders.entries()) {
    const name = isCompared ? ['first', 'second'][index] : 'shader';
    all.push(await loadShader(env, shader, name, { ...options, isCompared }));
  }
  const shared = options.constants ?? {};
  for (const loaded of all) checkConstants(env, [loaded], [loaded.constants ?? {}]);
  checkConstants(env, all, [shared, ...env.settings.combinations]);
  checkNames(env, all);
  checkDefines(all, [options.defines, ...shaders.map(({ defines }) => defines)]);

  const ofPasses = all.flatMap(({ passes }) =>
    passes.flatMap(({ uniforms }) => (uniforms ? [uniforms] : [])),
  );
  const parameters = new Parameters(options.uniforms, ofPasses);
  const assumed: Assumptions[] = [];
  for (const [index, loaded] of all.entries()) {
    const earlier = baseline && earlierGuesses(baseline, index);
    const rows = planRows(env, loaded, shared);
    assumed.push(assume(env, { loaded, rows, parameters, first: assumed[0], earlier }));
  }
  const workloads = new Workloads(env, parameters);
  const summaries: ShaderSummary[] = [];
  for (const each of assumed) {
    const variant = each.rows.map((row) => row.variant).find((one) => typeof one !== 'string');
    summaries.push(summariseShader(each, await workloads.of(each, variant ?? each.loaded)));
  }
  parameters.checkAllUsed();
  return { assumed, workloads, summaries };
}
