// One row of a benchmark up to the point of timing: its pipelines, its grids and a first run.
import type { KernelSource } from '../backend.js';
import { LaneworkError } from '../errors.js';
import { workDone } from '../gpu/waits.js';
import {
  briefly,
  createBindGroups,
  createPipeline,
  submitChecked,
  withErrors,
} from '../user-shader/compile.js';
import type { Pipeline } from '../user-shader/compile.js';
import { pipelineConstants } from '../user-shader/constants.js';
import type { Triple } from '../user-shader/launch.js';
import type { Reflection } from '../user-shader/reflect.js';
import { seededBounds, type Assumptions } from './assumptions.js';
import type { BenchEnv } from './env.js';
import { forecastOf, type Launch } from './forecast.js';
import { geometryOf, type Geometry } from './grid.js';
import { compile, type Variant } from './loaded-shader.js';
import { observe, type Observation } from './observe.js';
import { downloadOutputs, type Outputs } from './outputs.js';
import { encodeSteps, type Job } from './stopwatch.js';
import type { RowPlan } from './variants.js';
import { bindingsOf, type Workload, type Workloads } from './workload.js';

export interface Trial {
  workload: Workload;
  passes: (Launch & Observation)[];
  /** Of all the passes, with what puts the data back. */
  job: Job;
  compileMs: number;
  outputs: Outputs;
}

export interface Skipped {
  skipped: string;
  block: number[];
  grid: number[];
}

export async function submit(
  { device, checkRunning }: BenchEnv,
  record: (encoder: GPUCommandEncoder) => void,
): Promise<void> {
  // Once it is submitted, a dispatch of hours cannot be called back.
  checkRunning();
  const failure = await submitChecked(device, record);
  if (failure) throw new LaneworkError('shader', briefly(failure.message));
  await workDone(device);
}

/** A pass that is repeated has one pipeline. */
async function buildPipelines(env: BenchEnv, variant: Variant, { overrides }: RowPlan) {
  const { wgsl, reflections } = variant;
  const { module, moduleMs } = (variant.compiled ??= await compile(
    env,
    reflections[0].label,
    wgsl,
  ));
  const started = performance.now();
  const built = new Map<Reflection, Pipeline & { source: KernelSource }>();
  for (const reflection of new Set(reflections)) {
    const { label: name, entryPoint, declarations } = reflection;
    const source = {
      name,
      code: wgsl,
      entryPoint,
      constants: pipelineConstants(declarations, overrides),
    };
    built.set(reflection, {
      ...(await createPipeline(env.device, { module, wgsl }, reflection, overrides)),
      source,
    });
  }
  return { built, compileMs: moduleMs + performance.now() - started };
}

async function launchOf(
  { device }: BenchEnv,
  built: Pipeline & { source: KernelSource },
  {
    workload,
    reflection,
    place,
    geometry,
  }: { workload: Workload; reflection: Reflection; place: number; geometry: Geometry },
): Promise<Launch> {
  const grid = geometry.grid as Triple;
  const [launch, failure] = await withErrors(device, (): Launch => {
    const { bindings, handles } = bindingsOf(device, workload, reflection, place);
    const resources = bindings.map(({ buffer }) => ({ buffer }));
    return {
      ...{ ...geometry, grid, reflection, pipeline: built.pipeline },
      bindGroups: createBindGroups(device, reflection, built, resources, handles),
      dispatch: {
        source: built.source,
        bindings,
        handles,
        launch: (pass) => pass.dispatchWorkgroups(...grid),
      },
    };
  });
  if (failure) throw new LaneworkError('shader', briefly(failure.message));
  return launch;
}

/** Each pass is looked at on what those before it wrote, and is then run. */
async function runOnce(
  env: BenchEnv,
  workload: Workload,
  launches: readonly Launch[],
  shortcuts: readonly string[],
): Promise<Omit<Trial, 'workload' | 'compileMs'>> {
  const prepare: Job['prepare'] = (encoder) =>
    workload.data.forEach((data) => data.encodeRestore(encoder));
  await submit(env, prepare);
  const passes: Trial['passes'] = [];
  let expectedMs = 0;
  for (const launch of launches) {
    const forecast = await forecastOf(env, launch, shortcuts);
    passes.push({ ...launch, ...(await observe(env, workload, launch, forecast)) });
    const started = performance.now();
    await submit(env, (encoder) => encodeSteps(encoder, [launch]));
    // A first run may include the end of the compilation.
    expectedMs += Math.min(performance.now() - started, forecast?.dispatchMs ?? 0);
  }
  const outputs = await downloadOutputs(workload.data);
  return { passes, outputs, job: { steps: passes, prepare, expectedMs } };
}

export async function runTrial(
  env: BenchEnv,
  workloads: Workloads,
  assumed: Assumptions,
  row: RowPlan,
): Promise<Trial | Skipped> {
  const { loaded, shape } = assumed;
  const { variant } = row;
  if (typeof variant === 'string') return { skipped: variant, block: [], grid: [] };
  const geometries = variant.reflections.map((reflection, place) =>
    geometryOf(env, loaded, { pass: loaded.passes[place], reflection, row, shape }),
  );
  const { block, grid, problem } = geometries.find((each) => each.problem) ?? geometries[0];
  if (problem) return { skipped: problem, block, grid };

  try {
    const { built, compileMs } = await buildPipelines(env, variant, row);
    const workload = await workloads.of(assumed, variant);
    const launches: Launch[] = [];
    for (const [place, reflection] of variant.reflections.entries()) {
      const pass = { workload, reflection, place, geometry: geometries[place] };
      launches.push(await launchOf(env, built.get(reflection)!, pass));
    }
    const shortcuts = seededBounds(assumed).map(({ name }) => env.spell.buffer(name));
    return { workload, compileMs, ...(await runOnce(env, workload, launches, shortcuts)) };
  } catch (error) {
    // For example, these constants need more workgroup memory than the limit.
    env.checkRunning();
    if (!(error instanceof LaneworkError)) throw error;
    return { skipped: error.message.split('\n')[0].replace(`${loaded.label}: `, ''), block, grid };
  }
}
