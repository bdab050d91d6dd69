// The size and format of a benchmark's texture.
import { LaneworkError } from '../errors.js';
import { dtypeOf } from '../tensor/dtype.js';
import type { TextureVariable } from '../user-shader/handles.js';
import { product, toTriple, type Triple } from '../user-shader/launch.js';
import { canFilter, formatNamed, type Format } from '../user-shader/texture-formats.js';
import { sizeOfArray, suitsSize } from '../user-shader/texture-size.js';
import type { Pixels } from './options.js';

/** Near to a square or a cube, with at least `count` texels. */
function spread(count: number, rank: 2 | 3): Triple {
  const side = Math.ceil(rank === 2 ? Math.sqrt(count) : Math.cbrt(count));
  const rest = Math.ceil(count / side ** (rank - 1));
  return rank === 2 ? [side, rest, 1] : [side, side, rest];
}

/** The size that suits a benchmark of `extent`, which may have fewer axes than the texture. */
export function sizeForExtent({ dimension }: TextureVariable, [x, y, z]: Triple): Triple {
  if (dimension === '1d') return [x, 1, 1];
  if (dimension === '3d') return z > 1 ? [x, y, z] : spread(x * y, 3);
  if (dimension === 'cube' || dimension === 'cube-array') {
    const [side] = spread(x * y, 2);
    return [side, side, dimension === 'cube' ? 6 : 6 * z];
  }
  const [width, height] = y > 1 ? [x, y] : spread(x, 2);
  return [width, height, dimension === '2d' ? 1 : z];
}

/** `sides` are along x, y and z. A cube's six faces may be left out. */
export function sizeGiven(variable: TextureVariable, sides: readonly number[]): Triple {
  const { name, text, dimension } = variable;
  const size = toTriple(`the size of the texture ${name}`, sides);
  if (dimension.startsWith('cube') && sides.length < 3) size[2] = 6;
  if (suitsSize(variable, size)) return size;
  throw new LaneworkError('shape', `${name} is ${text}, which cannot be ${sides.join(' x ')}.`);
}

/** One image, as a PNG gives it, is also taken as a single layer, or as a single row. */
export function sizeOfPixels(
  variable: TextureVariable,
  { data, shape }: Pixels,
): { size: Triple; channels: number } {
  const { name, text, dimension } = variable;
  if (!dtypeOf(data)) {
    throw new LaneworkError(
      'dtype',
      `the data for ${name} must be numbers of up to 32 bits, or float64.`,
    );
  }
  if (data.length === 0 || data.length !== product(shape)) {
    throw new LaneworkError(
      'shape',
      `the data for ${name} has ${data.length} numbers and a shape of [${shape.join(', ')}]. They must agree, and not be empty.`,
    );
  }
  const isImage = shape.length === 2 || (shape.length === 3 && shape[2] <= 4);
  const isRow = dimension === '1d' && isImage && shape[0] === 1;
  const isLayer = (dimension === '2d-array' || dimension === '3d') && isImage;
  const fitted = isRow ? shape.slice(1) : isLayer ? [1, ...shape] : shape;
  return sizeOfArray(`${name} is ${text}`, variable, fitted);
}

/** A sampled texture has 8 bits in each channel, unless its data has more. */
export function chooseFormat(
  device: GPUDevice,
  { storage, scalar, filtered }: TextureVariable,
  data: Pixels['data'] | undefined,
): Format {
  if (storage) return formatNamed(storage.format);
  // The only depth format that can be copied to.
  if (scalar === 'depth') return formatNamed('depth16unorm');
  const dtype = data && dtypeOf(data);
  const isBytes = !dtype || dtype === 'uint8';
  if (scalar === 'i32') return formatNamed(data ? 'rgba32sint' : 'rgba8sint');
  if (scalar === 'u32') {
    return formatNamed(isBytes ? 'rgba8uint' : dtype === 'uint16' ? 'rgba16uint' : 'rgba32uint');
  }
  if (isBytes) return formatNamed('rgba8unorm');
  return formatNamed(filtered && !canFilter(device, 'rgba32float') ? 'rgba16float' : 'rgba32float');
}
