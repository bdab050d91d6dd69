import fc from 'fast-check';
import { createContext } from 'lanework';
import { expect, test } from 'vitest';
import { expectCall } from '../oracle/calls.js';
import { expectResult, withTensors } from '../oracle/compare.js';
import { oracle } from '../oracle/index.js';
import { fill, isFloat, plain } from '../oracle/plain.js';
import { around, forAll, Random, wideDTypesOn } from '../oracle/sampling.js';
import { onEachBackend, onEachSetup } from '../support/contexts.js';

// Integer products wrap, and small whole floats add up exactly, so neither needs a tolerance.
const matrix = (random, dtype, shape) =>
  isFloat(dtype) ? random.small(dtype, shape) : random.wide(dtype, shape);

onEachSetup('matmul', (get, backend) => {
  const side = fc.constantFrom(0, 1, 2, ...around(4, 8, 16, 32, 64));
  const expectProduct = (random, dtype, ...shapes) =>
    expectCall(
      get(),
      'matmul',
      shapes.map((shape) => matrix(random, dtype, shape)),
    );

  test.each(wideDTypesOn(backend))('multiplies %s on each side of the tile sizes', (dtype) =>
    forAll(
      backend === 'cpu' || dtype === 'float32' ? 20 : 3,
      { m: side, k: side, n: side },
      ({ m, k, n, random }) => expectProduct(random, dtype, [m, k], [k, n]),
    ),
  );

  test.each([
    [129, 257, 131],
    [257, 513, 30],
    [2, 4097, 3],
    [33, 2049, 17],
    [1, 32_769, 1],
    [4097, 3, 3],
    [4097, 9, 3],
    [3, 5, 4097],
    [3, 9, 4097],
    [300, 1, 300],
    [5, 0, 7],
  ])('multiplies with M = %i, K = %i, N = %i', (m, k, n) =>
    expectProduct(new Random(), 'float32', [m, k], [k, n]),
  );

  test.each([
    [[257], [257]],
    [[65, 257], [257]],
    [[257], [257, 65]],
    [[5], [3, 5, 6]],
    [[3, 6, 5], [5]],
    [
      [100, 4, 4],
      [100, 4, 4],
    ],
    [
      [3, 33, 20],
      [20, 35],
    ],
    [
      [2, 1, 17, 33],
      [3, 33, 18],
    ],
    [
      [0, 3, 3],
      [3, 3],
    ],
  ])('treats %j @ %j as NumPy does', (left, right) =>
    expectProduct(new Random(), 'float32', left, right),
  );

  // Whole panels are summed in the result itself, over several blocks of a long inner axis.
  test.each([
    [[3, 7, 8], 8],
    [[2, 5, 2100], 32],
    [[6, 600], 264],
  ])('writes %j times %i columns into a view, and nothing beside it', (shape, n) => {
    const random = new Random();
    const batch = shape.slice(0, -2);
    const [a, b] = [shape, [...batch, shape.at(-1), n]].map((of) => random.small('float32', of));
    const product = oracle.matmul(a, b);
    const framed = [...batch, shape.at(-2) + 2, n + 2];
    const expected = fill('float32', framed, (i) => {
      const [line, column] = [Math.floor(i / (n + 2)), (i % (n + 2)) - 1];
      const [matrix, row] = [Math.floor(line / framed.at(-2)), (line % framed.at(-2)) - 1];
      const isInside = row >= 0 && row < shape.at(-2) && column >= 0 && column < n;
      return isInside ? product.data[(matrix * shape.at(-2) + row) * n + column] : 7;
    });
    return withTensors(get(), [a, b, fill('float32', framed, () => 7)], (x, y, out) => {
      out.slice('..., 1:-1, 1:-1').assign(x.matmul(y));
      return expectResult(out, expected);
    });
  });

  test('may be assigned to its own operand', () => {
    const a = new Random().small('float32', [5, 16, 16]);
    return withTensors(get(), [a], (x) => {
      x.assign(x.matmul(x));
      return expectResult(x, oracle.matmul(a, a));
    });
  });

  test('reads transposed operands and carries an epilogue', () => {
    const random = new Random();
    const [a, b, bias] = [[37, 70], [45, 37], [45]].map((shape) => random.small('float32', shape));
    const product = oracle.matmul(oracle.transpose(a), oracle.transpose(b));
    return withTensors(get(), [a, b, bias], (x, y, z) =>
      expectResult(x.T.matmul(y.T).add(z).maximum(0), oracle.maximum(oracle.add(product, bias), 0)),
    );
  });

  test('adds up the pieces of a split inner axis in each batch, and wraps', () =>
    expectProduct(new Random(), 'int32', [2, 20, 333], [2, 333, 24]));

  test('keeps NaN and infinity to their own rows and columns', () =>
    forAll(6, { size: fc.constantFrom(3, 33, 65) }, ({ size, random }) => {
      const operand = () =>
        random.sprinkle(random.small('float32', [size, size]), 3, [NaN, Infinity, -Infinity]);
      return expectCall(get(), 'matmul', [operand(), operand()]);
    }));

  test('does not multiply the padding of a tile by an infinity', () => {
    const random = new Random();
    const operand = () =>
      random.sprinkle(random.integers('float32', [33, 33], 1, 3), 40, [Infinity]);
    return expectCall(get(), 'matmul', [operand(), operand()]);
  });

  test('is accurate on fractions', () => {
    const random = new Random();
    const operands = [random.reals('float32', [40, 700]), random.reals('float32', [700, 30])];
    return expectCall(get(), 'matmul', operands, { relative: 1e-5 });
  });

  test('names both shapes when the inner sizes differ', () =>
    withTensors(get(), [plain('float32', [1, 2, 3, 4, 5, 6], [2, 3])], (a) => {
      expect(() => a.matmul(a)).toThrow(
        expect.objectContaining({
          code: 'shape',
          message: expect.stringMatching(/matmul.*\[2, 3\].*\[2, 3\]/),
        }),
      );
    }));
});

onEachBackend('a tuned matmul', (get, backend) => {
  test.each([
    [8, 8, 4, 1, 32],
    [1, 1, 1, 1, 4],
    [2, 16, 2, 4, 128],
    [64, 64, 16, 1, 8],
    [1, 64, 16, 1, 4],
    [16, 2, 1, 2, 0],
  ])(
    'is right with %i x %i invocations of %i rows and %i vectors, and a tileK of %i',
    async (blockX, blockY, rows, vectors, tileK) => {
      const { adapter } = get().info;
      // A hardware entry for maps also makes `nearest` one product.
      const map = { block: 64, vectors: 1 };
      const policy = { map, matmul: { blockX, blockY, rows, vectors, tileK } };
      const tuning = adapter && { format: 'lanework-tuning', version: 1, adapter, policy };
      const cx = await createContext({ backend, tuning: tuning || undefined });
      const random = new Random();
      const [a, b] = [0, 1].map(() => random.small('float32', [41, 37]));
      try {
        expect(cx.info.notes.join()).not.toContain('tuning');
        await expectCall(cx, 'matmul', [a, oracle.transpose(b)]);
        await expectCall(cx, 'nearest', [a, b]);
      } finally {
        await cx.dispose();
      }
    },
  );
});
