// The parts of a report that describe a shader and its rows.
import type { Assumptions } from './assumptions.js';
import { bytesTouched } from './observe.js';
import type { PassResult, ShaderSummary, TimedResult, WorkloadSummary } from './report.js';
import type { ReadyRow } from './rows.js';
import type { Timing } from './sampling.js';
import { median, quantile } from './statistics.js';
import type { Workload } from './workload.js';

export const gbPerSecond = (bytes: number, ms: number): number => bytes / ms / 1e6;

const spreadOf = (samplesMs: readonly number[]): number =>
  (quantile(samplesMs, 0.75) - quantile(samplesMs, 0.25)) / median(samplesMs);

export const bytesOfRow = ({ workload, passes }: ReadyRow): number =>
  passes.reduce((sum, pass) => sum + bytesTouched(workload, pass), 0);

export function passResults(
  { workload, passes }: ReadyRow,
  timings: readonly Timing[],
): PassResult[] {
  return passes.map((pass, place) => {
    const { samplesMs } = timings[place];
    const [bytes, medianMs] = [bytesTouched(workload, pass), median(samplesMs)];
    return {
      ...{ entryPoint: pass.reflection.entryPoint, block: pass.block, grid: pass.grid },
      ...{
        medianMs,
        spread: spreadOf(samplesMs),
        bytes,
        gbPerSecond: gbPerSecond(bytes, medianMs),
      },
    };
  });
}

export function timedResult(
  row: ReadyRow,
  { batch, samplesMs }: Timing,
  { bytes, copyRate }: { bytes: number; copyRate: number },
): TimedResult {
  const { shader, constants, compileMs, output, counters } = row;
  const [{ block, grid }] = row.passes;
  const medianMs = median(samplesMs);
  const rate = gbPerSecond(bytes, medianMs);
  return {
    ...{ shader, constants, block, grid, skipped: null, medianMs },
    minMs: Math.min(...samplesMs),
    quartilesMs: [quantile(samplesMs, 0.25), quantile(samplesMs, 0.75)],
    spread: spreadOf(samplesMs),
    ...{
      compileMs,
      bytes,
      gbPerSecond: rate,
      copyShare: rate / copyRate,
      output,
      batch,
      samplesMs,
    },
    ...(counters !== undefined && { counters }),
  };
}

function summariseWorkload(
  { loaded }: Assumptions,
  { data, uniforms, headers }: Workload,
): WorkloadSummary {
  const fields = [
    ...uniforms.flatMap(({ fields, pass }) =>
      fields.map((field) => {
        const isOwn = pass !== undefined && field.source === 'user';
        return { ...field, path: isOwn ? `${pass + 1}:${field.path}` : field.path };
      }),
    ),
    ...headers,
  ];
  return {
    uniforms: Object.fromEntries(fields.map(({ path, numbers }) => [path, [...numbers]])),
    guessed: [...new Set(fields.filter(({ source }) => source !== 'user').map(({ path }) => path))],
    contents: Object.fromEntries(data.map((each) => [each.name, each.describe()])),
    defines: loaded.defines,
    perInvocation: loaded.passes.some(({ grid }) => grid !== undefined)
      ? null
      : [loaded.perInvocation ?? 1].flat(),
  };
}

export function summariseShader(assumed: Assumptions, workload: Workload): ShaderSummary {
  const { label, passes, wgsl } = assumed.loaded;
  const used = workload.variant.reflections.flatMap(({ variables, textures }) => [
    ...variables,
    ...textures,
  ]);
  const buffers = [...new Set(used.map(({ name }) => name))].map((name) => {
    const data = workload.data.find((each) => each.name === name);
    if (data)
      return {
        name,
        type: data.type,
        bytes: data.contents.length,
        reads: data.reads,
        writes: data.writes,
      };
    const { type, buffer } = workload.uniforms.find((each) => each.name === name)!;
    return {
      name,
      type: type.text,
      bytes: buffer.size,
      reads: used.some((each) => each.name === name && each.reads),
      writes: false,
    };
  });
  const entryPoint = passes.map((pass) => pass.entryPoint).join(',');
  return { name: label, entryPoint, wgsl, buffers, workload: summariseWorkload(assumed, workload) };
}

export function guessesNote(shaders: readonly ShaderSummary[]): string[] {
  const guesses = shaders.flatMap(({ workload: { uniforms, guessed } }) =>
    guessed.map((path) => `${path} = ${uniforms[path].length > 4 ? 'all 1' : uniforms[path]}`),
  );
  return guesses.length > 0
    ? [`Uniforms that were not given: ${[...new Set(guesses)].join('; ')}.`]
    : [];
}
