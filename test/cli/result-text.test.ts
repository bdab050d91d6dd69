import { expect, test } from 'vitest';
import { abridged } from '../../src/cli/result-text.js';
import { decodedArray } from '../../src/io/array.js';
import { jsonValues } from '../../src/io/json/encode.js';
import { tableBlocks } from '../../src/io/text/table-blocks.js';

function counting(...shape: number[]) {
  const length = shape.reduce((size, n) => size * n, 1);
  return decodedArray(
    Int32Array.from({ length }, (_, i) => i),
    shape,
    'int32',
  );
}

test('a small array is shown whole, and wrapped to the terminal', () => {
  expect(abridged(counting(2, 1, 2), 80)).toBe('[[[0 1]]\n\n [[2 3]]]\nint32 [2, 1, 2]\n');
  expect(abridged(counting(6), 10)).toBe('[0 1 2 3\n 4 5]\nint32 [6]\n');
  expect(abridged(counting(0, 3), 80)).toBe('[]\nint32 [0, 3]\n');
});

test('a large array shows its corners', () => {
  expect(abridged(counting(30, 10), 80).split('\n').slice(2, 5)).toEqual([
    ' [ 20  21  22 ...  27  28  29]',
    ' ...',
    ' [270 271 272 ... 277 278 279]',
  ]);
});

test('piped planes are parted by a blank line', () => {
  expect([...tableBlocks(counting(2, 2, 2), '\t')].join('')).toBe('0\t1\n2\t3\n\n4\t5\n6\t7\n');
});

test('JSON is nested by axis, at any size', () => {
  const dataOf = (array) => JSON.parse([...jsonValues(array)].join(''));
  expect(dataOf(counting())).toBe(0);
  expect(dataOf(counting(2, 0))).toEqual([[], []]);
  expect(dataOf(decodedArray(Uint8Array.of(1, 0), [2], 'bool'))).toEqual([true, false]);
  const large = dataOf(counting(2, 3, 20_000));
  expect(large[1][2]).toHaveLength(20_000);
  expect(large.flat(2).every((value, i) => value === i)).toBe(true);
});
