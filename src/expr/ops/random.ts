// Random numbers. Each is a function of its position, so they fuse into whatever reads them.
import { log } from '../../ir/math/exponential.js';
import { philox } from '../../ir/math/integer.js';
import { cos } from '../../ir/math/trigonometric.js';
import { select, type Value } from '../../ir/value.js';
import { holds, isFloat, type DType } from '../../tensor/dtype.js';
import { formatShape, shapeError, sizeOf, type Shape } from '../../tensor/shape.js';
import { constant, iota } from '../leaves.js';
import type { Node, Operation } from '../node.js';
import { applied, cast, dtypeError } from '../promotion.js';
import { unstack } from './axes.js';
import { op } from './elementwise.js';
import { gather } from './gather.js';
import { sort } from './sort.js';
import { reshape } from './views.js';

export interface Stream {
  readonly seed: number;
  readonly counter: Node;
}

/** The top 24 bits, plus `offset`, over 2^24. */
const fraction = (word: Value, offset = 0): Value =>
  word
    .shr(8)
    .bitcast('i32')
    .add(offset)
    .convert('f32')
    .mul(2 ** -24);

/** Each has a stream of its own, numbered by its place here, so one seed can serve them all. */
const distributions = {
  uniform: ([first]: Value[]): Value => fraction(first),
  // The Box-Muller transform.
  normal: ([first, second]: Value[]): Value =>
    log(fraction(first, 1))
      .mul(-2)
      .sqrt()
      .mul(cos(fraction(second).mul(2 * Math.PI))),
  // A fraction of 64 bits times the span, which is `most` + 1, so the bias is under 2^-32.
  integers([high, low]: Value[], most: Value): Value {
    const span = most.add(1);
    const middle = high.mul(span);
    const carry = middle.add(low.mulHigh(span)).lt(middle).convert('u32');
    return select(span.eq(0), high, high.mulHigh(span).add(carry));
  },
  permutation: ([first]: Value[]): Value => first,
};

export function random(
  name: keyof typeof distributions,
  shape: Shape,
  { seed, counter }: Stream,
  ...settings: Node[]
): Node {
  if (!Number.isSafeInteger(seed) || seed < 0) {
    throw dtypeError(name, `seed must be a whole number from 0 and below 2^53, not ${seed}.`);
  }
  if (sizeOf(counter.shape) !== 1) {
    throw shapeError(name, `counter must be one number, not ${formatShape(counter.shape)}.`);
  }
  if (counter.weak ? !holds('uint32', counter.weak[0]) : isFloat(counter.dtype)) {
    const given = counter.weak ?? counter.dtype;
    throw dtypeError(name, `counter must be an integer from 0 and below 2^32, not ${given}.`);
  }
  const stream = Object.keys(distributions).indexOf(name);
  const operation: Operation = {
    name,
    ...(name === 'normal' ? { cost: 200, codeSize: 450 } : { cost: 120 }),
    lower(position, step, keyLow, keyHigh, setting) {
      const words = [position.bitcast('u32'), step, step.like(stream), step.like(0)];
      return distributions[name](philox(words, [keyLow, keyHigh]), setting);
    },
  };
  const key = [seed % 2 ** 32, Math.floor(seed / 2 ** 32)].map((word) => constant(word, 'uint32'));
  const inputs = [iota(shape), reshape(cast(counter, 'uint32'), []), ...key, ...settings];
  return applied(operation, stream < 2 ? 'float32' : 'uint32', inputs);
}

/** From `least` to `most`, both included. */
export function integers(
  least: number,
  most: number,
  shape: Shape,
  dtype: DType,
  stream: Stream,
): Node {
  if (isFloat(dtype) || !holds(dtype, least) || !holds(dtype, most))
    throw dtypeError('integers', `${least} to ${most} are not all integers of ${dtype}.`);
  const above = random('integers', shape, stream, constant(most - least, 'uint32'));
  return cast(op('add', above, constant(least >>> 0, 'uint32')), dtype);
}

/** Past this length, keys of 32 bits often tie. A sort leaves ties in order, so a second one mixes them. */
const FEW_TIES = 2 ** 12;

export function permutation(length: number, stream: Stream): Node {
  const keys = random('permutation', [length <= FEW_TIES ? 1 : 2, length], stream);
  const [first, second] = unstack(sort('permutation', keys, 1, { indices: true }), 0);
  return second ? gather(first, second) : first;
}
