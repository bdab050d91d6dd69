// Checks what is given for a sampler variable, and whether its textures can be filtered.
import { LaneworkError } from '../errors.js';
import { checkOptions } from '../expr/arguments.js';
import { defaultSampler, type SamplerVariable } from './handles.js';
import { formatOf, isInstance, type TextureArgument } from './texture-arguments.js';
import { canFilter } from './texture-formats.js';

export interface SamplerArgument {
  variable: SamplerVariable;
  /** The application's sampler. Without one, it is made from `descriptor`. */
  own?: GPUSampler;
  descriptor?: GPUSamplerDescriptor;
  /** Whether it is laid out to filter in this run. */
  filtering: boolean;
}

const addressModes = ['clamp-to-edge', 'repeat', 'mirror-repeat'];
const filters = ['nearest', 'linear'];
const comparisons = ['less', 'less-equal', 'greater', 'greater-equal', 'equal', 'not-equal'];

/** What each member of a descriptor takes: one of some words, or any value of a type. */
const members = new Map<string, string[] | 'number' | 'string'>([
  ['addressModeU', addressModes],
  ['addressModeV', addressModes],
  ['addressModeW', addressModes],
  ['magFilter', filters],
  ['minFilter', filters],
  ['mipmapFilter', filters],
  ['compare', [...comparisons, 'never', 'always']],
  ['lodMinClamp', 'number'],
  ['lodMaxClamp', 'number'],
  ['maxAnisotropy', 'number'],
  ['label', 'string'],
]);

/** A copy, since the dispatch may come after the caller has changed it. */
function checkDescriptor(
  label: string,
  { name, text, comparison }: SamplerVariable,
  value: unknown,
): GPUSamplerDescriptor {
  const about = `${label}: ${name} is a ${text}`;
  if (!isInstance(value, 'Object')) {
    throw new LaneworkError(
      'shader',
      `${about}, which takes a GPUSampler or a descriptor, such as { magFilter: 'linear' }.`,
    );
  }
  const descriptor = { ...(value as GPUSamplerDescriptor) };
  checkOptions(`${label}: ${name}`, [descriptor], [...members.keys()]);
  for (const [key, given] of Object.entries(descriptor)) {
    const takes = members.get(key)!;
    const isList = Array.isArray(takes);
    if (given === undefined || (isList ? takes.includes(String(given)) : typeof given === takes))
      continue;
    const wanted = isList ? takes.join(' or ') : `a ${takes}`;
    throw new LaneworkError('shader', `${about}, whose ${key} is ${wanted}, not ${given}.`);
  }
  if (comparison === !!descriptor.compare) return descriptor;
  const wanted = comparison ? "needs compare, such as 'less'" : 'cannot have compare';
  throw new LaneworkError('shader', `${about}, so its descriptor ${wanted}.`);
}

const isLinear = ({ magFilter, minFilter, mipmapFilter }: GPUSamplerDescriptor): boolean =>
  [magFilter, minFilter, mipmapFilter].includes('linear');

/** `device` is undefined if there is no GPU, and so nothing that cannot be filtered. */
export function samplerArgument(
  label: string,
  variable: SamplerVariable,
  value: unknown,
  textures: readonly TextureArgument[],
  device: GPUDevice | undefined,
): SamplerArgument {
  const { name, comparison, interpolates } = variable;
  const unfilterable = textures.find((texture) => {
    const { samplers, scalar } = texture.variable;
    const format = formatOf(texture);
    const allows = scalar === 'f32' && (!device || !format || canFilter(device, format));
    return samplers.includes(name) && !allows;
  });
  if (isInstance(value, 'GPUSampler')) {
    // Its filters are unknown. If one is linear and may not be, WebGPU refuses it.
    return { variable, own: value as GPUSampler, filtering: variable.filtering && !unfilterable };
  }

  const descriptor =
    value === undefined
      ? defaultSampler({ ...variable, filtering: variable.filtering && interpolates })
      : checkDescriptor(label, variable, value);
  const filtering = !comparison && isLinear(descriptor);
  if (!filtering || !unfilterable) return { variable, descriptor, filtering };
  const format = formatOf(unfilterable) ?? unfilterable.variable.text;
  const others = format.endsWith('32float')
    ? ', or use uint8, an rgba16float GPUTexture, or a device with the feature float32-filterable'
    : '';
  throw new LaneworkError(
    'dtype',
    `${label}: the sampler ${name} is linear, and this device cannot filter ${unfilterable.variable.name}, which is ${format}. Give ${name}: { magFilter: 'nearest' }${others}.`,
  );
}
