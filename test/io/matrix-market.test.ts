import { expect, test } from 'vitest';
import { pipeOf, readArray, rejection } from './support.js';

/** Its lines are given with "/" between them. */
const mtx = (kind, lines) => `%%MatrixMarket matrix ${kind}\n${lines.replaceAll('/', '\n')}\n`;

const cases: [string, string, number[], number[]][] = [
  ['array real general', '2 3/1/2/3/4/5/6', [2, 3], [1, 3, 5, 2, 4, 6]],
  ['array integer symmetric', '2 2/1/2/3', [2, 2], [1, 2, 2, 3]],
  ['array real skew-symmetric', '3 3/1/2/3', [3, 3], [0, -1, -2, 1, 0, -3, 2, 3, 0]],
  ['array complex hermitian', '2 2/1 0/2 3/4 0', [2, 2], [1, 0, 2, -3, 2, 3, 4, 0]],
  ['coordinate real general', '% note//2 2 3/1 2 5.5/2 1 -1e1/1 2 1', [2, 2], [0, 6.5, -10, 0]],
  ['coordinate pattern symmetric', '2 2 2/1 1/2 1', [2, 2], [1, 1, 1, 0]],
  ['coordinate integer skew-symmetric', '2 2 1/2 1 7', [2, 2], [0, -7, 7, 0]],
  ['coordinate complex symmetric', '2 2 1/2 1 1 2', [2, 2], [0, 0, 1, 2, 1, 2, 0, 0]],
  ['coordinate real general', '1 2 0', [1, 2], [0, 0]],
  ['Array REAL General', '1 3/ 1.5D+01 /nan/-Inf', [1, 3], [15, NaN, -Infinity]],
];

test.each(cases)('%s: %s', async (kind, lines, shape, values) => {
  const dtype = kind.includes('complex') ? 'complex128' : 'float64';
  expect(await readArray(mtx(kind, lines))).toEqual({ shape, values, dtype, warnings: [] });
});

test('any line ends and encoding, wherever the chunks end', async () => {
  const text = mtx('coordinate real general', `1 1 10000${'/1 1 0.5'.repeat(10_000)}`);
  for (const end of ['\r\n', '\r']) {
    for (const encoding of ['utf8', 'utf16le'] as const) {
      const file = (rest) =>
        pipeOf(Buffer.from(`\ufeff${text}${rest}`.replaceAll('\n', end), encoding), 1001);
      expect((await readArray(file(''))).values).toEqual([5000]);
      expect(await rejection(readArray(file('1 1 1')))).toContain('line 10003:');
    }
  }
});

test('a dtype converts the sums', async () => {
  const file = mtx('coordinate real general', '1 1 2/1 1 0.5/1 1 1.5');
  expect(await readArray(file, { dtype: 'int8' })).toMatchObject({ dtype: 'int8', values: [2] });
  const complex = mtx('array complex general', '1 1/1 2');
  expect((await readArray(complex, { dtype: 'float32' })).dtype).toBe('complex64');
  expect(await rejection(readArray(complex, { dtype: 'int32' }))).toMatch(/^dtype: .*is complex/);
});

test('both triangles of a symmetric matrix get a warning', async () => {
  expect(await readArray(mtx('coordinate real symmetric', '2 2 2/2 1 3/1 2 3'))).toMatchObject({
    values: [0, 6, 6, 0],
    warnings: [expect.stringContaining('entries in both')],
  });
});

test.each([
  [
    'coordinate real general',
    '2 2 2/1 1 1',
    'truncated: its size line calls for 2 entries, and it holds 1',
  ],
  [
    'array real general',
    '1 1/1/2',
    'line 4: the size line calls for 1 entry, and this is one more',
  ],
  ['coordinate real general', '2 2 1/0 1 1', 'line 3: the row is "0", and must be from 1 to 2'],
  ['coordinate real general', '2 2 1/1 3 1', 'line 3: the column is "3"'],
  ['coordinate real general', '2 2 1/1 1', 'expected "row column value", but found "1 1"'],
  ['coordinate real general', '2 2', 'expected the sizes, as "rows columns entries"'],
  ['array real general', '% only a comment', 'it ends before its size line'],
  ['array real general', '1 1/1,5', '"1,5" is not a number'],
  ['array real general', '1 1/0x10', '"0x10" is not a number'],
  ['array integer general', '1 1/1.5', '"1.5" is not a whole number'],
  ['array integer general', '1 1/9007199254740993', 'float64 does not hold'],
  ['array real symmetric', '2 3', 'must be square, and this is 2 x 3'],
  ['coordinate real skew-symmetric', '2 2 1/1 1 4', 'the diagonal'],
  ['array pattern general', '1 1', 'a pattern needs the coordinate format'],
  ['array real', '1 1/1', 'line 1: the Matrix Market symmetry is missing'],
  ['coordinate real general', '100000 100000 0', 'limit: f, as a dense matrix: [100000, 100000]'],
])('refuses %s: %s', async (kind, lines, message) => {
  expect(await rejection(readArray(mtx(kind, lines)))).toContain(message);
});

test('a matrix past the memory limit is refused from its size line', async () => {
  const file = mtx('coordinate real general', '1024 1024 1/not read');
  expect(await rejection(readArray(file, { memory: 2 ** 20 }))).toMatch(/^limit: .*about 8.39 MB/);
});

test('with a text option or columns, the file is a table', async () => {
  const file = mtx('coordinate real general', '3 3 2/1 1 5.5/3 2 7.5');
  expect(await readArray(file, { ignoreLines: [1, 2] })).toMatchObject({
    values: [1, 1, 5.5, 3, 2, 7.5],
    warnings: [],
  });
  const { values, warnings } = await readArray(file, { columns: 3 });
  expect(values).toEqual([2, 5.5, 7.5]);
  expect(warnings).toContainEqual(expect.stringContaining('its size line may be taken for data'));
});
