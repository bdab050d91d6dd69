import { expect, test } from 'vitest';
import { expectResult, withTensors } from '../oracle/compare.js';
import { oracle } from '../oracle/index.js';
import { fill, plain, range } from '../oracle/plain.js';
import { dtypesOn, Random } from '../oracle/sampling.js';
import { codeOf, onEachBackend } from '../support/contexts.js';

/** Columns are in no order and may repeat. */
function randomMatrix(random, dtype, rowLengths, columns) {
  const indptr = new Int32Array(rowLengths.length + 1);
  rowLengths.forEach((length, row) => (indptr[row + 1] = indptr[row] + length));
  const entries = [indptr.at(-1)];
  const [indices, data] = [
    random.integers('int32', entries, 0, columns - 1).data,
    random.small(dtype, entries).data,
  ];
  return { shape: [rowLengths.length, columns], indptr, indices, data };
}

function product({ shape, indptr, indices, data }, x) {
  const width = x.shape[1] ?? 1;
  return fill(x.dtype, x.shape.with(0, shape[0]), (i) => {
    const row = Math.floor(i / width);
    let sum = 0;
    for (let at = indptr[row]; at < indptr[row + 1]; at++)
      sum += data[at] * x.data[indices[at] * width + (i % width)];
    return sum;
  });
}

const rowLengths = {
  'short rows': range(3001).map((row) => row % 7),
  'one huge row among empty ones': range(500).map((row) => (row === 250 ? 100_003 : 0)),
  'rows of every scale': range(300).map((row) => (row % 19 === 0 ? 2 ** (row / 19) : row % 3)),
  'no entries': [0, 0, 0],
  'no rows': [],
};

const small = {
  shape: [2, 2],
  indptr: [0, 1, 3],
  indices: [1, 0, 1],
  data: Float32Array.of(2, 3, 4),
};

onEachBackend('sparse matrices', (get, backend) => {
  for (const dtype of dtypesOn(backend, ['float32', 'int32', 'float64'])) {
    test.each(Object.keys(rowLengths))(
      `${dtype} with %s times a vector and a matrix`,
      async (name) => {
        const random = new Random();
        const parts = randomMatrix(random, dtype, rowLengths[name], 97);
        const matrix = get().csr(parts);
        for (const shape of [[97], [97, 5]]) {
          const x = random.small(dtype, shape);
          await withTensors(get(), [x], (tensor) =>
            expectResult(matrix.matmul(tensor), product(parts, x)),
          );
        }
        matrix.dispose();
      },
    );
  }

  test('an infinity reaches only the rows that use it', () => {
    const random = new Random();
    const parts = randomMatrix(random, 'float32', rowLengths['short rows'], 97);
    const x = random.sprinkle(random.small('float32', [97]), 2, [Infinity]);
    x.data[0] = NaN;
    return withTensors(get(), [x], (tensor) =>
      expectResult(get().csr(parts).matmul(tensor), product(parts, x)),
    );
  });

  test('takes a fused operand, and may be assigned to it', () => {
    const x = plain('float32', [1, 10]);
    return withTensors(get(), [x], (tensor) => {
      tensor.assign(get().csr(small).matmul(tensor.add(1)).sub(tensor));
      return expectResult(tensor, oracle.sub(product(small, oracle.add(x, 1)), x));
    });
  });

  test.each([
    [{ indptr: [0, 3] }, 'shape'],
    [{ data: Float32Array.of(1, 2) }, 'shape'],
    [{ indptr: [1, 1, 3] }, 'shape'],
    [{ indptr: [0, 4, 3] }, 'shape'],
    [{ indptr: [0, 1, 2] }, 'shape'],
    [{ indices: [1, 0, 2] }, 'index'],
    [{ indices: [1, -1, 1] }, 'index'],
    [{ indices: [1, 0.5, 1] }, 'index'],
  ])('refuses %j when it is built', async (fault, code) => {
    const { liveBytes } = get().stats();
    expect(await codeOf(() => get().csr({ ...small, ...fault }))).toBe(code);
    expect(get().stats().liveBytes).toBe(liveBytes);
  });

  test('refuses an operand of the wrong length, and use after dispose', async () => {
    const matrix = get().csr(small);
    expect(await codeOf(() => matrix.matmul(get().zeros([3])))).toBe('shape');
    matrix.dispose();
    expect(await codeOf(() => matrix.matmul(get().zeros([2])).read())).toBe('disposed');
  });
});
