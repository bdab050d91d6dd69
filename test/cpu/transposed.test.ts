// Transposed inputs of a map are turned in scratch, in tiles of 128 and blocks of four.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { expectResult, upload, withTensors } from '../oracle/compare.js';
import { oracle } from '../oracle/index.js';
import { fill } from '../oracle/plain.js';
import { dtypesOn, forAll, Random } from '../oracle/sampling.js';
import { openCpu } from './support.js';

test.each(dtypesOn('cpu'))('%s is turned in tiles, whole and cut short', async (dtype) => {
  const { cx } = await openCpu(2);
  const x = new Random().wide(dtype, [257, 131]);
  const turned = upload(cx, x).T;
  expect(turned.explain().kernels[0].block[0] % (128 * 96)).toBe(0);
  await expectResult(turned, oracle.transpose(x));
});

test('any permutation of any shape is right, with fused work', async () => {
  const { cx } = await openCpu(2);
  const side = fc.constantFrom(1, 2, 3, 16, 17, 18, 19, 37, 130);
  const shapes = fc
    .array(side, { minLength: 2, maxLength: 4 })
    .filter((shape) => shape.reduce((a, b) => a * b) < 100_000);
  const dtype = fc.constantFrom('float32', 'float64', 'int16');
  await forAll(80, { shape: shapes, dtype }, ({ shape, dtype, random }) => {
    const axes = random.permutation(shape.length);
    const x = random.integers(dtype, shape, -99, 99);
    const turned = oracle.transpose(x, axes);
    const y = random.integers(dtype, turned.shape, -99, 99);
    return withTensors(cx, [x, y], (a, b) =>
      expectResult(a.transpose(axes).mul(b).add(1), oracle.add(oracle.mul(turned, y), 1)),
    );
  });
});

test('more transposed inputs than there are tiles', async () => {
  const { cx } = await openCpu();
  const random = new Random();
  const inputs = Array.from({ length: 9 }, () => random.integers('float64', [128, 129], -99, 99));
  const sum = inputs.map((x) => upload(cx, x).T).reduce((a, b) => a.add(b));
  await expectResult(sum, oracle.transpose(inputs.reduce((a, b) => oracle.add(a, b))));
});

test('one array is read turned, straight, reversed and through an index, and assigned to', async () => {
  const { cx } = await openCpu(2);
  const n = 150;
  const random = new Random();
  const values = random.integers('int32', [n, n], -99, 99);
  const picks = random.permutation(n);
  const at = (i, j) => values.data[i * n + j];
  const expected = fill('int32', [n, n], (flat) => {
    const [i, j] = [Math.floor(flat / n), flat % n];
    return at(j, i) + 2 * at(i, j) + 3 * at(j, n - 1 - i) + 4 * at(j, picks[i]);
  });
  const [a, k] = [upload(cx, values), cx.tensor(Int32Array.from(picks))];
  const sum = cx.formula('a.T + 2 * a + 3 * a.T[::-1] + 4 * a.T[k]', { a, k });
  await expectResult(sum, expected);
  a.assign(sum);
  await expectResult(a, expected);
});

test('a slice that moves and grows is right at each place', async () => {
  const { cx } = await openCpu();
  const values = new Random().integers('int32', [90, 200], -99, 99);
  const a = upload(cx, values);
  for (let start = 0; start < 12; start++) {
    const rows = 100 + 3 * start;
    const expected = fill(
      'int32',
      [rows, 90],
      (flat) => values.data[(flat % 90) * 200 + start + Math.floor(flat / 90)] + 1,
    );
    await expectResult(a.T.slice(`${start}:${start + rows}`).add(1), expected);
  }
});
