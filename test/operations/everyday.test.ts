import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { ourFunction } from '../../src/formula/spellings.js';
import { functions, methods } from '../../src/operations/index.js';
import complex from '../fixtures/numpy/complex.json';
import everyday from '../fixtures/numpy/everyday.json';
import { codeOf, onEachBackend } from '../support/contexts.js';
import { testRecorded } from './recorded-calls.js';
import { operationNames } from './recorded.js';

test('every operation has a recorded NumPy result, but for the random ones', () => {
  const recorded = [...everyday.calls, ...complex.calls].map(({ name }) => name);
  const others = Object.keys(methods).filter(
    (name) => ![...recorded, ...operationNames].includes(name),
  );
  // The first is recorded in formulas.
  expect(others).toEqual(['arange', 'uniform', 'normal', 'integers', 'permutation']);
});

testRecorded('everyday operations against NumPy', everyday);
testRecorded('complex arrays against NumPy', complex);

// The functions of the Python array API standard, 2025.12, outside its fft and linalg extensions.
const standard =
  `arange asarray empty empty_like eye from_dlpack full full_like linspace meshgrid ones
  ones_like tril triu zeros zeros_like astype can_cast finfo iinfo isdtype result_type abs acos acosh
  add asin asinh atan atan2 atanh bitwise_and bitwise_left_shift bitwise_invert bitwise_or
  bitwise_right_shift bitwise_xor ceil clip conj copysign cos cosh divide equal exp expm1 floor
  floor_divide greater greater_equal hypot imag isfinite isinf isnan less less_equal log log1p log2
  log10 logaddexp logical_and logical_not logical_or logical_xor maximum minimum multiply negative
  nextafter not_equal positive pow real reciprocal remainder round sign signbit sin sinh square sqrt
  subtract tan tanh trunc take take_along_axis matmul matrix_transpose tensordot vecdot
  broadcast_arrays broadcast_shapes broadcast_to concat expand_dims flip moveaxis permute_dims repeat
  reshape roll squeeze stack tile unstack argmax argmin count_nonzero nonzero searchsorted where isin
  unique_all unique_counts unique_inverse unique_values argsort sort cumulative_prod cumulative_sum
  max mean min prod std sum var all any diff`.split(/\s+/);

test('each function of the standard is in formulas, or the page for NumPy users says why not', () => {
  const [, section] = readFileSync('docs/numpy.md', 'utf8').split('## The array API standard');
  const missing = standard.filter((name) => !functions.has(ourFunction(name)));
  expect(missing.filter((name) => !section.includes(`\`${name}\``))).toEqual([]);
  expect(section).toContain(`${standard.length - missing.length} of its ${standard.length}`);
});

onEachBackend('everyday operations', (get) => {
  const read = async (text, bindings = {}) => [...(await get().formula(text, bindings).read())];

  test.each([
    ['pad + roll', [5]],
    ['y = roll * pad\n(y + 1) * 2', [14]],
    ['ones = 4\ny = ones\n(y - pad)', [2]],
    ['roll([1, 2, 3], pad) * roll', [6, 9, 3]],
    ['y = tile\n(pad, 2)\ny', [2, 2]],
  ])('a variable may have the name of one: %j', async (text, expected) => {
    expect(await read(text, { pad: 2, roll: 3 })).toEqual(expected);
  });

  test('a number that is written as a float does not wrap in them', async () => {
    const i = get().tensor(Int32Array.of(60_000, 60_000));
    expect(await read('pad(i * 2.0, (0, 1), constant_values=0.5)', { i })).toEqual([
      120_000, 120_000, 0.5,
    ]);
    expect(await read('full(1, i[0] * 1e5)', { i })).toEqual([6e9]);
    expect(await read('isin(i * 1e5, [6e9])', { i })).toEqual([1, 1]);
    for (const text of [
      'square(i * 1.0)',
      "einsum('i,i', i * 1.0, i)",
      'cumprod(i * 1.0)',
      'outer(i * 1.0, i)',
      'unstack(i * 1.0)[0] * i',
    ])
      expect(await codeOf(() => read(text, { i })), text).toBe('overflow');
  });

  test('the parts of a tensor can be assigned to', async () => {
    const m = get().zeros([2, 3]);
    const [left, right] = m.split([1], { axis: 1 });
    left.squeeze().assign([1, 2]);
    right.rot90().unstack()[0].assign([3, 4]);
    expect(await m.toArray()).toEqual([
      [1, 0, 3],
      [2, 0, 4],
    ]);
  });

  test('what is made from a shape fuses into its reader', () => {
    const text =
      'u, v = meshgrid(repeat(arange(33), 3), arange(99)); tril(u * v + eye(99)) * linspace(0, 1, 9801).reshape((99, 99))';
    expect(get().formula(text).explain().kernels).toHaveLength(1);
  });

  test.each([
    ['norm(m, 0, False, 1)', 'formula', 'ord by keyword only'],
    ['norm(m, ord=1)', 'shape', 'matrix norm'],
    ['roll(m, 0.5)', 'shape', 'whole number'],
    ['roll(m, [1, 2, 3], [0, 1])', 'shape', '3 shifts do not match 2 axes'],
    ['pad(m, -1)', 'shape', 'from 0 up'],
    ['pad(m, [1, 2, 3])', 'shape', '[before, after]'],
    ["pad(m[:0], 1, 'edge')", 'shape', 'is empty'],
    ["pad(m, 1, 'mean')", 'dtype', "'reflect'"],
    ['pad(m, 2000000000)', 'limit', 'past the limit'],
    ['tile(m, 2000000000)', 'limit', 'past the limit'],
    ['repeat(v, [1, 2])', 'shape', 'one number or [3]'],
    ['repeat(v, int32(v) - 2)', 'shape', 'from 0 up'],
    ['split(v, 2)', 'shape', 'equal parts'],
    ['split(v, [1]) * 2', 'formula', 'differ in shape'],
    ['unique_counts(v) * 2', 'formula', 'values, counts'],
    ['unstack(v[v > 0])', 'shape', 'only after evaluation'],
    ['squeeze(m, 0)', 'shape', 'length 1'],
    ['take_along_axis(m, [[3], [0]])', 'index', 'index 3 is out of range'],
    ['digitize(v, [1, 3, 2])', 'shape', 'ascending or descending'],
    ['digitize(v, v)', 'shape', 'ascending or descending'],
    ['histogram(v, v)', 'shape', 'ascending'],
    ['diff(zeros(9999), 5000)', 'limit', 'past the limit'],
    ['repeat(v, int32(v * 1e9))', 'limit', 'repeat'],
    ['cov(v, aweights=v - 2)', 'shape', 'negative'],
    ['cov(v, fweights=v / 2)', 'shape', 'whole'],
    ['cov(m[m[:, 0] == 0])', 'shape', 'only after evaluation'],
    ["einsum('ii', m[:1])", 'shape', 'unequal axes'],
    ['histogram2d(v, v, v[:2])', 'shape', 'one for each axis'],
    ['average(m, weights=v)', 'shape', 'match neither'],
    ['gradient(v[:1])', 'shape', 'needs 2 elements'],
    ['cross(m.T, m.T, axis=5)', 'shape', 'no axis 5'],
    ["einsum('ij,ij', m, m.T)", 'shape', 'i has length 2 in one place and 3'],
    ["einsum('ij->k', m)", 'shape', 'in no operand'],
    ["einsum('i', m)", 'shape', 'does not match'],
    ["einsum('i,i', v)", 'shape', 'for 2 operands'],
    ['tensordot(m, m, 1)', 'shape', '[3] and [2]'],
    ['integers(5, 5, 1, seed=1)', 'shape', 'no integer'],
    ['integers(0, 300, 1, uint8, seed=1)', 'dtype', 'uint8'],
  ])('%s is a %s error', (text, code, words) => {
    const bindings = { m: get().zeros([2, 3]), v: get().tensor([1, 3, 2]) };
    return expect(read(text, bindings)).rejects.toMatchObject({
      code,
      message: expect.stringContaining(words),
    });
  });
});
