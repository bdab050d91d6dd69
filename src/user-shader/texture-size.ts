// The size of a texture: from an array's shape, against a device's limits, and as a descriptor.
import { LaneworkError } from '../errors.js';
import type { TextureVariable } from './handles.js';
import type { Triple } from './launch.js';

// The flags' values are fixed by the specification, and Node has no globals for them.
export const TextureUse = { copySrc: 1, copyDst: 2, sampled: 4, storage: 8 };

const axesOf: Record<GPUTextureViewDimension, string[]> = {
  '1d': ['width'],
  '2d': ['height', 'width'],
  '2d-array': ['layers', 'height', 'width'],
  '3d': ['depth', 'height', 'width'],
  cube: ['6', 'side', 'side'],
  'cube-array': ['6 * cubes', 'side', 'side'],
};

/** The shape of an array with one element for each texel. */
export const shapeOfTexels = ({ dimension }: TextureVariable, size: Triple): number[] =>
  size.slice(0, axesOf[dimension].length).toReversed();

/** Whether the variable can view the whole of a texture of this size. */
export function suitsSize({ dimension }: TextureVariable, [x, y, z]: Triple): boolean {
  if (dimension === 'cube') return x === y && z === 6;
  if (dimension === 'cube-array') return x === y && z % 6 === 0;
  return [x, y, z].slice(axesOf[dimension].length).every((side) => side === 1);
}

/** The texture that an array of `shape` fills. `about` begins the error. */
export function sizeOfArray(
  about: string,
  variable: TextureVariable,
  shape: readonly number[],
): { size: Triple; channels: number } {
  const axes = axesOf[variable.dimension];
  const [x, y = 1, z = 1] = shape.slice(0, axes.length).toReversed();
  const [channels = 1, ...extra] = shape.slice(axes.length);
  const hasRank = shape.length >= axes.length && extra.length === 0;
  if (hasRank && channels >= 1 && channels <= 4 && suitsSize(variable, [x, y, z])) {
    return { size: [x, y, z], channels };
  }
  const names = axes.join(', ');
  throw new LaneworkError(
    'shape',
    `${about}, which takes [${names}] or [${names}, channels] with up to 4 channels, not [${shape.join(', ')}].`,
  );
}

export const textureDimension = ({ dimension }: TextureVariable): GPUTextureDimension =>
  dimension === '1d' || dimension === '3d' ? dimension : '2d';

/** Why the device cannot make a texture of this size, if it cannot. */
export function sizeProblem(
  variable: TextureVariable,
  size: Triple,
  limits: GPUSupportedLimits,
): string | undefined {
  const dimension = textureDimension(variable);
  const sides = {
    '1d': 'maxTextureDimension1D',
    '2d': 'maxTextureDimension2D',
    '3d': 'maxTextureDimension3D',
  } as const;
  const side = sides[dimension];
  const names = [side, side, dimension === '2d' ? 'maxTextureArrayLayers' : side] as const;
  const past = names.find((name, axis) => size[axis] > limits[name]);
  const shown = shapeOfTexels(variable, size).toReversed().join(' x ');
  return (
    past &&
    `the texture ${variable.name} is ${shown}, which is past the device's limit of ${limits[past]} (${past})`
  );
}

/** A texture that `variable` can bind, and that can be copied both ways. */
export function textureDescriptor(
  variable: TextureVariable,
  format: GPUTextureFormat,
  size: Triple,
): GPUTextureDescriptor {
  const { copySrc, copyDst, sampled, storage } = TextureUse;
  const usage = copySrc | copyDst | sampled | (variable.storage ? storage : 0);
  return { label: variable.name, size, format, dimension: textureDimension(variable), usage };
}
