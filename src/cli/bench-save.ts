// `--save`: writes what a shader left in a buffer or a texture.
import { toRowMajor } from '../io/array.js';
import { npyParts } from '../io/npy/encode.js';
import type { Output, Pixels } from '../shader-bench/options.js';
import type { BenchReport } from '../shader-bench/report.js';
import { bytesOf } from '../tensor/dtype.js';
import type { BenchFlags } from './bench-flags.js';
import type { Measured } from './bench-process.js';
import { JobError } from './exit.js';
import { writeFileSafely } from './write-file.js';

interface Save extends Pick<Output, 'shader' | 'name'> {
  path: string;
}

/** A single file is for the last shader, which is the new one of a comparison. */
export const savesOf = ({ save = {} }: BenchFlags, shaders: number): Save[] =>
  Object.entries(save).flatMap(([name, paths]) =>
    paths.map((path, index) => ({ shader: shaders - paths.length + index, name, path })),
  );

/** A buffer has no sides of its own, so it takes those of the size. */
function imageShape(path: string, output: Output, report: BenchReport): readonly number[] {
  const { shader, name, data, shape } = output;
  const { type } = report.shaders[shader].buffers.find((variable) => variable.name === name)!;
  if (type.startsWith('texture')) return shape.length > 1 ? shape : [1, ...shape];
  const [width, height] = report.size;
  const channels = data.length / (width * height);
  if ([1, 2, 3, 4].includes(channels)) return [height, width, channels];
  throw new JobError(
    `cannot write ${path}: ${name} has ${data.length} numbers, and an image has 1 to 4 for each pixel of --size WIDTHxHEIGHT. Give that, or save it as .npy.`,
  );
}

function samplesOf(path: string, { name, data }: Output): Pixels['data'] {
  if (data instanceof Float32Array || data instanceof Float64Array) {
    return new Uint8Array(Uint8ClampedArray.from(data, (value) => 255 * value).buffer);
  }
  const outlier = data instanceof Uint16Array ? undefined : data.find((n) => n < 0 || n > 255);
  if (outlier === undefined) return data;
  throw new JobError(
    `cannot write ${path}: ${name} holds ${outlier}, and a pixel is from 0 to 255. Save it as .npy.`,
  );
}

async function encode(path: string, output: Output, report: BenchReport): Promise<Uint8Array[]> {
  if (/\.bin$/i.test(path)) return [bytesOf(output.data)];
  if (/\.npy$/i.test(path)) return npyParts(toRowMajor(path, output));
  const { pngBytes } = await import('../io/png/encode.js');
  const shape = imageShape(path, output, report);
  return [pngBytes(path, toRowMajor(path, { shape, data: samplesOf(path, output) }))];
}

export async function saveOutputs({ report, outputs }: Measured, flags: BenchFlags): Promise<void> {
  for (const { shader, name, path } of savesOf(flags, report.shaders.length)) {
    const output = outputs.find((one) => one.shader === shader && one.name === name);
    if (!output) {
      const { name: label, buffers } = report.shaders[shader];
      const written = buffers.filter(({ writes }) => writes).map((variable) => variable.name);
      throw new JobError(
        `cannot save ${name}: ${label} writes ${written.length > 0 ? `only ${written.join(', ')}` : 'nothing'}.`,
      );
    }
    await writeFileSafely(path, await encode(path, output, report));
  }
}
