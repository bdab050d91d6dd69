// Arrays to and from the texels of a buffer, as expressions: channel order, alpha and row padding.
import { constant } from '../expr/leaves.js';
import type { Node } from '../expr/node.js';
import { rangeOf } from '../tensor/dtype.js';
import { channelsOf, intensities, lookUp, missingPixels } from './colours.js';
import { paddedWidth, type TexelFormat } from '../gpu/texel-formats.js';
import { formula } from './formula.js';
import { decodeHalf, encodeHalf } from './half.js';
import { channelCount, type Picture } from './picture.js';

export interface TexelLayout {
  readonly format: TexelFormat;
  /** Each row is padded, for a copy to a texture. */
  readonly padded?: boolean;
  /** Colours are multiplied by alpha, as a WebGPU canvas wants. Only for four bytes a texel. */
  readonly premultiplied?: boolean;
}

const paddingOf = ({ shape: [, width] }: Node, { format, padded }: TexelLayout): number =>
  padded ? paddedWidth(format, width) - width : 0;

/** Grey or RGB as RGBA. */
function withAlpha(channels: Node[], opaque: Node): Node[] {
  const [r, g = r, b = r, a = opaque] = channels;
  return [r, g, b, a];
}

/** The nearest whole number to `colour * alpha / 255`, with no division. */
const premultiply = (colour: Node, alpha: Node): Node =>
  formula('product = colour * alpha + 128; (product + (product >> 8)) >> 8', { colour, alpha });

/** One uint32 for each pixel, so that a kernel stores whole words. */
function packBytes(bytes: Node[], { format, premultiplied }: TexelLayout): Node {
  const [alpha] = bytes.slice(3);
  const colours = bytes.map((x, c) =>
    premultiplied && alpha && c < 3 ? premultiply(x, alpha) : x,
  );
  const [r, g, b, a] = withAlpha(colours, constant(255, 'uint8'));
  return formula(
    'uint32(first) | (uint32(g) << 8) | (uint32(third) << 16) | (uint32(a) << 24)',
    format.isBgra ? { first: b, g, third: r, a } : { first: r, g, third: b, a },
  );
}

function packedTexels(picture: Picture, layout: TexelLayout): Node {
  const { values, colormap, range } = picture;
  const isStoredSo = values.dtype === 'uint8' && channelCount(values) === 4 && !range;
  // Rows of bytes are far slower to pad than rows of words.
  const changes = layout.premultiplied || layout.format.isBgra || paddingOf(values, layout) > 0;
  if (isStoredSo && !changes) return values;
  const words = colormap
    ? lookUp(
        packBytes(intensities(channelsOf(colormap, colormap.shape[1]), 'uint8'), layout),
        picture,
      )
    : packBytes(intensities(channelsOf(values), 'uint8', range), layout);
  const missing = missingPixels(picture);
  return missing ? formula('where(missing, 0, words)', { missing, words }) : words;
}

/** Each channel of any other format. An integer one holds the values, and not colours. */
function texelChannels(picture: Picture, { kind, dtype, channels }: TexelFormat): Node[] {
  const { values, colormap, range } = picture;
  const isInteger = kind === 'uint' || kind === 'sint';
  const type = kind === 'float' ? 'float32' : dtype;
  const opaque = constant(kind === 'unorm' ? rangeOf(dtype).max : 1, type);
  const filled = (own: Node[]): Node[] => (channels === 4 ? withAlpha(own, opaque) : own);
  if (isInteger) return filled(channelsOf(values).map((x) => formula(`${dtype}(x)`, { x })));
  const colours = filled(
    colormap
      ? intensities(channelsOf(colormap, colormap.shape[1]), type).map((c) => lookUp(c, picture))
      : intensities(channelsOf(values), type, range),
  );
  // Floats can keep their NaN, unless a colormap has replaced it.
  const missing = (colormap || (kind === 'unorm' && channels === 4)) && missingPixels(picture);
  return missing ? colours.map((x) => formula('where(missing, 0, x)', { missing, x })) : colours;
}

const isHalf = ({ kind, dtype }: TexelFormat): boolean => kind === 'float' && dtype === 'uint16';

function stackedTexels(picture: Picture, format: TexelFormat): Node {
  const texels = formula('stack(channels, axis=-1)', { channels: texelChannels(picture, format) });
  return isHalf(format) ? encodeHalf(texels) : texels;
}

/** An array whose bytes are the picture's texels, row by row. */
export function encodeTexels(picture: Picture, layout: TexelLayout): Node {
  const { format } = layout;
  const packs = format.kind === 'unorm' && format.dtype === 'uint8' && format.channels === 4;
  const texels = packs ? packedTexels(picture, layout) : stackedTexels(picture, format);
  const padding = paddingOf(texels, layout);
  const widths = texels.shape.map((_, axis) => [0, axis === 1 ? padding : 0]);
  return padding > 0 ? formula('pad(texels, widths)', { texels, widths }) : texels;
}

/** The image in `rows`, which is `[height, padded width, channels]`. One channel gets no axis. */
export function decodeTexels(rows: Node, format: TexelFormat, width: number): Node {
  const channels = format.channels === 1 ? '0' : ':';
  const texels = formula(`rows[:, :width, ${channels}]`, { rows, width });
  if (format.isBgra) return formula(`take(texels, [2, 1, 0, 3], axis=2, mode='clip')`, { texels });
  return isHalf(format) ? decodeHalf(texels) : texels;
}
