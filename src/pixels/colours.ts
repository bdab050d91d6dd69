// A picture's colours, as expressions. They fuse with the picture, and mean the same on both sides.
import { constant } from '../expr/leaves.js';
import { isNode, type Node } from '../expr/node.js';
import { bytesPerElement, holds, isFloat, rangeOf, type DType } from '../tensor/dtype.js';
import { formula } from './formula.js';
import { channelCount, type Limit, type Picture } from './picture.js';

/** Arithmetic on uint8 gives int32, so the wider integers run to 255 too. */
const defaultRange = (dtype: DType): Limit[] => [
  0,
  isFloat(dtype) || dtype === 'bool' ? 1 : dtype === 'uint16' ? 65535 : 255,
];

/** A float32 that is no nearer to zero, so that a product that should be whole never falls short. */
function roundedAway(x: number): number {
  const nearest = Math.fround(x);
  return Math.abs(nearest) < Math.abs(x) ? nearest * (1 + 2 ** -23) : nearest;
}

/** `x - low` as a float. Two 32-bit integers are subtracted first, since float32 would round them. */
function offsetFrom(low: Limit, x: Node): Node {
  const float = x.dtype === 'float64' ? 'float64' : 'float32';
  const isWide = !isFloat(x.dtype) && bytesPerElement(x.dtype) === 4;
  const difference = 'where(x < base, -float32(uint32(base - x)), float32(uint32(x - base)))';
  if (typeof low !== 'number') {
    const text = isWide && low.dtype === x.dtype ? difference : `${float}(x) - ${float}(base)`;
    return formula(text, { x, base: low });
  }
  const whole = Math.floor(low);
  if (isWide && Math.abs(low) > 2 ** 16 && holds(x.dtype, whole)) {
    const [base, rest] = [constant(whole, x.dtype), constant(low - whole, float)];
    return formula(`${difference} - rest`, { x, base, rest });
  }
  return formula(`${float}(x) - low`, { x, low: constant(low, float) });
}

/** Maps `range` onto 0 to `top`, with no clamp. */
function scaled(
  x: Node,
  top: number,
  [low, high] = defaultRange(x.dtype) as readonly Limit[],
): Node {
  const offset = offsetFrom(low, x);
  if (typeof low === 'number' && typeof high === 'number' && offset.dtype === 'float32') {
    // A product has the same bits on every adapter, and a quotient need not.
    const scale = constant(roundedAway(top / (high - low)), 'float32');
    return formula('offset * scale', { offset, scale });
  }
  const span = offsetFrom(low, typeof high === 'number' ? constant(high, offset.dtype) : high);
  return formula(`offset / ${offset.dtype}(span) * top`, { offset, span, top });
}

/** One channel as `dtype`: an unsigned integer of full scale, or float32 that runs from 0 to 1. */
function intensity(x: Node, dtype: DType, range?: readonly Limit[]): Node {
  if (x.dtype === dtype && !range) return x;
  if (dtype === 'float32') return formula('float32(level)', { level: scaled(x, 1, range) });
  // The cast saturates.
  return formula(`${dtype}(round(level))`, { level: scaled(x, rangeOf(dtype).max, range) });
}

/** Each channel of `[height, width]`, or of an array whose last axis is channels. */
export const channelsOf = (x: Node, count = channelCount(x)): Node[] =>
  count === 1 ? [x] : Array.from({ length: count }, (_, c) => formula('x[..., c]', { x, c }));

/** Each channel as `dtype`. The range is that of the colours, and so leaves alpha alone. */
export const intensities = (channels: Node[], dtype: DType, range?: readonly Limit[]): Node[] =>
  channels.map((x, c) => intensity(x, dtype, c < 3 ? range : undefined));

/** As in Matplotlib, each of a colormap's rows takes an equal share of the range. */
export function lookUp(column: Node, { values, range }: Picture): Node {
  const level = scaled(values, column.shape[0], range);
  return formula(`take(column, int32(level), mode='clip')`, { column, level });
}

/** Where any channel is NaN, or an end of the range. Undefined if none can be. */
export function missingPixels({ values, range = [] }: Picture): Node | undefined {
  const floats = [...channelsOf(values), ...range.filter(isNode)].filter((x) => isFloat(x.dtype));
  if (floats.length === 0) return undefined;
  return floats.map((x) => formula('isnan(x)', { x })).reduce((a, b) => formula('a | b', { a, b }));
}
