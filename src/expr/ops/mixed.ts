// Integers beside floats. float32 cannot hold every 32-bit integer, so to compare the two exactly,
// the float is split into a whole number of the integer's dtype and what is left over.
import { select } from '../../ir/value.js';
import { bytesPerElement, isFloat, rangeOf, type DType } from '../../tensor/dtype.js';
import { castNumber } from '../../tensor/host-data.js';
import { rows, type RowName } from '../elementwise/index.js';
import { constant } from '../leaves.js';
import { inOrder, type Node, type Operation } from '../node.js';
import { applied, cast, castNumbers, widened } from '../promotion.js';

/** `rest` is float32. It is from -1 to 1, unless `whole` is at a limit of its dtype. */
export type Parts = [whole: Node, rest: Node];

const restOf = (dtype: DType): Operation => ({
  name: `rest beyond ${dtype}`,
  cost: 4,
  lower(x, whole) {
    // The largest integer rounds up as a float, which would hide that `x` is past it.
    const isPast = x.ge(rangeOf(dtype).max + 1);
    return x.sub(whole.convert('f32').rounded()).add(isPast.convert('f32'));
  },
});

function split(node: Node, dtype: DType): Parts {
  const whole = cast(node, dtype);
  if (!isFloat(node.dtype)) return [whole, constant(0, 'float32', node.shape)];
  if (!node.weak) return [whole, applied(restOf(dtype), 'float32', [node, whole])];
  const rest = (number: number): number => {
    const left = number - castNumber(number, dtype);
    // It must not underflow to zero.
    return Math.sign(left) * Math.max(Math.abs(left), 1e-30);
  };
  return [whole, castNumbers(node, 'float32', rest)];
}

const isWideInteger = ({ dtype, weak }: Node): boolean =>
  !weak && !isFloat(dtype) && bytesPerElement(dtype) === 4;

const madeOfIntegers = new WeakMap<Node, boolean>();

/** Whether a float was computed from integers that it may have rounded, as `mean(t)` is. */
function isMadeOfIntegers(float: Node): boolean {
  const isNew = (node: Node): boolean => isFloat(node.dtype) && !madeOfIntegers.has(node);
  for (const node of inOrder([float], ({ inputs }) => inputs.filter(isNew))) {
    const rounds = (input: Node): boolean => node.kind === 'apply' && isWideInteger(input);
    madeOfIntegers.set(
      node,
      node.inputs.some((input) => madeOfIntegers.get(input) || rounds(input)),
    );
  }
  return madeOfIntegers.get(float)!;
}

/** Both in parts, if one is an integer and float32 would blur how it compares with the other. */
export function splitIfMixed(a: Node, b: Node): Parts[] | undefined {
  const [integer, float] = isFloat(a.dtype) ? [b, a] : [a, b];
  if (isFloat(integer.dtype) || float.dtype !== 'float32') return undefined;
  // A number that meets a float32 tensor becomes a float32, and narrow integers fit one.
  // And t >= mean(t) needs both sides to be rounded alike.
  if (!float.weak && (!isWideInteger(integer) || isMadeOfIntegers(float))) return undefined;
  return [a, b].map((node) => split(node, widened(integer.dtype)));
}

export function compareParts(name: RowName, a: readonly Node[], b: readonly Node[]): Node {
  const lower: Operation['lower'] = (left, leftRest, right, rightRest) => {
    const order = select(left.lt(right), -2, select(left.eq(right), 0, leftRest.like(2)));
    return rows[name].lower(order.add(leftRest), rightRest);
  };
  return applied({ name: `${name} in parts`, cost: 6, lower }, 'bool', [...a, ...b]);
}
