// Foretells how long a dispatch will take, and refuses one that a watchdog would end.
import type { BoundDispatch } from '../backend.js';
import { pilot, type Forecast } from '../counters/survey/pilot.js';
import { LaneworkError } from '../errors.js';
import { dependencies } from '../user-shader/declarations.js';
import { product } from '../user-shader/launch.js';
import type { Reflection } from '../user-shader/reflect.js';
import type { BenchEnv } from './env.js';
import type { Geometry } from './grid.js';
import { duration } from './present/format.js';
import { roundsFor } from './sampling.js';
import type { Step } from './stopwatch.js';

/** A pass that is ready to dispatch. */
export interface Launch extends Step, Omit<Geometry, 'grid'> {
  reflection: Reflection;
  dispatch: BoundDispatch;
}

/**
 * Windows resets a GPU that is busy for 2 s. A software adapter has no driver to do that, but a
 * browser still ends a GPU process that seems to hang.
 */
export const watchdogMs = ({ isSoftware }: BenchEnv): number => (isSoftware ? 10_000 : 2000);

/** Without a loop, this many invocations are quick on any adapter. */
const quickInvocations = 2 ** 24;

const hasLoop = ({ declarations, entryPoint }: Reflection): boolean =>
  dependencies(declarations, [entryPoint]).some(({ tokens }) =>
    tokens.some((token) => token === 'for' || token === 'while' || token === 'loop'),
  );

/**
 * Undefined if it must be quick, or cannot be tried in part. `otherWays` are the settings besides
 * the size that would shorten it, for the `limit` error that refuses it.
 */
export async function forecastOf(
  env: BenchEnv,
  { reflection, dispatch, grid, block }: Launch,
  otherWays: readonly string[],
): Promise<Forecast | undefined> {
  const { device, settings, spell } = env;
  if (!hasLoop(reflection) && product(grid) * product(block) <= quickInvocations) return undefined;
  const slots = reflection.variables.map(({ group, binding, space }) => ({
    group,
    binding,
    type: space,
  }));
  const limitMs = watchdogMs(env);
  const plan = { slots, grid, block, limitMs, signal: settings.signal };
  const forecast = await pilot(device, dispatch, plan).catch(() => env.checkRunning());
  if (!forecast) return undefined;
  const { dispatchMs } = forecast;
  if (dispatchMs > limitMs && !settings.allowSlow) {
    const ways = [...otherWays, `a smaller ${spell.size}`].join(' or ');
    throw new LaneworkError(
      'limit',
      `one dispatch would take about ${duration(dispatchMs)}, and a watchdog may reset the GPU after ` +
        `${limitMs / 1000} s. Give ${ways}, or ${spell.allowSlow} to run it anyway`,
    );
  }
  const roundMs = settings.rows * dispatchMs;
  env.announce(dispatchMs, roundMs * (1 + roundsFor(settings, settings.rows + 1, roundMs)));
  return forecast;
}
