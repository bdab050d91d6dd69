// The sizes of a source's rows, and sources that are made from others.
import { type AnyDType, isComplexDType, type TypedArray } from '../tensor/dtype.js';
import { sizeOf } from '../tensor/shape.js';
import type { RowSource } from './source.js';

type Form = Pick<RowSource, 'shape' | 'dtype'>;

/** A shape in numbers: that of a complex array ends in 2, for its parts. */
export const withParts = (shape: readonly number[], dtype: AnyDType): readonly number[] =>
  isComplexDType(dtype) ? [...shape, 2] : shape;

export const numbersPerRow = ({ shape, dtype }: Form): number =>
  sizeOf(withParts(shape.slice(1) as number[], dtype));

export const rowCountOf = ({ shape }: Form): number | null => (shape.length === 0 ? 1 : shape[0]);

/** How many of `count` rows from `start` on there are, among `rows`. */
export const rowsWithin = (rows: number, start: number, count: number): number =>
  Math.max(0, Math.min(count, rows - start));

/** `source` with some members replaced. The others stay live, and keep their `this`. */
export function amended(source: RowSource, changes: Partial<RowSource>): RowSource {
  return {
    name: source.name,
    dtype: source.dtype,
    get shape() {
      return source.shape;
    },
    access: source.access,
    names: source.names,
    get heldBytes() {
      return source.heldBytes;
    },
    read: (start: number, count: number, into: TypedArray) => source.read(start, count, into),
    fractionRead: () => source.fractionRead?.(),
    close: async () => source.close?.(),
    ...changes,
  };
}

/** `source`, which also runs `release` when it is closed. */
export const closing = (source: RowSource, release: () => unknown): RowSource =>
  amended(source, {
    async close() {
      try {
        await source.close?.();
      } finally {
        await release();
      }
    },
  });

/** `source`, which also holds `bytes` of memory that it does not know of. */
export const holding = (source: RowSource, bytes: number): RowSource =>
  amended(source, { heldBytes: source.heldBytes + bytes });
