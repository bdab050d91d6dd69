// The arithmetic of a weighted sum. Integers are summed as integers, so both back ends agree to the bit.
import { literal, scalarType, select, type Value } from '../../ir/value.js';
import type { PhaseWriter } from '../../plan/phased/writer.js';
import { isFloat, rangeOf, type DType } from '../../tensor/dtype.js';
import { range } from '../../tensor/shape.js';

/** The sum of the elements times these, over the divisor. A quotient of integers is truncated. */
export interface Weights {
  readonly weights: readonly number[];
  readonly divisor: number;
}

export interface Sum {
  readonly zero: readonly Value[];
  add(state: readonly Value[], element: Value, weight: Value): Value[];
  total(state: readonly Value[]): Value;
}

/** Terms in one round of a loop. V8 loads all of a round first, for four vectors, and has 16 registers. */
export const UNROLLED = { gpu: 4, cpu: 2 };

/** Rounds of all its loops for one invocation. Some versions of llvmpipe stop at 2^16, silently. */
const MOST_ROUNDS = 2 ** 15;

/** The largest window, which one invocation can still go through. */
export const MOST_TERMS = MOST_ROUNDS * UNROLLED.gpu;

/** `next` for each index below `count`. Only the terms that do not fill a round are compiled in. */
export function foldUnrolled(
  kernel: PhaseWriter,
  count: number,
  initial: readonly Value[],
  next: (state: readonly Value[], index: Value) => readonly Value[],
): readonly Value[] {
  const run = (state: readonly Value[], first: Value, length: number): readonly Value[] =>
    range(length).reduce((sum, i) => next(sum, first.add(i)), state);
  const each = UNROLLED[kernel.traits.side];
  const rest = count < 2 * each ? count : count % each;
  const begun = run(initial, literal(0, 'i32'), rest);
  if (rest === count) return begun;
  return kernel.fold((count - rest) / each, begun, (state, round) =>
    run(state, round.mul(each).add(rest), each),
  );
}

/** A float's rounding errors build up over this many terms at most, and then over the blocks. */
const BLOCK = 256;

/** `foldUnrolled` for a sum of floats from `zero`. */
export const foldInBlocks: typeof foldUnrolled = (kernel, count, zero, next) => {
  if (count <= BLOCK) return foldUnrolled(kernel, count, zero, next);
  const rest = count % BLOCK;
  const begun = foldUnrolled(kernel, rest, zero, next);
  return kernel.fold((count - rest) / BLOCK, begun, ([sum], block) => {
    const first = block.mul(BLOCK).add(kernel.size(rest));
    const [part] = foldUnrolled(kernel, BLOCK, zero, (sofar, i) => next(sofar, first.add(i)));
    return [sum.add(part)];
  });
};

const gainOf = (weights: readonly number[]): number =>
  weights.reduce((sum, weight) => sum + Math.abs(weight), 0);
const largestOf = (dtype: DType): number => Math.max(rangeOf(dtype).max, -rangeOf(dtype).min);

/** Whether the sum needs two words. With no divisor it may wrap, as its result does. */
export const isWide = ({ weights, divisor }: Weights, dtype: DType): boolean =>
  !isFloat(dtype) && divisor > 1 && gainOf(weights) * largestOf(dtype) >= 2 ** 31;

/** Fractions as whole numbers over a power of two. Their sum is kept, so a flat image stays as it is. */
export function inFixedPoint(given: Weights, dtype: DType): Weights {
  if (isFloat(dtype) || given.weights.every(Number.isInteger)) return given;
  // Bytes leave enough bits for the weights in one word.
  const room = largestOf(dtype) < 256 ? (2 ** 31 - 2 ** 20) / largestOf(dtype) : 1.5 * 2 ** 30;
  const bits = Math.floor(Math.log2(room / gainOf(given.weights)));
  const divisor = 2 ** Math.min(Math.max(bits, 0), 30);
  let [exact, rounded] = [0, 0];
  const weights = given.weights.map((weight) => {
    const before = rounded;
    rounded = Math.round((exact += weight) * divisor);
    return rounded - before;
  });
  return { weights, divisor };
}

function floatSum(kernel: PhaseWriter, dtype: DType, divisor: number): Sum {
  const type = scalarType(dtype);
  return {
    zero: [literal(0, type)],
    add: ([sum], element, weight) => [element.mulAdd(weight, sum)],
    total: ([sum]) => (divisor === 1 ? sum : sum.div(kernel.size(divisor, type))),
  };
}

const shiftFor = (divisor: number): number | undefined =>
  Number.isInteger(Math.log2(divisor)) ? Math.log2(divisor) : undefined;

function wordSum(kernel: PhaseWriter, divisor: number): Sum {
  const shift = shiftFor(divisor);
  const divided = (size: Value): Value =>
    shift === undefined ? kernel.divide(size, divisor)[0] : size.shr(kernel.size(shift));
  return {
    zero: [literal(0, 'i32')],
    add: ([sum], element, weight) => [sum.add(element.mul(weight))],
    total([sum]) {
      if (divisor === 1) return sum;
      const size = divided(sum.abs());
      return select(sum.lt(0), size.neg(), size);
    },
  };
}

/** In 64 bits, as a low and a high word. A divisor is a power of two, or at most 2^23. */
function twoWordSum(kernel: PhaseWriter, dtype: DType, divisor: number): Sum {
  const shift = shiftFor(divisor);
  function divided(low: Value, high: Value): Value {
    if (shift !== undefined)
      return low
        .shr(kernel.size(shift, 'u32'))
        .or(high.shl(kernel.size(32 - shift, 'u32')))
        .bitcast('i32');
    // Long division, a byte at a time.
    let [quotient, rest] = [literal(0, 'i32'), high.bitcast('i32')];
    for (const place of [24, 16, 8, 0]) {
      const byte = low.shr(place).and(255).bitcast('i32');
      const [digit, remainder] = kernel.divide(rest.shl(8).or(byte), divisor);
      [quotient, rest] = [quotient.shl(8).or(digit), remainder];
    }
    return quotient;
  }
  return {
    zero: [literal(0, 'u32'), literal(0, 'u32')],
    add([low, high], element, weight) {
      const [a, b] = [element, weight].map((value) => value.bitcast('u32'));
      // An unsigned product is too large by the other factor, for each that is negative.
      let upper = a.mulHigh(b).sub(weight.shr(31).bitcast('u32').and(a));
      if (rangeOf(dtype).min < 0) upper = upper.sub(element.shr(31).bitcast('u32').and(b));
      const sum = low.add(a.mul(b));
      return [sum, high.add(upper).add(sum.lt(low).convert('u32'))];
    },
    total([low, high]) {
      const isNegative = high.bitcast('i32').lt(0);
      const negated = [low.like(0).sub(low), high.not().add(low.eq(0).convert('u32'))];
      const size = divided(
        select(isNegative, negated[0], low),
        select(isNegative, negated[1], high),
      );
      return select(isNegative, size.neg(), size);
    },
  };
}

/** Integers come and go as i32. */
export function sumFor(kernel: PhaseWriter, dtype: DType, divisor = 1, wide = false): Sum {
  if (isFloat(dtype)) return floatSum(kernel, dtype, divisor);
  return wide ? twoWordSum(kernel, dtype, divisor) : wordSum(kernel, divisor);
}
