// Looks at a dispatch before it is run: how long it will take, what it touches, and its counters.
import type { BoundDispatch } from '../backend.js';
import { countLines, type LineCounts } from '../counters/by-line/count-lines.js';
import type { Findings } from '../counters/survey/findings.js';
import { pilot, type Forecast } from '../counters/survey/pilot.js';
import { survey } from '../counters/survey/survey.js';
import { LaneworkError, messageOf } from '../errors.js';
import { dependencies } from '../user-shader/declarations.js';
import { product } from '../user-shader/launch.js';
import type { Reflection } from '../user-shader/reflect.js';
import type { BenchEnv } from './env.js';
import type { Geometry } from './grid.js';
import { duration } from './present/format.js';
import { roundsFor } from './sampling.js';
import type { Step } from './stopwatch.js';
import type { Workload } from './workload.js';

/** A pass that is ready to dispatch. */
export interface Launch extends Step, Omit<Geometry, 'grid'> {
  reflection: Reflection;
  dispatch: BoundDispatch;
}

/** A string says why there is none. */
export interface Observation {
  findings: Findings | string;
  counts?: LineCounts | string;
}

/**
 * Windows resets a GPU that is busy for 2 s. A software adapter has no driver to do that, but a
 * browser still ends a GPU process that seems to hang.
 */
const limitOf = ({ isSoftware }: BenchEnv): number => (isSoftware ? 10_000 : 2000);

/** Without a loop, this many invocations are quick on any adapter. */
const quickInvocations = 2 ** 24;
/** An instrumented workgroup may take twenty times as long, which must be short of the watchdog. */
const instrumentedCost = 20;

const hasLoop = ({ declarations, entryPoint }: Reflection): boolean =>
  dependencies(declarations, [entryPoint]).some(({ tokens }) =>
    tokens.some((token) => token === 'for' || token === 'while' || token === 'loop'),
  );

/** A failure to look is reported, and does not fail the benchmark. */
async function orReason<T>(env: BenchEnv, look: Promise<T>): Promise<T | string> {
  try {
    return await look;
  } catch (error) {
    env.checkRunning();
    return messageOf(error).split('\n')[0].replace(/\.$/, '');
  }
}

/** Throws a `limit` error for a dispatch that a watchdog would end. Undefined if it must be quick. */
export async function forecastOf(env: BenchEnv, launch: Launch): Promise<Forecast | undefined> {
  const { reflection, dispatch, grid, block } = launch;
  const { device, settings, spell } = env;
  if (!hasLoop(reflection) && product(grid) * product(block) <= quickInvocations) return undefined;
  const slots = reflection.variables.map(({ group, binding, space }) => ({
    group,
    binding,
    type: space,
  }));
  const limitMs = limitOf(env);
  const plan = { slots, grid, block, limitMs, signal: settings.signal };
  const forecast = await orReason(env, pilot(device, dispatch, plan));
  if (typeof forecast === 'string') return undefined;
  const { dispatchMs } = forecast;
  if (dispatchMs > limitMs && !settings.allowSlow) {
    throw new LaneworkError(
      'limit',
      `one dispatch would take about ${duration(dispatchMs)}, and a watchdog may reset the GPU after ` +
        `${limitMs / 1000} s. Give a smaller ${spell.size}, or ${spell.allowSlow} to run it anyway`,
    );
  }
  const roundMs = settings.rows * dispatchMs;
  env.announce(dispatchMs, roundMs * (1 + roundsFor(settings, settings.rows + 1, roundMs)));
  return forecast;
}

export async function observe(
  env: BenchEnv,
  { data }: Workload,
  { reflection, dispatch, grid, block }: Launch,
  forecast: Forecast | undefined,
): Promise<Observation> {
  const { device, settings } = env;
  const { signal, counters } = settings;
  if (instrumentedCost * (forecast?.firstSliceMs ?? 0) > limitOf(env)) {
    const reason = 'even one workgroup of it is too slow';
    return { findings: reason, counts: counters ? reason : undefined };
  }
  const used = [...reflection.variables, ...reflection.textures].map(({ name }) => name);
  const areas = data.filter(({ name }) => used.includes(name)).map(({ area }) => area);
  const plan = { areas, workgroups: product(grid), signal };
  return {
    findings: await orReason(env, survey(device, dispatch, plan)),
    counts: counters
      ? await orReason(env, countLines(device, dispatch, { grid, block, signal }))
      : undefined,
  };
}

/** The distinct bytes that a pass read, plus those that it wrote. */
export function bytesTouched(
  { data }: Workload,
  { findings, reflection }: Launch & Observation,
): number {
  const storage = reflection.variables.filter(({ space }) => space !== 'uniform');
  const uses = [...storage, ...reflection.textures];
  return data.reduce((sum, { name, contents, bytesPerMark }) => {
    const use = uses.find((each) => each.name === name);
    if (!use) return sum;
    if (typeof findings === 'string') return sum + contents.length * (+use.reads + +use.writes);
    const { read, written } = findings.areas.get(name)!;
    return sum + bytesPerMark * (read + written);
  }, 0);
}
