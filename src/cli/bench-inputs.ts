// Reads the files that `lanework bench` is given, and makes a job of them and the flags.
import { LaneworkError } from '../errors.js';
import { checkReal } from '../io/array.js';
import { binaryFormatOf } from '../io/detect.js';
import { decodeNpy } from '../io/npy/decode.js';
import { checkSameSize, parseBaseline, type Baseline } from '../shader-bench/baseline.js';
import type { Axes, BenchOptions, Pixels, Shader } from '../shader-bench/options.js';
import { isFile, type BenchFlags } from './bench-flags.js';
import type { Job } from './bench-process.js';
import { axesOf } from './bench-values.js';
import { JobError, UsageError, warn } from './exit.js';
import { nameOfInput, readBytes, readDocument } from './read-file.js';

const defaultSize = [2 ** 20];
const maxFileBytes = 2 ** 31;

async function readShader(path: string, index: number, flags: BenchFlags): Promise<Shader<Axes>> {
  const wgsl = await readDocument(path, 'a WGSL shader');
  const elements = flags.perInvocation?.[index] ?? flags.perInvocation?.[0];
  return {
    name: nameOfInput(path),
    wgsl,
    entryPoint: flags.entry?.[index] ?? flags.entry?.[0],
    perInvocation: typeof elements === 'string' ? axesOf(elements, wgsl) : elements,
  };
}

/** The numbers of a .npy file, or the bytes of a raw one. */
function bufferOf(path: string, bytes: Uint8Array): ArrayBufferView {
  const name = nameOfInput(path);
  if (binaryFormatOf(path, bytes) === 'npy') {
    const { data } = decodeNpy(bytes, { name, onWarning: warn });
    // A Uint8Array would be treated as raw bytes.
    return data instanceof Uint8Array ? Uint16Array.from(data) : data;
  }
  if (isRaw(path)) return bytes;
  throw new JobError(
    `${name} is not a .npy file or a PNG. For raw bytes, give it a name ending in .bin.`,
  );
}

const isRaw = (path: string): boolean => /\.(bin|raw)$/i.test(path);

function texelsOf(path: string, bytes: Uint8Array): Pixels {
  const name = nameOfInput(path);
  if (binaryFormatOf(path, bytes) !== 'npy') {
    throw new JobError(`${name} is not a PNG or a .npy file, which are what a texture takes.`);
  }
  const array = decodeNpy(bytes, { name, onWarning: warn });
  checkReal(name, array);
  const { data, shape } = array;
  const isNarrow = data instanceof Int8Array || data instanceof Int16Array;
  return { data: isNarrow ? Int32Array.from(data) : data, shape };
}

/** A PNG goes to `textures` from either flag. `size` is that of the first one. */
async function readContents(
  flags: BenchFlags,
): Promise<Pick<BenchOptions<Axes>, 'buffers' | 'textures'> & { size?: number[] }> {
  const [buffers, textures] = [new Map(), new Map()];
  let size: number[] | undefined;
  for (const [given, contents, decode] of [
    [flags.texture, textures, texelsOf],
    [flags.buffer, buffers, bufferOf],
  ] as const) {
    for (const [name, value] of Object.entries(given ?? {})) {
      if (!isFile(value)) {
        contents.set(name, value);
        continue;
      }
      const bytes = await readBytes(value, maxFileBytes);
      if (binaryFormatOf(value, bytes) === 'png' && !isRaw(value)) {
        const { decodePng } = await import('../io/png/decode.js');
        const { data, shape } = decodePng(bytes, {
          name: nameOfInput(value),
          onWarning: warn,
          spell: (option) => `a copy from lanework eval --${option}`,
        });
        textures.set(name, { data, shape });
        size ??= [shape[1], shape[0]];
      } else contents.set(name, decode(value, bytes));
    }
  }
  return { buffers: Object.fromEntries(buffers), textures: Object.fromEntries(textures), size };
}

/** A value out of range, such as `--samples 2`, is a usage error and not a failed job. */
async function checkRanges(options: BenchOptions<Axes>): Promise<void> {
  // Imported lazily, so that other commands start without the WGSL parser.
  const { settingsFrom } = await import('../shader-bench/settings.js');
  try {
    settingsFrom(options);
  } catch (error) {
    throw error instanceof LaneworkError ? new UsageError(error.message) : error;
  }
}

async function readBaseline(path: string, size: number[]): Promise<Baseline> {
  const baseline = parseBaseline(path, await readDocument(path, 'a baseline'));
  checkSameSize(baseline, size);
  return baseline;
}

export async function readJob(paths: string[], flags: BenchFlags): Promise<Job> {
  const shaders: Shader<Axes>[] = [];
  for (const [index, path] of paths.entries()) shaders.push(await readShader(path, index, flags));
  const contents = await readContents(flags);
  const size = flags.size ?? contents.size ?? defaultSize;
  const { sweep, passes, grid, seed, samples, timer, allowSlow, counters, bytes, rtol, atol } =
    flags;
  const options: BenchOptions<Axes> = {
    ...contents,
    ...{ size, sweep, passes, grid, seed, samples, timer, allowSlow, counters, bytes, rtol, atol },
    constants: flags.constant,
    defines: flags.define,
    uniforms: flags.uniform,
    budgetMs: flags.budget === undefined ? undefined : 1000 * flags.budget,
  };
  await checkRanges(options);
  const baseline = flags.baseline ? await readBaseline(flags.baseline, size) : undefined;
  return { shaders, options, baseline };
}
