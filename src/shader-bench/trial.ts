// One row of a benchmark up to the point of timing: its pipeline, its grid and a first run.
import { LaneworkError } from '../errors.js';
import { briefly, createBindGroups, createPipeline, withErrors } from '../user-shader/compile.js';
import type { Constants } from '../user-shader/constants.js';
import { blockOf, blockProblem, gridOver, gridProblem, toTriple } from '../user-shader/launch.js';
import type { Outputs } from './outputs.js';
import { encodeBatch, encodeRestore, type Job } from './stopwatch.js';
import { elementsPerInvocation, type LoadedShader } from './loaded-shader.js';
import type { BenchEnv, Workload } from './workload.js';

export type Trial = { constants: Constants; block: number[]; grid: number[] } & (
  { skipped: string } | { skipped: null; job: Job; compileMs: number; outputs: Outputs }
);

export async function runTrial(
  { device, buffers }: BenchEnv,
  loaded: LoadedShader,
  { bindings, extent: [x, y, z] }: Workload,
  constants: Constants,
): Promise<Trial> {
  const { reflection } = loaded;
  const block = blockOf(reflection, constants);
  const tooLarge = blockProblem(block, device.limits);
  if (tooLarge) return { constants, block, grid: [], skipped: tooLarge };

  const invocations = Math.ceil(x / elementsPerInvocation(loaded, constants));
  const grid =
    loaded.grid === undefined
      ? gridOver(reflection, [invocations, y, z], block, device.limits)
      : toTriple('grid', loaded.grid);
  const row = { constants, block, grid };
  const tooMany = gridProblem(grid, device.limits);
  if (tooMany) return { ...row, skipped: tooMany };

  const started = performance.now();
  const built = await createPipeline(device, loaded, reflection, constants).catch(
    (error: unknown) => {
      // For example, these constants need more workgroup memory than the limit.
      if (error instanceof LaneworkError)
        return error.message.slice(`${reflection.label}: `.length);
      throw error;
    },
  );
  if (typeof built === 'string') return { ...row, skipped: built };
  const compileMs = loaded.moduleMs + performance.now() - started;

  const [job, failure] = await withErrors(device, () => {
    const resources = bindings.map(({ buffer }) => ({ buffer }));
    const job: Job = {
      pipeline: built.pipeline,
      bindGroups: createBindGroups(device, reflection, built, resources),
      grid,
      restore: bindings.flatMap(({ backup, buffer }) =>
        backup ? { from: backup, to: buffer } : [],
      ),
    };
    const encoder = device.createCommandEncoder();
    encodeRestore(encoder, job);
    encodeBatch(encoder, job, 1);
    device.queue.submit([encoder.finish()]);
    return job;
  });
  if (failure) return { ...row, skipped: briefly(failure.message) };

  const outputs: Outputs = new Map();
  for (const binding of bindings.filter(({ variable }) => variable.writes)) {
    outputs.set(binding, await buffers.download(binding.buffer));
  }
  return { ...row, skipped: null, job, compileMs, outputs };
}
