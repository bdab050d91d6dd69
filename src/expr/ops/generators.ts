// Arrays that are computed from each element's position, and so fuse into whatever reads them.
import { log } from '../../ir/math/exponential.js';
import { philox } from '../../ir/math/integer.js';
import { cos } from '../../ir/math/trigonometric.js';
import type { Value } from '../../ir/value.js';
import { holds } from '../../tensor/dtype.js';
import { checkShape, formatShape, shapeError, sizeOf } from '../../tensor/shape.js';
import { constant, iota } from '../leaves.js';
import type { Node, Operation } from '../node.js';
import { applied, cast, dtypeError } from '../promotion.js';
import { op } from './elementwise.js';
import { reshape } from './views.js';

export function arange(start: number, stop: number, step: number): Node {
  if (step === 0 || ![start, stop, step].every(Number.isFinite)) {
    throw shapeError('arange', `cannot count from ${start} to ${stop} in steps of ${step}.`);
  }
  const shape = checkShape('arange', Math.max(0, Math.ceil((stop - start) / step)));
  const whole = [start, stop, step].every(Number.isInteger);
  if (whole && ![start, step, start + (shape[0] - 1) * step].every((n) => holds('int32', n))) {
    throw dtypeError('arange', `${start} to ${stop} does not fit int32. Scale a float64 arange.`);
  }
  const positions = cast(iota(shape), whole ? 'int32' : 'float32');
  return whole && start === 0 && step === 1
    ? positions
    : op('add', op('mul', positions, step), start);
}

/** The top 24 bits, plus `offset`, over 2^24. */
const fraction = (word: Value, offset = 0): Value =>
  word
    .shr(8)
    .bitcast('i32')
    .add(offset)
    .convert('f32')
    .mul(2 ** -24);

const distributions = {
  uniform: ([first]: Value[]): Value => fraction(first),
  // The Box-Muller transform.
  normal: ([first, second]: Value[]): Value =>
    log(fraction(first, 1))
      .mul(-2)
      .sqrt()
      .mul(cos(fraction(second).mul(2 * Math.PI))),
};

export function random(
  name: keyof typeof distributions,
  givenShape: unknown,
  seed: number,
  counter: Node,
): Node {
  const shape = checkShape(name, givenShape);
  if (!Number.isSafeInteger(seed) || seed < 0) {
    throw dtypeError(name, `seed must be a whole number from 0 and below 2^53, not ${seed}.`);
  }
  if (sizeOf(counter.shape) !== 1) {
    throw shapeError(name, `counter must be one number, not ${formatShape(counter.shape)}.`);
  }
  if (counter.weak ? !holds('uint32', counter.weak[0]) : counter.dtype.startsWith('float')) {
    const given = counter.weak ?? counter.dtype;
    throw dtypeError(name, `counter must be an integer from 0 and below 2^32, not ${given}.`);
  }
  // Each distribution has a stream of its own, so one seed can serve both.
  const stream = Object.keys(distributions).indexOf(name);
  const operation: Operation = {
    name,
    ...(name === 'normal' ? { cost: 200, codeSize: 450 } : { cost: 120 }),
    lower(position, step, ...key) {
      const words = [position.bitcast('u32'), step, step.like(stream), step.like(0)];
      return distributions[name](philox(words, key));
    },
  };
  const key = [seed % 2 ** 32, Math.floor(seed / 2 ** 32)].map((word) => constant(word, 'uint32'));
  return applied(operation, 'float32', [iota(shape), reshape(cast(counter, 'uint32'), []), ...key]);
}
