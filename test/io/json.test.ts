import { decodeCsv } from 'lanework/io';
import { describe, expect, test } from 'vitest';
import { decodedArray } from '../../src/io/array.js';
import { jsonValues } from '../../src/io/json/encode.js';
import { pipeOf, plain, readArray, rejection } from './support.js';

describe('reading JSON', () => {
  test.each([
    ['[1.5, 2.5, 3.5]', [3], [1.5, 2.5, 3.5]],
    ['\n [[1, 2, 3],\r\n [4, 5, -0]]\n', [2, 3], [1, 2, 3, 4, 5, -0]],
    ['[[[1e2]], [[2E-1]]]', [2, 1, 1], [100, 0.2]],
    ['[]', [0], []],
    ['[[], []]', [2, 0], []],
    ['[true, 2, false]', [3], [1, 2, 0]],
    ['["NaN", "Infinity", "-Infinity"]', [3], [NaN, Infinity, -Infinity]],
    ['[NaN,Infinity, -Infinity]', [3], [NaN, Infinity, -Infinity]],
    ['{"only": [[1], [2]]}', [2, 1], [1, 2]],
    ['[{"a": 1, "b": 2}, {"b": 4, "a": 3}]', [2, 2], [1, 2, 3, 4]],
  ])('%j', async (text, shape, values) => {
    expect(await readArray(text)).toEqual({ shape, values, dtype: 'float64', warnings: [] });
  });

  test('booleans alone are bool, and a dtype converts or refuses', async () => {
    expect(await readArray('[true, false]')).toMatchObject({ dtype: 'bool', values: [1, 0] });
    expect((await readArray('[1, 2]', { dtype: 'uint8' })).dtype).toBe('uint8');
    expect(await rejection(readArray('[1, 2.5]', { dtype: 'int32' }))).toMatch(
      /^dtype: .*element 1 is 2.5/,
    );
  });

  test('null and a rounded integer get warnings', async () => {
    expect(await readArray('[[1, null], [null, 9007199254740993]]')).toMatchObject({
      values: [1, NaN, NaN, 2 ** 53],
      warnings: [
        'f: 2 nulls were read as NaN, the first at [0][1].',
        'f: "9007199254740993" has too many digits for float64, and was rounded.',
      ],
    });
    expect((await readArray('[9007199254740992, 1e300]')).warnings).toEqual([]);
  });

  test('UTF-16 and byte-order marks, in any chunks', async () => {
    const text = JSON.stringify({ größe: new Array(20_000).fill(1.5) });
    const files = [`\ufeff${text}`, text].flatMap((each) => [
      Buffer.from(each),
      Buffer.from(each, 'utf16le'),
      Buffer.from(each, 'utf16le').swap16(),
    ]);
    for (const file of files) {
      expect((await readArray(pipeOf(file, 999), { columns: 'Größe' })).shape).toEqual([20_000]);
    }
  });

  const lists = '{"note": "a \\" NaN", "t": [1, 2], "Depth": [3, NaN], "m": [[5], [6]], "n": [7]}';
  const records = '[{"name": "a", "t": 1, "depth": 3}, {"name": "b", "t": 2, "depth": 4}]';

  test.each([
    [lists, 'depth', [2], [3, NaN]],
    [lists, 'm', [2, 1], [5, 6]],
    [lists, ['Depth', 2], [2, 2], [3, 1, NaN, 2]],
    [records, 'depth', [2], [3, 4]],
    [records, ['3', 't'], [2, 2], [3, 1, 4, 2]],
    ['[[1, 2, 3],\n[4, 5, 6]]', 2, [2], [2, 5]],
  ])('columns of %s: %j', async (text, columns, shape, values) => {
    expect(await readArray(text, { columns })).toMatchObject({ shape, values, warnings: [] });
  });

  test.each([
    ['[[1, 2], [3]]', undefined, 'ragged: [1] is a list of 1 item, but [0] is a list of 2 items'],
    ['[[[1], [2]], [[3], 4]]', undefined, 'ragged: [1][1] is 4, but [0][0] is a list of 1 item'],
    ['[1, [2]]', undefined, 'ragged: [1] is a list of 1 item, where a number belongs'],
    ['[[1, "2"]]', undefined, '[0][1] is the text "2", where a number belongs'],
    ['[[1, 2],\n[3, 4', undefined, 'the JSON is truncated'],
    ['[1, 2,]', undefined, 'this is not valid JSON'],
    ['[1, 2]\n[3, 4]', undefined, 'JSON Lines'],
    [`${'['.repeat(5000)}${']'.repeat(5000)}`, undefined, 'past the limit of 8 axes'],
    [lists, undefined, 'holds "note", "t", "Depth", "m", "n". Pick one, as in { columns: "note" }'],
    [lists, 'x', 'no key is named "x"'],
    [lists, ['t', 'n'], '"t" has 2 items, and "n" has 1 item'],
    [records, undefined, '[0]["name"] is the text "a". Write a number or null, or pick among'],
    ['[{"a": 1}, {"b": 2}]', 'a', '[1]["a"] is missing'],
    ['{"b": [1], "7": [2]}', 1, 'no key is named "1"'],
    ['[[1, 2]]', 3, 'there is no column "3"'],
    ['{"version":2,"shape":[],"dtype":"int32","data":1}', undefined, 'only version 1'],
    [
      '{"version":1,"shape":[3],"dtype":"int32","data":[1]}',
      undefined,
      'says [3], but its data is [1]',
    ],
    ['{"version":1,"shape":[1],"dtype":"int32","output":"a.npy"}', undefined, 'is in "a.npy"'],
  ])('refusal %#', async (text, columns, message) => {
    expect(await rejection(readArray(text, { name: 'f.json', columns }))).toContain(message);
  });

  test.each([
    '[mm],[s]\n1,2\n3,4\n',
    '[Data]\n1;2\n3;4\n',
    '[1] speed,[2] depth\n1,2\n3,4\n',
    '{"rate": 100}\na,b\n1,2\n3,4\n',
    '["a","b"]\n1,2\n3,4\n',
    '{x} {y}\n1 2\n3 4\n',
    '[\n1 2\n3 4\n',
  ])('the table %j is still a table', async (text) => {
    expect(await readArray(text)).toMatchObject(plain(decodeCsv(text, { onWarning() {} })));
  });

  test('a table whose first line is long JSON is still a table', async () => {
    const text = `${JSON.stringify({ note: 'n'.repeat(100_000) })}\na;b\n1;2\n3;4\n`;
    for (const file of [text, pipeOf(Buffer.from(text))]) {
      expect((await readArray(file)).values).toEqual([1, 2, 3, 4]);
    }
  });
});

describe('writing JSON', () => {
  const arrays = [
    decodedArray(Float32Array.of(0.1, NaN, Infinity, -Infinity, -0, 3e38), [2, 3], 'float32'),
    decodedArray(Float64Array.of(2 ** 60, 5e-324), [1, 2, 1], 'float64'),
    decodedArray(Uint8Array.of(1, 0), [2], 'bool'),
    decodedArray(Int16Array.of(-7), [], 'int16'),
    decodedArray(Float64Array.of(NaN), [], 'float64'),
  ];

  test('a plain list, which reads back', async () => {
    expect([...jsonValues(arrays[0])].join('')).toBe(
      '[[0.1,"NaN","Infinity"],["-Infinity",-0,3e+38]]',
    );
    for (const array of arrays) {
      const back = await readArray([...jsonValues(array)].join(''), {
        name: 'a.json',
        dtype: array.dtype,
      });
      expect(back).toMatchObject({ ...plain(array), warnings: [] });
    }
  });

  test('what --json prints reads back with its shape and dtype', async () => {
    for (const array of [
      ...arrays,
      decodedArray(new Int32Array(), [2, 0, 3], 'int32'),
      decodedArray(Float32Array.of(1, 2, 3, NaN), [2], 'complex64'),
    ]) {
      const { shape, dtype } = array;
      const text = JSON.stringify({ version: 1, shape, dtype, data: '@' }).replace(
        '"@"',
        [...jsonValues(array)].join(''),
      );
      expect(await readArray(text)).toEqual({ ...plain(array), dtype, warnings: [] });
    }
  });
});
