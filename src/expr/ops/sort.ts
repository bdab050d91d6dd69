// Ordering. NaN sorts last, -0 equals 0, and equal keys keep their order.
import { lowWord, highWord, unless } from '../../ir/math/float.js';
import { isFloatType, type Value } from '../../ir/value.js';
import { bytesPerElement, isFloat, rangeOf, type DType } from '../../tensor/dtype.js';
import { checkAxis, formatShape, roundUp, shapeError, sizeOf } from '../../tensor/shape.js';
import { constant, iota, pin } from '../leaves.js';
import { makeNode, recipe, type Node, type Operation, type Traits, type Update } from '../node.js';
import { applied, cast, floatDType, widened } from '../promotion.js';
import { extend } from './edges.js';
import { op, where } from './elementwise.js';
import { gather } from './gather.js';
import { compareParts, splitIfMixed } from './mixed.js';
import { count, scan } from './reductions.js';
import { tally } from './tally.js';
import { broadcastTo, flatten, insertAxis, moveAxis, reshape, transpose } from './views.js';

/** Many rows this short are sorted by counting, for each element, those that go before it. */
export const LONGEST_RANKED_ROW = 64;

/** Many rows shorter than this take 4-bit digits on the GPU, or their tables would outweigh them. */
const SHORT_ROW = 512;

export function put(base: Node, addresses: Node, values: Node, when: Node, update: Update): Node {
  const { shape, dtype } = base;
  return makeNode({ kind: 'put', update, shape, dtype }, [base, addresses, values, when]);
}

/** One word of an unsigned key that sorts as the value does. */
export function keyWord(x: Value, dtype: DType, upper: boolean): Value {
  if (!isFloatType(x.type)) return x.convert('i32').sub(rangeOf(dtype).min);
  const negative = highWord(x).shr(31);
  const top = upper || x.type === 'f32';
  const word = top ? highWord(x).xor(negative.or(-(2 ** 31))) : lowWord(x).xor(negative);
  return unless(word, [x.isNan(), -1], [x.eq(0), top ? -(2 ** 31) : 0]);
}

function digitOf(keys: Node, bit: number, bins: number, descending: boolean): Node {
  const upper = bit >= 32;
  const operation: Operation = {
    name: `digit ${keys.dtype} ${upper}`,
    cost: 1,
    lower: (x, shift, flip) =>
      keyWord(x, keys.dtype, upper)
        .shr(shift)
        .xor(flip)
        .and(bins - 1),
  };
  // Not 0 for no flip, which would be merged with the first pass's shift, in kernels of its own.
  const settings = [bit % 32, descending ? -1 : -bins].map((value) => constant(value, 'int32'));
  return applied(operation, 'int32', [keys, ...settings]);
}

/** Sorts each row of every column by the low `bits` of the first column's key. */
export function radixSort(
  columns: Node[],
  bits: number,
  traits: Traits,
  descending = false,
): Node[] {
  const { shape } = columns[0];
  const { side, sortChunk: chunk } = traits;
  const radixBits = side === 'gpu' && shape[0] > 1 && shape[1] < SHORT_ROW ? 4 : 8;
  const bins = 2 ** radixBits;
  let sorted = columns.with(0, pin(columns[0]));
  for (let bit = 0; bit < bits; bit += radixBits) {
    const digit = digitOf(sorted[0], bit, bins, descending);
    const counts = tally('sum', [digit, constant(1, 'int32', shape)], bins, chunk);
    const byBin = reshape(transpose(counts, [0, 2, 1]), [shape[0], sizeOf(counts.shape.slice(1))]);
    const inputs = [digit, scan('sum', [byBin], 1, true), ...sorted];
    sorted = sorted.map(({ dtype }, part) =>
      makeNode({ kind: 'distribute', chunk, bins, part, shape, dtype }, inputs),
    );
  }
  return sorted;
}

export function sortsBefore(a: Node, b: Node): Node {
  const less = op('lt', a, b);
  if (!isFloat(a.dtype) && !isFloat(b.dtype)) return less;
  return op('or', less, op('and', op('isnan', b), op('not', op('isnan', a))));
}

function sortByRank(keys: Node, payload: Node, descending: boolean): Node {
  const [rows, length] = keys.shape;
  const [other, own] = [insertAxis(keys, 2), insertAxis(keys, 1)];
  const [first, second] = descending ? [own, other] : [other, own];
  const earlier = op('lt', iota([length, 1]), iota([length]));
  const tiesOrWins = op('not', sortsBefore(second, first));
  const rank = count(where(earlier, tiesOrWins, sortsBefore(first, second)), { axes: [1] });
  const addresses = op('add', rank, op('mul', iota([rows, 1]), length));
  const everywhere = constant(1, 'bool', keys.shape);
  return put(constant(0, payload.dtype, keys.shape), addresses, payload, everywhere, 'set');
}

interface Order {
  readonly indices: boolean;
  readonly descending?: boolean;
}

export function sort(operation: string, x: Node, axis: unknown, order: Order): Node {
  if (axis === null) return sort(operation, flatten(x), 0, order);
  const along = checkAxis(operation, axis ?? -1, x.shape);
  const { indices, descending = false } = order;
  const result = { shape: x.shape, dtype: indices ? 'int32' : x.dtype } as const;
  const name = `sort ${along} ${indices} ${descending}`;
  return recipe(name, result, [cast(x, x.dtype)], ([source], traits) => {
    const last = source.shape.length - 1;
    const moved = moveAxis(source, along, last);
    const [rows, length] = [sizeOf(moved.shape.slice(0, last)), moved.shape[last]];
    const keys = reshape(moved, [rows, length]);
    const positions = broadcastTo(iota([length]), keys.shape);
    const bits = 8 * bytesPerElement(keys.dtype);
    const sorted =
      rows > 1 && length <= LONGEST_RANKED_ROW
        ? sortByRank(pin(keys), indices ? positions : keys, descending)
        : radixSort(indices ? [keys, positions] : [keys], bits, traits, descending).at(-1)!;
    return moveAxis(reshape(sorted, moved.shape), last, along);
  });
}

/** A vector in order, and the indices that put it so, from one sort. */
export const sortWithIndices = (x: Node): Node[] =>
  ([x.dtype, 'int32'] as const).map((dtype, part) =>
    recipe(`sort with indices ${part}`, { shape: x.shape, dtype }, [x], ([keys], traits) => {
      const columns = [keys, iota(keys.shape)].map((column) => insertAxis(column, 0));
      return flatten(radixSort(columns, 8 * bytesPerElement(keys.dtype), traits)[part]);
    }),
  );

/** Where a sorted vector differs from its neighbour at `step`, or has none. */
export function runEdges(sorted: Node, step: 1 | -1): Node {
  const positions = iota(sorted.shape);
  const neighbour = extend(sorted, 0, step, sorted.shape[0], 'edge');
  const differs = step < 0 ? sortsBefore(neighbour, sorted) : sortsBefore(sorted, neighbour);
  return op('or', differs, op('eq', positions, step < 0 ? 0 : sorted.shape[0] - 1));
}

/** `sortsBefore`, for values that are whole or in parts. */
function partsSortBefore(a: readonly Node[], b: readonly Node[]): Node {
  if (a.length === 1) return sortsBefore(a[0], b[0]);
  return op('or', compareParts('lt', a, b), op('isnan', b[1]));
}

/** A binary search with no branches: each step tries to set one more bit of the answer. */
export function searchsorted(sorted: Node, x: Node, side: 'left' | 'right'): Node {
  if (sorted.shape.length !== 1) {
    const message = `the sorted array must be a vector, not ${formatShape(sorted.shape)}.`;
    throw shapeError('searchsorted', message);
  }
  const [length] = sorted.shape;
  if (length === 0) return constant(0, 'int32', x.shape);
  const float = isFloat(sorted.dtype) || isFloat(x.dtype);
  const inputs =
    splitIfMixed(sorted, x)?.flat() ??
    [sorted, x].map((node) => cast(node, float ? floatDType([sorted, x]) : widened(node.dtype)));
  const result = { shape: x.shape, dtype: 'int32' } as const;
  return recipe(`searchsorted ${side}`, result, inputs, (parts) => {
    const table = parts.slice(0, parts.length / 2).map(pin);
    const values = parts.slice(parts.length / 2);
    let found = constant(0, 'int32', values[0].shape);
    // The number of rounds is padded, so that lengths within 16x of each other share a kernel.
    for (let bit = Math.min(31, roundUp(32 - Math.clz32(length), 4)) - 1; bit >= 0; bit--) {
      const next = op('minimum', op('add', found, 2 ** bit), length);
      const entry = table.map((part) => gather(part, op('sub', next, 1)));
      const passed =
        side === 'left'
          ? partsSortBefore(entry, values)
          : op('not', partsSortBefore(values, entry));
      found = where(passed, next, found);
    }
    return found;
  });
}
