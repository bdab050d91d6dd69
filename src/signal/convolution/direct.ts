// A convolution as its sum of products. Lanes lie along the last axis of the weights, and those after it.
import type { Node } from '../../expr/node.js';
import { op } from '../../expr/ops/elementwise.js';
import { flip, narrow, reshape } from '../../expr/ops/views.js';
import { phased, type Result } from '../../extension/phased.js';
import { literal, scalarType, select, type Value } from '../../ir/value.js';
import type { PhaseWriter } from '../../plan/phased/writer.js';
import type { DType } from '../../tensor/dtype.js';
import { range, sizeOf, type Shape } from '../../tensor/shape.js';
import { eachWithSides, isWithin } from '../filters/edges.js';
import { inMemory } from '../filters/separable.js';
import { foldUnrolled } from '../filters/sums.js';
import { placeUnstaged, UNSTAGED, type Size } from '../filters/tiles.js';

/** The part of a full convolution that is wanted. */
export interface Part {
  readonly from: readonly number[];
  readonly shape: Shape;
}

/** More weights are split between kernels. That bounds a kernel's loops, and a float sum's error. */
const MOST_WEIGHTS = 2 ** 13;
/** Up to this many, the rows of the weights are unrolled, so their addresses are found once for a row. */
const FEW_WEIGHTS = 25;

/** `out[i]` is the sum over k of `x[i + starts + k] * weights[k]`, wherever that is inside `x`. */
function correlated(x: Node, weights: Node, starts: readonly number[], result: Result): Node {
  const { shape, dtype } = result;
  const isPlain = (axis: number): boolean =>
    weights.shape[axis] === 1 && starts[axis] === 0 && shape[axis] === x.shape[axis];
  const last = Math.max(
    0,
    range(shape.length).findLastIndex((axis) => !isPlain(axis)),
  );
  const channels = sizeOf(shape.slice(last + 1));
  const [outer, taps] = [weights.shape.slice(0, last), weights.shape[last]];
  const whole: Size = [sizeOf(shape.slice(0, last)), shape[last] * channels];
  const width = x.shape[last] * channels;
  const type = scalarType(dtype);
  const zero = literal(0, type);

  function write(kernel: PhaseWriter): void {
    const [source, table] = kernel.inputs;
    const { corner, extents } = placeUnstaged(kernel, whole);
    const [step, cols] = [channels, width].map((number) => kernel.size(number));
    const left = corner[1].add(kernel.size(starts[last] * channels));

    /** The products with one row of the weights. */
    function alongRow(place: Value[], line: Value, col: Value, isAtSide: boolean): Value {
      const lengths = place.map((_, axis) => kernel.size(x.shape[axis]));
      const rows = kernel.unravel(line, outer).map((k, axis) => place[axis].add(k));
      const held = rows.map((row, axis) => row.max(0).min(lengths[axis].sub(1)));
      const [total] = foldUnrolled(kernel, taps, [zero], ([sum], tap) => {
        const at = left.add(col).add(tap.mul(step));
        const element = source.at(...held, isAtSide ? at.max(0).min(cols.sub(1)) : at);
        const next = element.convert(type).mulAdd(table.at(line, tap).convert(type), sum);
        return [isAtSide ? select(isWithin(at, cols), next, sum) : next];
      });
      return rows.reduce((kept, row, axis) => select(isWithin(row, lengths[axis]), kept, 0), total);
    }

    const inside = [left.neg(), cols.sub(left).sub(kernel.size((taps - 1) * channels))];
    eachWithSides(kernel, extents[0], extents[1], inside, (row, col, isAtSide) => {
      const at = [corner[0].add(row), corner[1].add(col)];
      const place = kernel
        .unravel(at[0], shape.slice(0, last))
        .map((index, axis) => index.add(kernel.size(starts[axis])));
      const add = (sum: Value, line: Value): Value => sum.add(alongRow(place, line, col, isAtSide));
      const lines = sizeOf(outer);
      const total =
        lines * taps <= FEW_WEIGHTS
          ? range(lines).reduce((sum, line) => add(sum, literal(line, 'i32')), zero)
          : kernel.fold(lines, [zero], ([sum], line) => [add(sum, line)])[0];
      kernel.outputs[0]!.set(at, total);
    });
  }

  const [sums] = phased({
    name: 'convolve',
    settings: [starts, shape, weights.shape],
    inputs: [
      reshape(x, [...x.shape.slice(0, last), width]),
      reshape(weights, [sizeOf(outer), taps]),
    ],
    results: [{ shape: whole, dtype }],
    foldWork: 2 * sizeOf(weights.shape) * Math.min(sizeOf(whole), UNSTAGED.cpu),
    write,
  });
  return reshape(sums, shape);
}

function inParts(x: Node, weights: Node, starts: readonly number[], result: Result): Node {
  if (sizeOf(weights.shape) <= MOST_WEIGHTS) return correlated(x, weights, starts, result);
  const length = Math.max(...weights.shape);
  const [axis, half] = [weights.shape.indexOf(length), length >> 1];
  const part = (from: number, count: number): Node =>
    inParts(x, narrow(weights, axis, from, count), starts.with(axis, starts[axis] + from), result);
  return op('add', part(0, half), part(half, length - half));
}

/** Of real arrays that are not empty. Their elements are converted to `dtype` as they are read. */
export function convolveDirectly(a: Node, b: Node, { from, shape }: Part, dtype: DType): Node {
  const [x, weights] = (sizeOf(a.shape) < sizeOf(b.shape) ? [b, a] : [a, b]).map(inMemory);
  const starts = from.map((first, axis) => first - (weights.shape[axis] - 1));
  return inParts(x, flip(weights, undefined), starts, { shape, dtype });
}
