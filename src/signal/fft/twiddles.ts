// The twiddle factors of a pass. A GPU has arithmetic to spare, so it computes each where it is
// used. The CPU reads them from a table that all its lines share.
import type { Node } from '../../expr/node.js';
import { phased } from '../../extension/phased.js';
import { scalarType, type Value } from '../../ir/value.js';
import type { PhaseWriter, Readable } from '../../plan/phased/writer.js';
import type { DType } from '../../tensor/dtype.js';
import { sizeOf } from '../../tensor/shape.js';
import type { Complex } from './arithmetic.js';
import { asCircle, circleNumbers, rootOfUnity, type Circle } from './roots.js';

/** The root of `point * block` in `radix * blocks`, for a `point` from 1 up. */
export type Twiddles = (radix: number, blocks: number, point: number, block: Value) => Complex;

export const circleIn = (kernel: PhaseWriter, steps: number, dtype: DType): Circle =>
  asCircle(circleNumbers(steps).map((n, i) => kernel.size(n, i > 0 ? scalarType(dtype) : 'i32')));

export const computedTwiddles =
  (kernel: PhaseWriter, dtype: DType): Twiddles =>
  (radix, blocks, point, block) =>
    rootOfUnity(block.mul(point), circleIn(kernel, radix * blocks, dtype));

/** Each stage starts where the one before ends, at `blocks`, so nothing else need be known of it. */
export const tabledTwiddles =
  (table: Readable): Twiddles =>
  (_, blocks, point, block) => {
    const entry = block.add(point * blocks);
    return [table.at(0, entry), table.at(1, entry)];
  };

/** For stages of these radices. Its rows are the two parts. */
export function twiddleTable(radices: readonly number[], dtype: DType): Node {
  const length = sizeOf(radices);
  const write = (kernel: PhaseWriter): void => {
    const [table] = kernel.outputs;
    radices.forEach((radix, stage) => {
      const blocks = sizeOf(radices.slice(0, stage));
      const first = Math.min(stage, 1);
      kernel.each(radix - first, blocks, (row, block) => {
        const point = row.add(first);
        const entry = point.mul(kernel.size(blocks)).add(block);
        const root = rootOfUnity(point.mul(block), circleIn(kernel, radix * blocks, dtype));
        root.forEach((part, i) => table!.set([i, entry], part));
      });
    });
  };
  const results = [{ shape: [2, length], dtype }];
  return phased({ name: 'twiddles', settings: radices, inputs: [], results, write })[0];
}
