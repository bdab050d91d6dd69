// Gives a storage variable a length, contents and a buffer.
import { LaneworkError } from '../errors.js';
import { Usage } from '../gpu/device.js';
import { roundDown } from '../tensor/shape.js';
import { product } from '../user-shader/launch.js';
import { forEachNumber, numbersIn, numbersPerElement, scalarsIn } from '../user-shader/layout.js';
import type { BufferType, Layout } from '../user-shader/layout.js';
import { isInteger, readNumber } from '../user-shader/numbers.js';
import type { Variable } from '../user-shader/reflect.js';
import { bytesFor, givenContents, lengthOfData, seededContents, type Bytes } from './contents.js';
import { sourceOf, type Data } from './data.js';
import type { BenchEnv } from './env.js';
import type { Pixels } from './options.js';
import { writeFields, type Field } from './parameters.js';

export interface BufferPlan {
  variable: Variable;
  stream: string;
  /** Of the runtime-sized array; 0 if there is none. */
  length: number;
  given?: number | ArrayBufferView | 'zeros';
}

interface Stored {
  contents: Bytes;
  buffer: GPUBuffer;
  /** A copy of `contents`, to put back before each sample. Only for what a shader writes. */
  backup?: GPUBuffer;
}

export const bindable = Usage.storage | Usage.uniform;

export function checkFits({ limits }: GPUDevice, variable: Variable, length: number): void {
  const { name, type, space } = variable;
  const binding =
    space === 'uniform' ? limits.maxUniformBufferBindingSize : limits.maxStorageBufferBindingSize;
  const limit = roundDown(Math.min(binding, limits.maxBufferSize), 4);
  const bytes = bytesFor(variable, length);
  if (bytes <= limit) return;
  const most = Math.floor((limit - type.fixedBytes) / type.stride);
  throw new LaneworkError(
    'limit',
    `${name} needs ${bytes} bytes, and this device binds at most ${limit}. ` +
      (type.stride ? `Use a size of at most ${most}.` : 'Declare a smaller type.'),
  );
}

/** How many of the counterpart's elements one of the variable's stands for: 4 for vec4f against f32. */
export const widthRatio = (variable: Variable, counterpart: BufferPlan | undefined): number =>
  counterpart?.length && variable.type.stride
    ? numbersPerElement(variable.type) / numbersPerElement(counterpart.variable.type)
    : 1;

/** `counterpart` is the first shader's variable for the same data, in a comparison. */
export function planBuffer(
  { device, settings }: BenchEnv,
  variable: Variable,
  counterpart?: BufferPlan,
): BufferPlan {
  const { name, type } = variable;
  const stream = counterpart?.stream ?? name;
  const given = settings.buffers.get(stream) ?? settings.buffers.get(name);
  if (typeof given === 'number' && !type.stride && !counterpart) {
    throw new LaneworkError('shape', `${name} is ${type.text}, whose length cannot be set.`);
  }
  const wanted =
    counterpart?.length || (typeof given === 'number' ? given : product(settings.size));
  const length = ArrayBuffer.isView(given)
    ? lengthOfData(variable, given)
    : type.stride && Math.ceil(wanted / widthRatio(variable, counterpart));
  checkFits(device, variable, length);
  return { variable, stream, length, given };
}

/** The plan for a variable whose type a `const` may have changed. It keeps its length. */
export function replanBuffer(
  { device }: BenchEnv,
  plan: BufferPlan,
  variable: Variable,
): BufferPlan {
  const length = ArrayBuffer.isView(plan.given) ? lengthOfData(variable, plan.given) : plan.length;
  checkFits(device, variable, length);
  return { ...plan, variable, length };
}

/** The array that ends a variable, in bytes. Anything else is one element. */
function elementsOf({ layout }: BufferType, length: number, bytes: number) {
  const last = layout.kind === 'struct' ? layout.members.at(-1)! : { offset: 0, layout };
  if (last.layout.kind !== 'array') return { first: 0, stride: bytes, count: 1 };
  return { first: last.offset, stride: last.layout.stride, count: last.layout.count ?? length };
}

function numbersToSave(layout: Layout, length: number, bytes: Bytes): Pixels {
  const [scalar, ...others] = scalarsIn(layout);
  const types = { f32: Float32Array, f16: Float32Array, i32: Int32Array, u32: Uint32Array };
  const data = new (others.length > 0 ? Float64Array : types[scalar])(numbersIn(layout, length));
  const view = new DataView(bytes.buffer);
  let index = 0;
  forEachNumber(layout, length, (offset, each) => (data[index++] = readNumber(view, offset, each)));
  return { data, shape: [data.length] };
}

/** Variables whose bytes mean the same numbers share a buffer, so placement cannot bias a comparison. */
export class BufferStore {
  private readonly stored = new Map<string, Stored>();

  constructor(private readonly env: BenchEnv) {}

  /** `header` is written over the start of generated contents. */
  async dataFor(plan: BufferPlan, header?: { type: BufferType; fields: Field[] }): Promise<Data> {
    const { variable, stream, length, given } = plan;
    const { name, type, reads, writes } = variable;
    const { buffers, settings } = this.env;
    const stored = await this.store(plan, header);
    if (writes) stored.backup ??= await buffers.upload(name, stored.contents, 0);
    const { contents, buffer } = stored;
    const { first, stride, count } = elementsOf(type, length, contents.length);
    return {
      ...{ name, stream, type: type.text, reads, writes, contents, buffer },
      describe: () => `${contents.length} bytes of ${sourceOf(given, contents, settings.seed)}`,
      area: { name, length: contents.length / 4, first: first / 4, stride: stride / 4 },
      bytesPerMark: 4,
      // A mark is a word, which holds two f16.
      elements: stride < 4 ? Math.ceil(count / 2) : count,
      isRuntimeSized: type.stride > 0,
      encodeRestore(encoder) {
        if (stored.backup) encoder.copyBufferToBuffer(stored.backup, 0, buffer, 0, buffer.size);
      },
      download: () => buffers.download(buffer),
      numberCount: numbersIn(type.layout, length),
      forEachNumber(bytes, visit) {
        const view = new DataView(bytes.buffer);
        forEachNumber(type.layout, length, (offset, scalar) =>
          visit(readNumber(view, offset, scalar), isInteger(scalar), 0),
        );
      },
      toSave: (bytes) => this.shaped(numbersToSave(type.layout, length, bytes), plan),
    };
  }

  /** An array with an element for each of a 2-D or 3-D size's takes that shape. */
  private shaped(flat: Pixels, { variable: { type }, length }: BufferPlan): Pixels {
    const { size } = this.env.settings;
    const each = numbersPerElement(type);
    if (flat.data.length !== length * each) return flat;
    const leading = length === product(size) ? size.toReversed() : [length];
    return { ...flat, shape: each > 1 ? [...leading, each] : leading };
  }

  private async store(
    plan: BufferPlan,
    header?: { type: BufferType; fields: Field[] },
  ): Promise<Stored> {
    const { variable, stream, length, given } = plan;
    const { layout } = variable.type;
    const { buffers, settings } = this.env;
    const sizes = [bytesFor(variable, length), numbersIn(layout, length)];
    const key = JSON.stringify([
      stream,
      sizes,
      scalarsIn(layout),
      header?.fields.map(({ numbers }) => numbers),
    ]);
    if (!this.stored.has(key)) {
      const seeding = { seed: settings.seed, stream, bound: product(settings.size) };
      const contents = ArrayBuffer.isView(given)
        ? givenContents(variable, length, given)
        : given === 'zeros'
          ? new Uint8Array(sizes[0])
          : seededContents(variable, length, seeding);
      if (header) writeFields(contents, header.type, header.fields);
      this.stored.set(key, {
        contents,
        buffer: await buffers.upload(variable.name, contents, bindable),
      });
    }
    return this.stored.get(key)!;
  }
}
