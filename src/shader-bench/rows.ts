// Runs every combination of constants once on each shader, and checks what they wrote.
import { LaneworkError } from '../errors.js';
import type { Constants } from '../user-shader/constants.js';
import { bytesMoved, changedBytes, compareOutputs, type Outputs } from './outputs.js';
import type { OutputCheck, SkippedResult, TimedResult } from './report.js';
import type { Job } from './stopwatch.js';
import {
  checkSharedConstants,
  constantsFor,
  extentFor,
  type LoadedShader,
} from './loaded-shader.js';
import { runTrial } from './trial.js';
import { createWorkload, type BenchEnv, type Workload } from './workload.js';

export type ReadyRow = { job: Job } & Pick<
  TimedResult,
  'shader' | 'constants' | 'block' | 'grid' | 'skipped' | 'compileMs' | 'bytes' | 'output'
>;

export interface Combination {
  constants: Constants;
  /** One for each shader. */
  rows: (ReadyRow | SkippedResult)[];
  /** The second shader's output against the first's, if both ran. */
  output?: OutputCheck;
}

function checkBufferNames({ settings }: BenchEnv, loadedShaders: readonly LoadedShader[]): void {
  const known = new Set(
    loadedShaders.flatMap((s) => s.reflection.variables.map(({ name }) => name)),
  );
  const unknownName = [...settings.buffers.keys()].find((name) => !known.has(name));
  if (unknownName === undefined) return;
  throw new LaneworkError(
    'shader',
    `the entry point uses no buffer named ${unknownName}. It uses ${[...known].join(', ') || 'none'}.`,
  );
}

export async function prepareWorkloads(
  env: BenchEnv,
  loadedShaders: readonly LoadedShader[],
  shared: Constants,
  notes: Set<string>,
): Promise<Workload[]> {
  const { settings, parameters } = env;
  checkSharedConstants(loadedShaders, [shared, ...settings.combinations], notes);
  checkBufferNames(env, loadedShaders);
  const workloads: Workload[] = [];
  for (const loaded of loadedShaders) {
    const rows = settings.combinations.map((swept) => constantsFor(loaded, shared, swept));
    const extent = extentFor(loaded, settings.size, rows, notes);
    const workload = await createWorkload(env, loaded.reflection, extent, workloads[0]);
    if (workload.extent[0] !== extent[0]) {
      notes.add(
        `${loaded.reflection.label} has elements of another width, so it covers ` +
          `${workload.extent[0]} of them for the other shader's ${extent[0]}.`,
      );
    }
    workloads.push(workload);
  }
  parameters.checkAllUsed();
  if (parameters.guesses.size > 0) {
    notes.add(`Uniforms that were not given: ${[...parameters.guesses].join('; ')}.`);
  }
  return workloads;
}

const changedNothing = (outputs: Outputs): boolean =>
  [...outputs].every(([{ contents }, after]) => changedBytes(contents, after) === 0);

export async function prepareRows(
  env: BenchEnv,
  loadedShaders: readonly LoadedShader[],
  workloads: readonly Workload[],
  shared: Constants,
  notes: Set<string>,
  reportProgress: (share: number, label: string) => void,
): Promise<Combination[]> {
  const { settings } = env;
  const combinations: Combination[] = [];
  const firstOutputs: Outputs[] = [];
  for (const swept of settings.combinations) {
    const combination: Combination = { constants: swept, rows: [] };
    const written: Outputs[] = [];
    for (const [shader, loaded] of loadedShaders.entries()) {
      reportProgress(combinations.length / settings.combinations.length, 'compiling');
      const { bindings } = workloads[shader];
      const constants = constantsFor(loaded, shared, swept);
      const trial = await runTrial(env, loaded, workloads[shader], constants);
      if (trial.skipped !== null) {
        combination.rows.push({ shader, ...trial, medianMs: null });
        continue;
      }
      const { outputs, ...row } = trial;
      if (changedNothing(outputs)) {
        notes.add(
          `${loaded.reflection.label} changed no buffer, so the time may be that of an early ` +
            'return. Check its uniforms and its grid.',
        );
      }
      const selfPairs = bindings.map((binding) => [binding, binding] as const);
      const first = firstOutputs[shader];
      combination.rows.push({
        shader,
        ...row,
        bytes: settings.bytes ?? bytesMoved(bindings, outputs),
        output: first ? compareOutputs(selfPairs, first, outputs, settings) : null,
      });
      firstOutputs[shader] ??= outputs;
      written.push(outputs);
    }
    if (written.length === 2) {
      const pairs = workloads[1].bindings.flatMap((b) =>
        b.counterpart ? [[b.counterpart, b] as const] : [],
      );
      combination.output = compareOutputs(pairs, written[0], written[1], settings);
    }
    combinations.push(combination);
  }
  return combinations;
}
