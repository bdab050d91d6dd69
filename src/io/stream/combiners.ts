// How the pieces' results become one. They are taken in order, on the host, and floats are combined
// in float64, so the result depends on neither the thread count nor on where each piece ran.
import { LaneworkError } from '../../errors.js';
import { type AnyDType, type DType, holds, isFloat, newArray } from '../../tensor/dtype.js';
import { bytesOf, rangeOf, realDType, type TypedArray } from '../../tensor/dtype.js';
import { checkLimits, MAX_ELEMENTS, type Shape, sizeOf } from '../../tensor/shape.js';
import { type AnyArray, decodedArray } from '../array.js';
import { ByteStore } from '../byte-store.js';
import { widthOf } from './placeholders.js';

export interface Combiner {
  /** Takes a piece whose cut axis has this length, which is never 0. `parts` are only lent. */
  add(parts: readonly TypedArray[], length: number): void;
  /** An integer result that needs 64 bits is given as float64. */
  result(): AnyArray;
}

export interface Layout {
  readonly shape: Shape;
  readonly dtype: DType;
}

export const filled = ({ shape }: Pick<Layout, 'shape'>, value: number): Float64Array =>
  newArray('float64', sizeOf(shape)).fill(value);

export function inLayout(values: Float64Array, { shape, dtype }: Layout): AnyArray {
  const data = newArray(dtype, values.length);
  data.set(values);
  return decodedArray(data, shape, dtype);
}

/** Indices and counts over `elements` values. Past 2^31 of those, or where one does not fit, they are wide. */
export function exactIntegers(values: Float64Array, layout: Layout, elements: number): AnyArray {
  if (elements <= MAX_ELEMENTS && values.every((value) => holds(layout.dtype, value)))
    return inLayout(values, layout);
  return decodedArray(values, layout.shape, 'float64');
}

export type Monoid = 'sum' | 'prod' | 'min' | 'max';

function identityOf(monoid: Monoid, dtype: DType): number {
  // -0 leaves every addend as it is, even a zero.
  if (monoid === 'sum' || monoid === 'prod') return monoid === 'sum' ? -0 : 1;
  return rangeOf(dtype)[monoid === 'min' ? 'max' : 'min'];
}

function foldInto(monoid: Monoid, wraps: boolean, total: TypedArray, part: TypedArray): void {
  const { length } = total;
  if (monoid === 'sum') for (let i = 0; i < length; i++) total[i] += part[i];
  else if (monoid === 'min')
    for (let i = 0; i < length; i++) total[i] = Math.min(total[i], part[i]);
  else if (monoid === 'max')
    for (let i = 0; i < length; i++) total[i] = Math.max(total[i], part[i]);
  else if (wraps) for (let i = 0; i < length; i++) total[i] = Math.imul(total[i], part[i]);
  else for (let i = 0; i < length; i++) total[i] *= part[i];
}

/** Integers wrap. */
export function folded(monoid: Monoid, layout: Layout): Combiner {
  const wraps = !isFloat(layout.dtype);
  const total = newArray(wraps ? layout.dtype : 'float64', sizeOf(layout.shape));
  total.fill(monoid === 'sum' ? 0 : identityOf(monoid, layout.dtype));
  return {
    add: ([part]) => foldInto(monoid, wraps, total, part),
    result: () =>
      wraps
        ? decodedArray(total, layout.shape, layout.dtype)
        : inLayout(total as Float64Array, layout),
  };
}

/**
 * A scan's carry. It is rounded to the scan's dtype after each piece, so that a piece starts from
 * exactly the value on which the last one ended. That keeps a float sum from ever falling.
 * Its result is only lent, until the next piece is added.
 */
export function running(monoid: Monoid, { shape, dtype }: Layout): Combiner {
  const total = newArray(dtype, sizeOf(shape)).fill(identityOf(monoid, dtype));
  return {
    add: ([tail]) => foldInto(monoid, !isFloat(dtype), total, tail),
    result: () => decodedArray(total, shape, dtype),
  };
}

/** Adds integers that come as their low and high words. */
function addWords(total: Float64Array, low: TypedArray, high: TypedArray): void {
  for (let i = 0; i < total.length; i++) {
    total[i] += high[i] * 2 ** 32 + low[i];
    if (Math.abs(total[i]) <= Number.MAX_SAFE_INTEGER) continue;
    const message = 'sum: the total is past 2^53, and would not be exact. Sum float64(x) instead.';
    throw new LaneworkError('overflow', message);
  }
}

/** `each` is the number of values in a sum, for each position on the cut axis. */
export function integerSum(layout: Layout, each: number): Combiner {
  const total = filled(layout, 0);
  let elements = 0;
  return {
    add([low, high], length) {
      addWords(total, low, high);
      elements += length * each;
    },
    result: () => exactIntegers(total, layout, elements),
  };
}

/** Counts or weights in bins. If the shape is unknown, there are as many as any piece has. */
export function binned({ shape, dtype }: Layout, each: number): Combiner {
  const grows = Number.isNaN(shape[0]);
  let total = filled({ shape: grows ? [0] : shape }, 0);
  let elements = 0;
  return {
    add([part], length) {
      if (part.length > total.length) {
        const earlier = total;
        (total = filled({ shape: [part.length] }, 0)).set(earlier);
      }
      for (let i = 0; i < part.length; i++) total[i] += part[i];
      elements += length * each;
    },
    result() {
      const layout = { shape: grows ? [total.length] : shape, dtype };
      return isFloat(dtype) ? inLayout(total, layout) : exactIntegers(total, layout, elements);
    },
  };
}

/** The length of the cut axis, times `each`. */
export function counted(each: number): Combiner {
  let total = 0;
  return {
    add: (_, length) => void (total += length * each),
    result: () => exactIntegers(Float64Array.of(total), { shape: [], dtype: 'int32' }, total),
  };
}

/** Each element from the one piece that has it. The parts are the values, and where they are its own. */
export function picked({ shape, dtype }: Layout, missing: (length: number) => Error): Combiner {
  const values = newArray(dtype, sizeOf(shape));
  let [found, total] = [0, 0];
  return {
    add([part, isOwn], length) {
      total += length;
      for (let i = 0; i < values.length; i++) {
        if (!isOwn[i]) continue;
        values[i] = part[i];
        found++;
      }
    },
    result() {
      if (found < values.length) throw missing(total);
      return decodedArray(values, shape, dtype);
    },
  };
}

/** The pieces themselves, along their first axis. */
export function joined(operation: string, rowShape: Shape, dtype: AnyDType): Combiner {
  const store = new ByteStore();
  let rows = 0;
  return {
    add([part], length) {
      checkLimits(operation, [(rows += length), ...rowShape]);
      store.append(bytesOf(part));
    },
    result() {
      const data = newArray(realDType(dtype), rows * sizeOf(rowShape) * widthOf(dtype));
      store.moveTo(bytesOf(data));
      return decodedArray(data, [rows, ...rowShape], dtype);
    },
  };
}
