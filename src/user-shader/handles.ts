// The textures and samplers of an entry point, which WGSL calls handles, and their layouts.
import type { BoundHandle } from '../backend.js';
import { LaneworkError } from '../errors.js';
import { evaluate } from './constants.js';
import type { Declaration, Declarations } from './declarations.js';
import { handleUses, resolveAliases, type HandleUse } from './handle-usage.js';
import { isPlainFormat, scalarOf } from './texture-formats.js';

interface HandleVariable {
  name: string;
  group: number;
  binding: number;
  /** The WGSL type, with aliases resolved. */
  text: string;
}

export interface TextureVariable extends HandleVariable {
  dimension: GPUTextureViewDimension;
  /** What a load gives. */
  scalar: 'f32' | 'u32' | 'i32' | 'depth';
  reads: boolean;
  writes: boolean;
  storage?: { format: GPUTextureFormat; access: GPUStorageTextureAccess };
  /** The names of the samplers that it is read through. */
  samplers: string[];
  /** One of them filters, so the texture's format must allow that. */
  filtered: boolean;
}

export interface SamplerVariable extends HandleVariable {
  comparison: boolean;
  /** It is laid out to filter, which WebGPU allows only if all its textures are of floats. */
  filtering: boolean;
  /** Its filters affect a result, as they do not in `textureGather`. */
  interpolates: boolean;
}

/** Each list is in order of group and binding. */
export interface Handles {
  textures: TextureVariable[];
  samplers: SamplerVariable[];
}

const accesses: Record<string, GPUStorageTextureAccess> = {
  read: 'read-only',
  write: 'write-only',
  read_write: 'read-write',
};

export const isHandle = ({ tokens }: Declaration): boolean => tokens[1] !== '<';

function describeHandle(
  declarations: Declarations,
  { name, tokens, attributes }: Declaration,
): HandleVariable {
  const type = resolveAliases(declarations, tokens.slice(3, -1)).join('');
  return {
    name,
    group: evaluate(declarations, attributes.get('group')![0]),
    binding: evaluate(declarations, attributes.get('binding')![0]),
    text: type.replace(',>', '>').replace(',', ', '),
  };
}

function describeTexture(
  label: string,
  handle: HandleVariable,
  allUses: readonly HandleUse[],
): TextureVariable {
  const { name, text } = handle;
  const refuse = (wayOut: string): never => {
    throw new LaneworkError(
      'shader',
      `${label}: ${name} is ${text}, which cannot be bound. ${wayOut}.`,
    );
  };
  const [, kind, dimension, first, access] =
    /^texture_(depth_|storage_)?([123]d|cube|2d_array|cube_array)(?:<(\w+)(?:, (\w+))?>)?$/.exec(
      text,
    ) ?? refuse('Declare it as a texture_2d, and bind a resolved or copied image');
  const uses = allUses.filter(({ texture }) => texture === name);
  const variable: TextureVariable = {
    ...handle,
    dimension: dimension.replace('_', '-') as GPUTextureViewDimension,
    scalar: kind === 'depth_' ? 'depth' : (first as TextureVariable['scalar']),
    reads: uses.some(({ builtin }) => /^texture(Load|Sample|Gather)/.test(builtin)),
    writes: uses.some(({ builtin }) => builtin === 'textureStore'),
    samplers: [...new Set(uses.flatMap(({ sampler }) => sampler ?? []))],
    filtered: false,
  };
  if (kind !== 'storage_') return variable;
  if (!isPlainFormat(first)) refuse('Use a format that is not packed, such as rgba16float');
  return {
    ...variable,
    scalar: scalarOf(first),
    storage: { format: first as GPUTextureFormat, access: accesses[access] },
  };
}

/** The same variables, laid out so that just the samplers that `filters` picks may filter. */
export function withFiltering(
  { textures, samplers }: Handles,
  filters: (sampler: SamplerVariable) => boolean,
): Handles {
  const names = samplers.filter(filters).map(({ name }) => name);
  return {
    textures: textures.map((texture) => ({
      ...texture,
      filtered: texture.samplers.some((name) => names.includes(name)),
    })),
    samplers: samplers.map((sampler) => ({ ...sampler, filtering: names.includes(sampler.name) })),
  };
}

export function describeHandles(
  label: string,
  declarations: Declarations,
  entry: Declaration,
  used: readonly Declaration[],
): Handles {
  const handles = used
    .map((declaration) => describeHandle(declarations, declaration))
    .sort((a, b) => a.group - b.group || a.binding - b.binding);
  const names = handles.map(({ name }) => name);
  const uses = handleUses(declarations, entry, names);
  const isSampler = ({ text }: HandleVariable): boolean => text.startsWith('sampler');
  const textures = handles
    .filter((handle) => !isSampler(handle))
    .map((handle) => describeTexture(label, handle, uses));
  const samplers = handles.filter(isSampler).map((handle) => ({
    ...handle,
    comparison: handle.text === 'sampler_comparison',
    filtering: false,
    interpolates: uses.some(
      ({ builtin, sampler }) => sampler === handle.name && builtin.startsWith('textureSample'),
    ),
  }));
  return withFiltering(
    { textures, samplers },
    ({ name, comparison }) =>
      !comparison &&
      textures.every((texture) => texture.scalar === 'f32' || !texture.samplers.includes(name)),
  );
}

export function textureLayout(variable: TextureVariable): BoundHandle['layout'] {
  const { dimension: viewDimension, storage, scalar, filtered } = variable;
  if (storage) return { storageTexture: { ...storage, viewDimension } };
  if (scalar === 'depth') return { texture: { sampleType: 'depth', viewDimension } };
  if (scalar !== 'f32') {
    return { texture: { sampleType: scalar === 'u32' ? 'uint' : 'sint', viewDimension } };
  }
  // A texture that is only loaded from may then be of any float format.
  return { texture: { sampleType: filtered ? 'float' : 'unfilterable-float', viewDimension } };
}

export function samplerLayout({ comparison, filtering }: SamplerVariable): BoundHandle['layout'] {
  return {
    sampler: { type: comparison ? 'comparison' : filtering ? 'filtering' : 'non-filtering' },
  };
}

/** Linear where that is valid. WebGPU's own default clamps to the edge. */
export function defaultSampler({ comparison, filtering }: SamplerVariable): GPUSamplerDescriptor {
  const filter = comparison || filtering ? 'linear' : 'nearest';
  return { magFilter: filter, minFilter: filter, ...(comparison && { compare: 'less' }) };
}

export function bindSampler(variable: SamplerVariable, resource: GPUSampler): BoundHandle {
  const { group, binding } = variable;
  return { group, binding, layout: samplerLayout(variable), resource };
}

export function bindView(variable: TextureVariable, resource: GPUTextureView): BoundHandle {
  const { group, binding } = variable;
  return { group, binding, layout: textureLayout(variable), resource };
}

export function bindTexture(variable: TextureVariable, texture: GPUTexture): BoundHandle {
  const { dimension, storage } = variable;
  const view = texture.createView({
    dimension,
    ...(storage && { mipLevelCount: 1 }),
    ...(texture.format.startsWith('depth') && { aspect: 'depth-only' }),
  });
  return { ...bindView(variable, view), texture };
}
