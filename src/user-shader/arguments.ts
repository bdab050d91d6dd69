// Checks what a user shader is called with against what it declares.
import { LaneworkError } from '../errors.js';
import type { Handle } from '../runtime/storage.js';
import { bytesPerElement, type DType } from '../tensor/dtype.js';
import type { BoundTensor } from './bound-tensor.js';
import { minimumBytes, numbersPerElement, scalarsIn, type Scalar } from './layout.js';
import { isInteger } from './numbers.js';
import type { Reflection, Variable } from './reflect.js';
import { samplerArgument, type SamplerArgument } from './sampler-arguments.js';
import {
  isTensorTexture,
  mayWrite,
  ownTextureOf,
  textureArgument,
  type TextureArgument,
} from './texture-arguments.js';
import { sizeProblem } from './texture-size.js';
import { packUniform } from './uniforms.js';

export interface TensorArgument extends BoundTensor {
  variable: Variable;
  /** Rounded up to whole words. */
  bytes: number;
}

export interface UniformArgument {
  variable: Variable;
  contents: Uint8Array<ArrayBuffer>;
}

export interface Arguments {
  tensors: TensorArgument[];
  uniforms: UniformArgument[];
  textures: TextureArgument[];
  samplers: SamplerArgument[];
}

const dtypeFor: Record<Scalar, DType> = {
  f32: 'float32',
  i32: 'int32',
  u32: 'uint32',
  f16: 'uint16',
};

function accepts(scalar: Scalar, dtype: DType): boolean {
  return dtypeFor[scalar] === dtype || (isInteger(scalar) && bytesPerElement(dtype) < 4);
}

function tensorArgument(
  label: string,
  variable: Variable,
  tensor: BoundTensor | undefined,
): TensorArgument {
  const { name, type } = variable;
  const about = `${label}: ${name} is ${type.text}`;
  if (!tensor) {
    throw new LaneworkError(
      'shader',
      `${about}, which takes a whole tensor. Use cx.tensor for data, or await compute() for a view or an expression.`,
    );
  }
  const { handle } = tensor;
  const scalars = scalarsIn(type.layout);
  if (!scalars.some((scalar) => accepts(scalar, handle.dtype))) {
    const wanted = scalars.map((scalar) => dtypeFor[scalar]).join(' or ');
    throw new LaneworkError(
      'dtype',
      `${about}, which takes ${wanted}, and its tensor is ${handle.dtype}.`,
    );
  }

  const bytes = Math.ceil(handle.storage.bytes / 4) * 4;
  const shown = `its tensor of [${tensor.shape.join(', ')}] has ${bytes}`;
  const numbers = numbersPerElement(type);
  const unpadded =
    tensor.shape.length > 1 && tensor.shape.at(-1) === numbers && type.stride > 4 * numbers;
  if (type.stride && bytes > 0 && (unpadded || (bytes - type.fixedBytes) % type.stride !== 0)) {
    throw new LaneworkError(
      'shape',
      `${about}, whose elements take ${type.stride} bytes each, and ${shown}. Pad it to whole elements.`,
    );
  }
  return { ...tensor, variable, bytes };
}

/** Checked separately, since a launch over nothing may have empty tensors. */
export function checkSizes(
  label: string,
  { tensors, textures }: Arguments,
  limits: GPUSupportedLimits,
): void {
  for (const { variable, size, shape } of textures.filter(isTensorTexture)) {
    if (size.includes(0)) {
      throw new LaneworkError(
        'shape',
        `${label}: ${variable.name} is ${variable.text}, which cannot be empty, and its tensor is [${shape.join(', ')}].`,
      );
    }
    const problem = sizeProblem(variable, size, limits);
    if (problem) throw new LaneworkError('limit', `${label}: ${problem}. Work in parts.`);
  }
  const limit = limits.maxStorageBufferBindingSize;
  for (const { variable, bytes } of tensors) {
    const { name, type } = variable;
    if (bytes < minimumBytes(type)) {
      throw new LaneworkError(
        'shape',
        `${label}: ${name} is ${type.text}, which takes at least ${minimumBytes(type)} bytes, and its tensor has ${bytes}.`,
      );
    }
    if (bytes > limit) {
      throw new LaneworkError(
        'limit',
        `${label}: ${name} has ${bytes} bytes, and this device binds at most ${limit}. Work in parts.`,
      );
    }
  }
}

/** A tensor is copied for each texture, so unlike a GPUTexture it may be both read and written. */
function checkSharing(label: string, { tensors, textures }: Arguments): void {
  const writers = new Map<Handle, string>();
  for (const { handle, variable } of tensors) {
    if (variable.space === 'storage') writers.set(handle, variable.name);
  }
  for (const argument of textures.filter(({ variable }) => mayWrite(variable))) {
    const { name } = argument.variable;
    if (isTensorTexture(argument)) {
      const other = writers.get(argument.handle);
      writers.set(argument.handle, name);
      if (!other) continue;
      throw new LaneworkError(
        'shader',
        `${label}: ${other} and ${name} are one tensor, and both can be written. Bind a copy.`,
      );
    }
    const other = textures.find(
      (each) => each !== argument && ownTextureOf(each) === ownTextureOf(argument),
    );
    if (!other) continue;
    throw new LaneworkError(
      'shader',
      `${label}: ${other.variable.name} and ${name} are one texture, which WebGPU forbids if either is written. Bind a copy.`,
    );
  }
}

/** `device` is undefined if there is no GPU. */
export function checkArguments(
  { label, variables, textures, samplers, declarations }: Reflection,
  bindings: Readonly<Record<string, unknown>> = {},
  asTensor: (value: unknown) => BoundTensor | undefined,
  device: GPUDevice | undefined,
): Arguments {
  const all = [...variables, ...textures, ...samplers];
  const names = `It takes ${all.map(({ name }) => name).join(', ') || 'none'}.`;
  // A variable of another entry point is let through, so that passes can share their bindings.
  const stray = Object.keys(bindings).find(
    (key) => !declarations.get(key)?.attributes.has('binding'),
  );
  if (stray) throw new LaneworkError('shader', `${label} has no variable named ${stray}. ${names}`);
  const missing = (path: string): never => {
    throw new LaneworkError('shader', `${label}: ${path} was not given. ${names}`);
  };

  const given = (name: string): unknown =>
    Object.hasOwn(bindings, name) ? bindings[name] : undefined;

  const found: Arguments = { tensors: [], uniforms: [], textures: [], samplers: [] };
  for (const variable of variables) {
    const { name, space, type } = variable;
    const value = given(name) ?? missing(name);
    if (space === 'uniform') {
      found.uniforms.push({ variable, contents: packUniform(name, type, value, missing) });
      continue;
    }
    const argument = tensorArgument(label, variable, asTensor(value));
    const clash = found.tensors.find(
      (other) =>
        other.handle === argument.handle && [space, other.variable.space].includes('storage'),
    );
    if (clash) {
      throw new LaneworkError(
        'shader',
        `${label}: ${clash.variable.name} and ${name} are one tensor, which WebGPU forbids if either is read_write. Bind a copy.`,
      );
    }
    found.tensors.push(argument);
  }
  found.textures = textures.map((variable) => {
    const value = given(variable.name) ?? missing(variable.name);
    return textureArgument(label, variable, value, asTensor(value));
  });
  found.samplers = samplers.map((variable) =>
    samplerArgument(label, variable, given(variable.name), found.textures, device),
  );
  checkSharing(label, found);
  return found;
}
