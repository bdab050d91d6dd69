// Under a hardware row, transposed and shifted inputs of a map go through workgroup memory.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { expectResult, withTensors } from '../oracle/compare.js';
import { oracle } from '../oracle/index.js';
import { fill, unravel } from '../oracle/plain.js';
import { forAll, Random } from '../oracle/sampling.js';
import { onEachPlanner } from '../support/contexts.js';

const isTiled = (result) => result.explain().kernels[0].source.includes('var<workgroup> windows');

/** The sum of windows of `a` of the given size, each with its corner and a weight of its own. */
function stencil(a, [rows, cols], corners, step = 1) {
  const width = a.shape.at(-1);
  const shape = [...a.shape.slice(0, -2), rows, cols];
  const slice = (start, length) =>
    step > 0
      ? `${start}:${start + length}`
      : `${start + length - 1}:${start > 0 ? start - 1 : ''}:-1`;
  const terms = corners.map(
    ([top, left], k) => `${k + 1} * a[..., ${slice(top, rows)}, ${slice(left, cols)}]`,
  );
  const expected = fill('int32', shape, (flat) => {
    const [plane, i, j] = unravel(flat, [Infinity, rows, cols]);
    const [row, col] = step > 0 ? [i, j] : [rows - 1 - i, cols - 1 - j];
    const at = ([top, left]) => (plane * a.shape.at(-2) + top + row) * width + left + col;
    return corners.reduce((sum, corner, k) => sum + (k + 1) * a.data[at(corner)], 0);
  });
  return { text: terms.join(' + '), expected };
}

onEachPlanner('maps of transposed and shifted views', (get, backend) => {
  const tiles = () =>
    backend === 'gpu' && get().zeros([9]).add(1).explain().kernels[0].block[0] > 32;

  test.each([
    ['float32', [67, 131], [1, 0]],
    ['int32', [3, 2000], [1, 0]],
    ['int32', [2000, 3], [1, 0]],
    ['float32', [5, 33, 70], [0, 2, 1]],
    ['uint8', [4, 100, 36], [0, 2, 1]],
    ['int16', [40, 7, 33], [2, 1, 0]],
    ['bool', [3, 9, 40, 21], [0, 2, 3, 1]],
  ])('%s %j is transposed to %j', (dtype, shape, axes) => {
    const x = new Random().wide(dtype, shape);
    return withTensors(get(), [x], (tensor) => {
      const result = tensor.transpose(axes);
      expect(isTiled(result)).toBe(tiles());
      return expectResult(result, oracle.transpose(x, axes));
    });
  });

  test('more transposed inputs than there are windows, beside a plain one', () => {
    const random = new Random();
    const inputs = [1, 2, 3, 4, 5].map(() => random.small('int32', [50, 50]));
    return withTensors(get(), inputs, (a, b, c, d, e) => {
      const [plain, ...others] = inputs;
      const expected = others.reduce((sum, x) => oracle.add(sum, oracle.transpose(x)), plain);
      return expectResult(get().formula('a + b.T + c.T + d.T + e.T', { a, b, c, d, e }), expected);
    });
  });

  test('a stencil of any offsets, forwards or reversed, is right to its edges', () =>
    forAll(
      8,
      {
        shape: fc.constantFrom([70, 131], [3, 40, 37], [1200, 7], [4, 2100]),
        reach: fc.constantFrom(1, 2, 12),
        step: fc.constantFrom(1, -1),
      },
      ({ shape, reach, step, random }) => {
        const a = random.small('int32', shape);
        const halo = shape.slice(-2).map((n) => Math.min(reach, n - 2));
        const size = shape.slice(-2).map((n, i) => n - halo[i]);
        const corners = [
          [0, 0],
          halo,
          ...[1, 2, 3].map(() => halo.map((n) => random.integer(0, n))),
        ];
        const { text, expected } = stencil(a, size, corners, step);
        return withTensors(get(), [a], (x) =>
          expectResult(get().formula(text, { a: x }), expected),
        );
      },
    ));

  test('a stencil that is assigned to its own input sees the old values', () => {
    const a = new Random().small('int32', [66, 66]);
    const { text, expected } = stencil(
      a,
      [64, 64],
      [
        [0, 1],
        [2, 1],
        [1, 0],
        [1, 2],
      ],
    );
    return withTensors(get(), [a], (x) => {
      const [inner, result] = [x.slice('1:-1, 1:-1'), get().formula(text, { a: x })];
      expect(isTiled(result)).toBe(tiles());
      inner.assign(result);
      return expectResult(inner, expected);
    });
  });

  test('a few huge angles among ordinary ones are right, in place too', () => {
    const x = fill('float32', [50_001], (i) => (i % 7001 === 3000 ? 1e9 * i : i / 100));
    return withTensors(get(), [x], (tensor) => {
      tensor.assign(tensor.cos());
      return expectResult(tensor, oracle.cos(x), { ulps: 4, absolute: 1e-7 });
    });
  });
});
