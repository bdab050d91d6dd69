// A CSR matrix is stored as a few dense blocks, each holding the rows of about one length. The
// reduction kernels then give every block the geometry that suits it, however uneven the rows are.
import { LaneworkError } from '../errors.js';
import { constant } from '../expr/leaves.js';
import { lift } from '../expr/lift.js';
import type { Node } from '../expr/node.js';
import { alongLeadingAxes } from '../expr/ops/compaction.js';
import { op, where } from '../expr/ops/elementwise.js';
import { gather } from '../expr/ops/gather.js';
import { reduce } from '../expr/ops/reductions.js';
import { concat } from '../expr/ops/views.js';
import { cast, commonDType, widened } from '../expr/promotion.js';
import type { Runtime } from '../runtime/runtime.js';
import { newArray, type DType, type TypedArray } from '../tensor/dtype.js';
import { flatten } from '../tensor/host-data.js';
import {
  checkCount,
  checkLimits,
  differ,
  formatShape,
  nextPowerOfTwo,
  shapeError,
  type Shape,
} from '../tensor/shape.js';
import { Expr, nodeOf, tensorOf, type Operand, type Tensor } from './expr.js';

/** Compressed sparse rows, as SciPy has them. Columns may be unsorted, and duplicates add up. */
export interface CsrData {
  /** `[rows, columns]`. */
  readonly shape: readonly number[];
  /** Row i's entries are those from indptr[i] up to indptr[i + 1]. */
  readonly indptr: TypedArray | readonly number[];
  /** The column of each entry. */
  readonly indices: TypedArray | readonly number[];
  /** The value of each entry. A typed array keeps its dtype, and plain numbers are float32. */
  readonly data: TypedArray | readonly number[];
}

/** A column index that marks padding. */
const NO_ENTRY = -1;

function checkStructure(
  [rows, columns]: Shape,
  indptr: ArrayLike<number>,
  indices: ArrayLike<number>,
  entries: number,
): void {
  if (indptr.length !== rows + 1)
    throw shapeError('csr', `${rows} rows need ${rows + 1} in indptr, not ${indptr.length}.`);
  if (indices.length !== entries)
    throw shapeError('csr', `indices has ${indices.length} entries, and data has ${entries}.`);
  if (indptr[0] !== 0 || indptr[rows] !== entries) {
    throw shapeError(
      'csr',
      `indptr must run from 0 to ${entries}, not from ${indptr[0]} to ${indptr[rows]}.`,
    );
  }
  for (let row = 1; row <= rows; row++) {
    if (!Number.isInteger(indptr[row]) || indptr[row] < indptr[row - 1]) {
      throw shapeError(
        'csr',
        `indptr must be ascending whole numbers, but goes from ${indptr[row - 1]} to ${indptr[row]} at ${row}.`,
      );
    }
  }
  for (let i = 0; i < entries; i++) {
    if (!Number.isInteger(indices[i]) || indices[i] < 0 || indices[i] >= columns) {
      throw new LaneworkError(
        'index',
        `csr: indices[${i}] is ${indices[i]}, but there are ${columns} columns.`,
      );
    }
  }
}

/** A sparse matrix from `cx.csr`. It owns storage, so dispose it. */
export class SparseMatrix {
  /** The numbers of rows and of columns. */
  readonly shape: readonly [rows: number, columns: number];
  /** The type of the entries. */
  readonly dtype: DType;
  readonly #runtime: Runtime;
  readonly #blocks: { columns: Tensor; values: Tensor; padded: boolean }[] = [];
  /** Where each row is among the blocks' rows. */
  readonly #places: Tensor;

  /** @internal */
  constructor(runtime: Runtime, given: CsrData) {
    if (given?.shape?.length !== 2)
      throw shapeError('csr', 'it needs { shape: [rows, columns], indptr, indices, data }.');
    const [rows, columns] = given.shape.map((n) => checkCount('csr', 'each size of the shape', n));
    const [indptr, indices, data] = [given.indptr, given.indices, given.data].map((list) =>
      flatten('csr', list),
    );
    const starts = indptr.values;
    checkLimits('csr', [columns]);
    checkStructure([rows, columns], starts, indices.values, data.values.length);
    [this.shape, this.dtype, this.#runtime] = [[rows, columns], data.dtype, runtime];

    const upload = (dtype: DType, values: TypedArray, shape: Shape): Tensor =>
      tensorOf(runtime, runtime.track(runtime.registry.createFrom(dtype, values)), shape);
    const lengthOf = (row: number): number => starts[row + 1] - starts[row];
    const byLength = new Map<number, number[]>();
    for (let row = 0; row < rows; row++) {
      const band = lengthOf(row) && nextPowerOfTwo(lengthOf(row));
      if (!byLength.has(band)) byLength.set(band, []);
      byLength.get(band)!.push(row);
    }
    const places = new Int32Array(rows);
    let place = 0;
    for (const members of byLength.values()) {
      const width = members.reduce((most, row) => Math.max(most, lengthOf(row)), 0);
      const shape = [members.length, width];
      const [at, values] = [
        new Int32Array(members.length * width).fill(NO_ENTRY),
        newArray(this.dtype, members.length * width),
      ];
      members.forEach((row, i) => {
        places[row] = place++;
        for (let j = 0; j < lengthOf(row); j++) {
          at[i * width + j] = indices.values[starts[row] + j];
          values[i * width + j] = data.values[starts[row] + j];
        }
      });
      const padded = at.includes(NO_ENTRY);
      this.#blocks.push({
        columns: upload('int32', at, shape),
        values: upload(this.dtype, values, shape),
        padded,
      });
    }
    this.#places = upload('int32', places, [rows]);
  }

  /** The product with a vector [columns] or a dense matrix [columns, k]. It gives the same bits on every run. */
  matmul(x: Operand): Expr {
    const [given, places] = [x, this.#places].map((item) => nodeOf(this.#runtime, 'matmul', item));
    const product = ([dense]: readonly Node[]): Node => {
      const rank = dense.shape.length;
      if (rank < 1 || rank > 2 || differ(dense.shape[0], this.shape[1])) {
        throw shapeError(
          'matmul',
          `cannot multiply the sparse ${formatShape(this.shape)} by ${formatShape(dense.shape)}.`,
        );
      }
      const dtype = widened(commonDType('matmul', [constant(0, this.dtype), dense]));
      if (this.shape[0] === 0) return constant(0, dtype, dense.shape.with(0, 0));
      const source = cast(dense, dtype);
      const spread = (node: Node): Node => alongLeadingAxes(node, rank + 1);
      const totals = this.#blocks.map(({ columns, values, padded }) => {
        const picked = gather(source, padded ? op('maximum', columns.node, 0) : columns.node);
        const terms = op('mul', spread(cast(values.node, dtype)), picked);
        // Padding must not turn an infinity in x into NaN.
        return reduce(
          'sum',
          [padded ? where(spread(op('ge', columns.node, 0)), terms, 0) : terms],
          { axes: [1] },
        );
      });
      return totals.length === 1 ? totals[0] : gather(concat(totals, 0), places);
    };
    const node = lift([given], product);
    checkLimits('matmul', node.shape);
    return new Expr(this.#runtime, node);
  }

  /** Frees the storage, once issued work is done with it. */
  dispose(): void {
    for (const { columns, values } of this.#blocks)
      [columns, values].forEach((tensor) => tensor.dispose());
    this.#places.dispose();
  }

  /** Calls `dispose`, at the end of a `using` declaration's block. */
  [Symbol.dispose](): void {
    this.dispose();
  }
}
