// Evenly spaced points. NumPy finds them in float64, so without that they are found in double words.
import { doubleWordProduct, twoSum, type DoubleWord } from '../../ir/math/float.js';
import { select, type Value } from '../../ir/value.js';
import { isFloat, type DType } from '../../tensor/dtype.js';
import { broadcastShapes } from '../../tensor/shape.js';
import { constant } from '../leaves.js';
import type { Node, Operation } from '../node.js';
import { applied, cast, castNumbers, floatDType } from '../promotion.js';
import { asNode, op, where } from './elementwise.js';
import { coordinate } from './views.js';

/** An integer's bits from here up fit a float32, and so do those below. */
const SPLIT = 2 ** 12;

/** Two float32 whose sum is `x`, to about 48 bits. */
function wordsOf(x: Node): Node[] {
  if (x.weak)
    return [cast(x, 'float32'), castNumbers(x, 'float32', (n) => n - Math.fround(n) || 0)];
  if (isFloat(x.dtype)) return [x, constant(0, 'float32')];
  const low = op('and', x, SPLIT - 1);
  return [op('sub', x, low), low].map((word) => cast(word, 'float32'));
}

function plus([aHigh, aLow]: DoubleWord, [bHigh, bLow]: DoubleWord): DoubleWord {
  const [sum, error] = twoSum(aHigh, bHigh);
  return twoSum(sum, error.add(aLow.add(bLow).rounded()).rounded());
}

/** Takes the words of the position, the start, the stop and 1 / steps. Gives a float32, or its floor. */
const pointOn = (floors: boolean): Operation => ({
  name: `point on a line ${floors}`,
  cost: 60,
  codeSize: 150,
  lower(...words) {
    // The ends are halved, so that the span cannot overflow.
    const [i, start, negated, stop, fraction] = [
      [0, 1],
      [1, 0.5],
      [1, -0.5],
      [2, 0.5],
      [3, 1],
    ].map(([at, factor]) =>
      twoSum(words[2 * at].mul(factor).rounded(), words[2 * at + 1].mul(factor).rounded()),
    );
    const step = doubleWordProduct(plus(stop, negated), fraction);
    const [high, low] = plus(start, doubleWordProduct(i, step)).map((half) => half.add(half));
    // A point this near to zero, or to a whole number, is off it by the error of the double words.
    const noise = start[0]
      .abs()
      .max(stop[0].abs())
      .mul(2 ** -43);
    if (!floors) return select(high.abs().lt(noise), 0, high);
    const floor = (x: Value): Value => x.apply('floor');
    const coarse = floor(high.mul(1 / SPLIT));
    const whole = floor(high);
    const carry = floor(high.sub(whole).rounded().add(low.add(noise).rounded()));
    const fine = whole.sub(coarse.mul(SPLIT).rounded()).rounded().add(carry);
    return coarse.convert('i32').mul(SPLIT).add(fine.convert('i32'));
  },
});

/** The points are along a new first axis. The ends broadcast, and integers are rounded down. */
export function linspace(
  start: Node,
  stop: Node,
  count: number,
  endpoint: boolean,
  dtype: DType,
): Node {
  const i = coordinate([count, ...broadcastShapes('linspace', [start.shape, stop.shape])], 0);
  const steps = Math.max(count - Number(endpoint), 1);
  const floors = !isFloat(dtype);
  const rounded = (x: Node): Node => cast(floors ? op('floor', x) : x, dtype);
  let points: Node;
  if (dtype === 'float64' || floatDType([start, stop]) === 'float64') {
    const [from, to] = [start, stop].map((end) => op('mul', cast(end, 'float64'), 0.5));
    const half = op('add', op('mul', i, op('div', op('sub', to, from), steps)), from);
    points = rounded(op('add', half, half));
  } else {
    const words = [i, start, stop, asNode(1 / steps)].flatMap(wordsOf);
    points = cast(applied(pointOn(floors), floors ? 'int32' : 'float32', words), dtype);
  }
  return endpoint && count > 1 ? where(op('eq', i, count - 1), rounded(stop), points) : points;
}
