// The texture formats whose texels a shader's caller can supply as plain numbers.
import { texelFormat, type TexelFormat } from '../gpu/texel-formats.js';

export interface Format extends Omit<TexelFormat, 'name' | 'kind'> {
  readonly name: GPUTextureFormat;
  readonly kind: TexelFormat['kind'] | 'snorm';
}

/** Whether each channel has bytes of its own, as in a packed format it has not. */
export const isPlainFormat = (name: string): boolean =>
  /^(r|rg|rgba|bgra)(8|16|32)(unorm|snorm|float|uint|sint)$/.test(name);

export function formatNamed(name: GPUTextureFormat): Format {
  // Signed normalised texels are stored as signed integers are.
  const stored = texelFormat('texture', name.replace('snorm', 'sint'));
  return { ...stored, name, kind: name.endsWith('snorm') ? 'snorm' : stored.kind };
}

/** What a shader loads from a texture of this format. */
export const scalarOf = (name: string): 'f32' | 'u32' | 'i32' =>
  name.endsWith('uint') ? 'u32' : name.endsWith('sint') ? 'i32' : 'f32';

export const isHalf = ({ kind, dtype }: Format): boolean => kind === 'float' && dtype === 'uint16';

export const isNormalised = ({ kind }: Format): boolean => kind === 'unorm' || kind === 'snorm';

/** The gap between neighbouring 16-bit floats, as a share of their size, is at most this. */
export const HALF_SPACING = 2 ** -10;

/** Whether a sampler may blend the texels of a format that is read as `f32`. */
export function canFilter(device: GPUDevice, name: GPUTextureFormat): boolean {
  if (name.startsWith('depth') || /16[us]norm$/.test(name)) return false;
  return !name.endsWith('32float') || device.features.has('float32-filterable');
}
