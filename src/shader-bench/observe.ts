// Looks at a dispatch before it is run: what it touches, and its counters.
import { countLines, type LineCounts } from '../counters/by-line/count-lines.js';
import type { Findings } from '../counters/survey/findings.js';
import type { Forecast } from '../counters/survey/pilot.js';
import { survey } from '../counters/survey/survey.js';
import { messageOf } from '../errors.js';
import { product } from '../user-shader/launch.js';
import type { BenchEnv } from './env.js';
import { watchdogMs, type Launch } from './forecast.js';
import type { Workload } from './workload.js';

/** A string says why there is none. */
export interface Observation {
  findings: Findings | string;
  counts?: LineCounts | string;
}

/** An instrumented workgroup may take twenty times as long, which must be short of the watchdog. */
const instrumentedCost = 20;

/** A failure to look is reported, and does not fail the benchmark. */
async function orReason<T>(env: BenchEnv, look: Promise<T>): Promise<T | string> {
  try {
    return await look;
  } catch (error) {
    env.checkRunning();
    return messageOf(error).split('\n')[0].replace(/\.$/, '');
  }
}

export async function observe(
  env: BenchEnv,
  { data }: Workload,
  { reflection, dispatch, grid, block }: Launch,
  forecast: Forecast | undefined,
): Promise<Observation> {
  const { device, settings } = env;
  const { signal, counters } = settings;
  if (instrumentedCost * (forecast?.workgroupMs ?? 0) > watchdogMs(env)) {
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
