// Cheaper forms of some values, for a shader.
import { select, type Value } from '../../ir/value.js';

const isPositiveNumber = ({ op, detail }: Value): boolean =>
  op === 'const' && (detail as number) > 0;

/** Magnitudes are in the order of their bits, with NaN last, so a range check needs no ordered key. */
function compareMagnitudes({ op, args }: Value): Value | undefined {
  const isMagnitude = (x: Value): boolean =>
    x.type === 'f32' && (x.op === 'abs' || isPositiveNumber(x));
  if ((op !== 'lt' && op !== 'le') || !args.every(isMagnitude)) return undefined;
  const [a, b] = args.map((x) => x.bitcast('i32'));
  return isPositiveNumber(args[1]) ? a[op](b) : a[op](b).and(b.le(0x7f800000));
}

export function rewrite(value: Value): Value {
  const [x, count] = value.args;
  const comparison = compareMagnitudes(value);
  if (comparison) return comparison;
  const isFastPath = value.op === 'shortcut' || (value.op === 'unlikely' && value.detail);
  if (isFastPath) return value.args[1];
  // These rewrites of shifts cost a GPU nothing, and a software adapter shifts one lane at a time.
  if (count?.op !== 'const') return value;
  if (value.op === 'shl') return x.mul(2 ** (count.detail as number));
  const isSignMask = value.op === 'shr' && value.type === 'i32' && count.detail === 31;
  return isSignMask ? select(x.lt(0), x.like(-1), 0) : value;
}
