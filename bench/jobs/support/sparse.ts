import { integers, uniform } from './random.js';

export type Csr = ReturnType<typeof unevenMatrix>;

/** A square CSR matrix. Most rows have 4 entries, and one in 64 has 200. Rows sum to about 1. */
export function unevenMatrix(size: number) {
  const indptr = new Int32Array(size + 1);
  for (let row = 0; row < size; row++) indptr[row + 1] = indptr[row] + (row % 64 ? 4 : 200);
  const data = uniform(indptr[size], 1, 0, 2);
  const indices = integers(indptr[size], 2, size);
  for (let row = 0; row < size; row++) {
    const [start, end] = [indptr[row], indptr[row + 1]];
    for (let at = start; at < end; at++) data[at] /= end - start;
  }
  return { shape: [size, size] as [number, number], indptr, indices, data };
}

/** The product with a row-major matrix of `columns` columns. */
export function sparseLoop(matrix: Csr, x: Float32Array, columns: number, out: Float32Array): void {
  const { indptr, indices, data } = matrix;
  out.fill(0);
  for (let row = 0; row < indptr.length - 1; row++) {
    for (let at = indptr[row]; at < indptr[row + 1]; at++) {
      const factor = data[at];
      const from = indices[at] * columns;
      for (let j = 0; j < columns; j++) out[row * columns + j] += factor * x[from + j];
    }
  }
}

export function sparseVectorLoop(matrix: Csr, x: Float32Array, out: Float32Array): void {
  const { indptr, indices, data } = matrix;
  for (let row = 0; row < out.length; row++) {
    let sum = 0;
    for (let at = indptr[row]; at < indptr[row + 1]; at++) sum += data[at] * x[indices[at]];
    out[row] = sum;
  }
}
