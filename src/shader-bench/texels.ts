// A texture's texels as tightly packed bytes, to and from numbers.
import { LaneworkError } from '../errors.js';
import { texelBytes } from '../gpu/texel-formats.js';
import {
  bytesOf,
  dtypeOf,
  isFloat,
  rangeOf,
  type DType,
  type TypedArray,
} from '../tensor/dtype.js';
import { halfBits, halfValue } from '../user-shader/half.js';
import { isHalf, isNormalised, type Format } from '../user-shader/texture-formats.js';
import type { Bytes } from './contents.js';
import type { Pixels } from './options.js';

const LARGEST_HALF = 65504;

/** The value of a channel, in RGBA order, as a shader loads it. */
type Texels = (texel: number, channel: number) => number;

const arrays: Partial<Record<DType, new (buffer: ArrayBuffer) => TypedArray>> = {
  uint8: Uint8Array,
  int8: Int8Array,
  uint16: Uint16Array,
  int16: Int16Array,
  uint32: Uint32Array,
  int32: Int32Array,
  float32: Float32Array,
};

// Not `viewAs`, which the core would have to grow to export to this chunk.
const viewOf = ({ dtype }: Format, buffer: ArrayBuffer): TypedArray => new arrays[dtype]!(buffer);

export const holdsIntegers = ({ kind }: Format): boolean => kind === 'uint' || kind === 'sint';

/** Where a channel lies in its texel. */
const placeOf = ({ isBgra }: Format, channel: number): number =>
  isBgra && channel < 3 ? 2 - channel : channel;

export function encodeTexels(format: Format, count: number, valueAt: Texels): Bytes {
  const { channels, dtype } = format;
  const stored = viewOf(format, new ArrayBuffer(count * texelBytes(format)));
  const { max } = rangeOf(dtype);
  const round = (value: number): number => Math.round(value * max);
  const encode = isHalf(format) ? halfBits : isNormalised(format) ? round : Number;
  for (let texel = 0; texel < count; texel++) {
    for (let channel = 0; channel < channels; channel++) {
      stored[texel * channels + placeOf(format, channel)] = encode(valueAt(texel, channel));
    }
  }
  return bytesOf(stored) as Bytes;
}

/** Floats in [0, 1), and integers in [0, 256) or as much of that as the format holds. */
export function seededTexels(format: Format, count: number, random: () => number): Bytes {
  const { max } = rangeOf(format.dtype);
  // Whole levels, so that none is rounded up to 1.
  const level = (levels: number): number => Math.floor(random() * levels);
  if (holdsIntegers(format))
    return encodeTexels(format, count, () => level(Math.min(max + 1, 256)));
  const levels = isNormalised(format) ? max : isHalf(format) ? 2 ** 11 : 2 ** 24;
  return encodeTexels(format, count, () => level(levels) / levels);
}

function holdsValue(format: Format, value: number): boolean {
  if (format.kind === 'float') {
    const stored = isHalf(format) ? Math.abs(value) <= LARGEST_HALF : isFinite(Math.fround(value));
    return stored || !isFinite(value);
  }
  if (isNormalised(format)) return value <= 1 && value >= (format.kind === 'snorm' ? -1 : 0);
  const { min, max } = rangeOf(format.dtype);
  return Number.isInteger(value) && value >= min && value <= max;
}

/**
 * `data`, which has `channels` for each texel, in `format`. Integers are scaled to [0, 1] unless the
 * format holds integers. Grey is spread to RGB, and a missing alpha is 1.
 */
export function givenTexels(
  name: string,
  format: Format,
  data: Pixels['data'],
  channels: number,
): Bytes {
  const dtype = dtypeOf(data)!;
  const scale = isFloat(dtype) || holdsIntegers(format) ? 1 : rangeOf(dtype).max;
  // Two channels are grey and alpha, as in a PNG, unless the format has just two.
  const isGrey = channels === 1 || (channels === 2 && format.channels === 4);
  const sources = isGrey ? [0, 0, 0, 1] : [0, 1, 2, 3];
  return encodeTexels(format, data.length / channels, (texel, channel) => {
    if (sources[channel] >= channels) return 1;
    const at = texel * channels + sources[channel];
    const value = data[at] / scale;
    if (holdsValue(format, value)) return value;
    throw new LaneworkError(
      'dtype',
      `the texture ${name} is ${format.name}, which cannot hold ${data[at]}, number ${at} of its data. Scale the data to fit.`,
    );
  });
}

/** The stored numbers in RGBA order, in an array of their own. */
function storedNumbers(format: Format, bytes: Uint8Array) {
  const stored = viewOf(format, new Uint8Array(bytes).buffer);
  if (!format.isBgra) return stored;
  return stored.map((_, at) => stored[at - (at % 4) + placeOf(format, at % 4)]);
}

/** The format's channels, as a shader loads them. */
export function decodeTexels(format: Format, bytes: Uint8Array): Float32Array | Float64Array {
  const stored = storedNumbers(format, bytes);
  if (holdsIntegers(format)) return new Float64Array(stored);
  const numbers = new Float32Array(stored);
  if (isHalf(format)) return numbers.map(halfValue);
  const { max } = rangeOf(format.dtype);
  return isNormalised(format) ? numbers.map((level) => Math.max(level / max, -1)) : numbers;
}

/** Unsigned formats keep their levels, signed integers are int32, and the rest are float32. */
export function dataToSave(format: Format, bytes: Uint8Array): Pixels['data'] {
  if (format.kind === 'float' || format.kind === 'snorm') return decodeTexels(format, bytes);
  const stored = storedNumbers(format, bytes);
  return format.kind === 'sint' ? new Int32Array(stored) : (stored as Pixels['data']);
}
