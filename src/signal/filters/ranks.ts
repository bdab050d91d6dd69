// The element of a given rank in each window: by a sorting network, or a bit at a time.
import { constant } from '../../expr/leaves.js';
import type { Node } from '../../expr/node.js';
import { gather } from '../../expr/ops/gather.js';
import { searchsorted, sort } from '../../expr/ops/sort.js';
import { flatten, reshape } from '../../expr/ops/views.js';
import { applied } from '../../expr/promotion.js';
import { phased } from '../../extension/phased.js';
import { literal, scalarType, select, type Value } from '../../ir/value.js';
import type { PhaseWriter } from '../../plan/phased/writer.js';
import { bytesPerElement, rangeOf, type DType } from '../../tensor/dtype.js';
import { rowMajor } from '../../tensor/layout.js';
import { range, sizeOf, type Shape } from '../../tensor/shape.js';
import { inMemory } from './separable.js';
import { foldUnrolled, MOST_TERMS, UNROLLED } from './sums.js';
import { placeUnstaged, UNSTAGED, type Size } from './tiles.js';

/** Windows over a padded array. */
export interface Windows {
  /** Of the result. */
  readonly shape: Shape;
  /** Where the elements of the first window are in the flattened array. */
  readonly offsets: Node;
  readonly rank: number;
}

/** Past this, a network's code is too long. */
const LARGEST_NETWORK = 64;
const SIGN = -(2 ** 31);

/** Its own inverse: the bits of a float, as an integer of the same order. */
const ordered = (bits: Value): Value => bits.xor(bits.shr(31).and(~SIGN));

/** Signed integers that sort as the 32-bit values do, with NaN last. */
function keysOf(x: Node): Node {
  if (x.dtype !== 'float32' && x.dtype !== 'uint32') return x;
  const lower = (value: Value): Value =>
    value.type === 'u32'
      ? value.bitcast('i32').xor(SIGN)
      : select(value.isNan(), ~SIGN, ordered(value.bitcast('i32')));
  return applied({ name: `signed key ${x.dtype}`, cost: 4, lower }, 'int32', [x]);
}

function valueOf(key: Value, dtype: DType): Value {
  if (dtype === 'float32') return ordered(key).bitcast('f32');
  return (dtype === 'uint32' ? key.xor(SIGN) : key).convert(scalarType(dtype));
}

function inOrder(a: Value, b: Value): Value[] {
  if (a.type === 'i32') return [a.min(b), a.max(b)];
  const swaps = b.lt(a).or(a.isNan());
  return [select(swaps, b, a), select(swaps, a, b)];
}

/** Batcher's odd-even merge. Only the comparisons that lead to the element in use are compiled. */
function merged(a: readonly Value[], b: readonly Value[]): readonly Value[] {
  if (a.length === 0 || b.length === 0) return [...a, ...b];
  if (a.length + b.length === 2) return inOrder(a[0], b[0]);
  const [[least, ...even], odd] = [0, 1].map((parity) => {
    const [left, right] = [a, b].map((run) => run.filter((_, i) => i % 2 === parity));
    return merged(left, right);
  });
  const pairs = range(Math.max(even.length, odd.length)).flatMap((i) =>
    even[i] && odd[i] ? inOrder(even[i], odd[i]) : (even[i] ?? odd[i]),
  );
  return [least, ...pairs];
}

function sorted(values: readonly Value[]): readonly Value[] {
  const half = values.length >> 1;
  return half ? merged(sorted(values.slice(0, half)), sorted(values.slice(half))) : values;
}

interface Selection {
  readonly settings: readonly unknown[];
  readonly dtype: DType;
  /** A value for each window, from an earlier kernel. */
  readonly earlier?: Node;
  /** About what a window costs in folds. */
  readonly work: number;
  choose(kernel: PhaseWriter, keyAt: (index: Value) => Value, earlier?: Value): Value;
}

/** Lanes lie along the last axis that is padded, and all those after it. */
function overWindows(keys: Node, { shape, offsets, rank }: Windows, selection: Selection): Node {
  const { dtype, earlier } = selection;
  const lastPadded = shape.findLastIndex((length, axis) => length !== keys.shape[axis]);
  const outer = shape.slice(0, Math.max(lastPadded, 0));
  const whole: Size = [sizeOf(outer), sizeOf(shape.slice(outer.length))];
  const { strides } = rowMajor(keys.shape);
  function write(kernel: PhaseWriter): void {
    const [source, table, before] = kernel.inputs;
    const { corner, extents } = placeUnstaged(kernel, whole);
    kernel.each(extents[0], extents[1], (row, col) => {
      const at = [corner[0].add(row), corner[1].add(col)];
      const first = kernel
        .unravel(at[0], outer)
        .reduce((sum, index, axis) => sum.add(index.mul(kernel.size(strides[axis]))), at[1]);
      const keyAt = (index: Value): Value => {
        const key = source.at(first.add(table.at(index)));
        return key.type === 'bool' ? key.convert('i32') : key;
      };
      kernel.outputs[0]!.set(at, selection.choose(kernel, keyAt, before?.at(...at)));
    });
  }
  const [result] = phased({
    name: 'rank filter',
    settings: [keys.shape, shape, rank, selection.settings],
    inputs: [flatten(keys), offsets, ...(earlier ? [reshape(earlier, whole)] : [])],
    results: [{ shape: whole, dtype }],
    foldWork: selection.work * Math.min(sizeOf(whole), UNSTAGED.cpu),
    write,
  });
  return reshape(result, shape);
}

/** The greatest key that at most `rank` others are below, from its top bit down. Keys are from `least` up. */
function bisected(keys: Node, windows: Windows, [least, bits]: number[], dtype: DType): Node {
  const [count] = windows.offsets.shape;
  const perKernel = Math.max(1, Math.floor(MOST_TERMS / (count + UNROLLED.gpu)));
  let found = constant(least, 'int32', windows.shape);
  for (let left = bits; left > 0; left -= perKernel) {
    const [top, rounds] = [left - 1, Math.min(left, perKernel)];
    const result = left === rounds ? dtype : 'int32';
    found = overWindows(keys, windows, {
      settings: [top, rounds],
      dtype: result,
      earlier: found,
      work: 3 * rounds * count,
      choose(kernel, keyAt, earlier) {
        const [key] = kernel.fold(rounds, [earlier!], ([known], round) => {
          const tried = known.add(literal(1, 'i32').shl(kernel.size(top).sub(round)));
          const [below] = foldUnrolled(kernel, count, [literal(0, 'i32')], ([sum], i) => [
            sum.add(keyAt(i).lt(tried).convert('i32')),
          ]);
          return [select(below.le(kernel.size(windows.rank)), tried, known)];
        });
        return valueOf(key, result);
      },
    });
  }
  return found;
}

export function ranked(padded: Node, windows: Windows): Node {
  const { dtype } = padded;
  const [count] = windows.offsets.shape;
  const keys = inMemory(keysOf(padded));
  if (count <= LARGEST_NETWORK) {
    const choose: Selection['choose'] = (_, keyAt) =>
      valueOf(sorted(range(count).map((i) => keyAt(literal(i, 'i32'))))[windows.rank], dtype);
    return overWindows(keys, windows, { settings: [], dtype, work: 0, choose });
  }
  if (dtype !== 'float64') {
    const bits = dtype === 'bool' ? 1 : 8 * bytesPerElement(dtype);
    return bisected(keys, windows, [rangeOf(keys.dtype).min, bits], dtype);
  }
  // A float64 does not fit a key, but its place among all the values does.
  const values = sort('medianFilter', keys, null, { indices: false });
  const places = inMemory(searchsorted(values, keys, 'left'));
  const bits = Math.ceil(Math.log2(values.shape[0]));
  return gather(values, bisected(places, windows, [0, bits], 'int32'));
}
