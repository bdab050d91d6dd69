import { readFileSync } from 'node:fs';
import { tableFromIPC } from '@uwdata/flechette';
import { describe, expect, test } from 'vitest';
import { decodedArray } from '../../src/io/array.js';
import { arrowParts, encodeArrow } from '../../src/io/arrow/encode.js';
import { checkArrowShape } from '../../src/io/arrow/shape.js';
import { openArrow, openArrowStream } from '../../src/io/arrow/source.js';
import { openBytes } from '../../src/io/file.js';
import { joinBytes } from '../../src/io/join-bytes.js';
import { dtypes, newArray } from '../../src/tensor/dtype.js';
import {
  columnsFixture,
  contents,
  expectCleanFailures,
  failure,
  longRow,
  type OpenTable,
  readRows,
  recordedIn,
  streamOf,
  testTableRules,
  testTypes,
  watched,
} from './columns-support.js';
import { refusal } from './support.js';

const asFile: OpenTable = (bytes, options) => openArrow(openBytes(bytes), options);
const asStream: OpenTable = (bytes, options) => openArrowStream(streamOf(bytes, true), options);
const asPipe: OpenTable = (bytes, options) => openArrowStream(streamOf(bytes, false), options);

describe('reading', () => {
  for (const file of ['types.arrow', 'types-lz4.arrow', 'types-zstd.arrows']) {
    testTypes(file, asFile, file);
    testTypes(`${file} as a stream`, asStream, file);
  }
  testTableRules(asFile, 'types.arrow', 'feather');

  test('in a pipe, integers load as float64 unless the schema rules out nulls and 64 bits', async () => {
    for (const [columns, { dtype, shape, values }] of recordedIn('columns')) {
      expect(await contents(asPipe(columnsFixture('types-zstd.arrows'), { columns }))).toEqual({
        dtype: dtype === 'float32' ? dtype : 'float64',
        shape: [null, ...shape.slice(1)],
        values,
      });
    }
    const required = await encodeArrow({ data: Int8Array.of(1, -2), shape: [2] });
    expect(await contents(asPipe(required))).toEqual({
      dtype: 'int8',
      shape: [null],
      values: [1, -2],
    });
  });

  test('a stream that repeats can start again, and a pipe says that it cannot', async () => {
    const bytes = columnsFixture('dictionaries.arrows');
    const [stream, pipe] = [await asStream(bytes), await asPipe(bytes)];
    expect([stream.access, pipe.access]).toEqual(['forward', 'once']);
    for (const source of [stream, stream, pipe]) {
      expect(await readRows(source, 0, 9)).toEqual([20, 10, 30, 10, 7, 8]);
    }
    await expect(readRows(pipe, 0, 1)).rejects.toThrow('can be read only once');
  });

  test('each batch has the dictionary that was current when it was written', async () => {
    const source = await asFile(columnsFixture('dictionaries.arrows'));
    expect(await readRows(source, 4, 2)).toEqual([7, 8]);
    expect(await readRows(source, 0, 4)).toEqual([20, 10, 30, 10]);
  });

  test('columns are found after views, unions, runs and maps, and what is under a null is ignored', async () => {
    const read = (columns: string) =>
      contents(asFile(columnsFixture('layouts.arrow'), { columns }));
    expect((await read('masked')).values).toEqual([1, NaN, 3]);
    expect(await read('matrix')).toEqual({
      dtype: 'float64',
      shape: [3, 2, 2],
      values: [1, 2, NaN, NaN, NaN, NaN, NaN, NaN, 5, 6, 7, NaN],
    });
  });

  test('the framing from before Arrow 0.15 is read', async () => {
    expect(await contents(asFile(columnsFixture('legacy.arrows')))).toEqual(
      recordedIn('columns').get('int16'),
    );
  });

  test('a schema with no length before it, as Polars writes in a file, is read from a stream', async () => {
    const bytes = columnsFixture('types.arrow');
    const bare = joinBytes([bytes.subarray(0, 8), bytes.subarray(16)]);
    expect(await contents(asStream(bare, { columns: 'int16' }))).toEqual(
      recordedIn('columns').get('int16'),
    );
  });

  test('a table with no rows keeps its columns', async () => {
    for (const open of [asFile, asStream]) {
      expect(await contents(open(columnsFixture('empty.arrow')))).toEqual({
        dtype: 'float32',
        shape: [0, 2],
        values: [],
      });
    }
  });

  test.each(['long-lz4.arrow', 'long-zstd.arrow'])(
    '%s: a batch of many blocks is read at any row',
    async (file) => {
      const source = await asFile(columnsFixture(file));
      for (const [start, count] of [
        [140_001, 9999],
        [3, 70_000],
        [131_070, 5],
      ]) {
        const expected = Array.from({ length: count }, (_, i) => longRow(start + i));
        expect((await readRows(source, start, count)).join()).toBe(expected.join());
      }
    },
  );

  test('opening reads no bodies, and a read takes only some of its own column', async () => {
    const data = Float64Array.from({ length: 2 ** 21 }, (_, i) => i);
    const file = watched(await encodeArrow({ data, shape: [2 ** 19, 4] }));
    const bytesRead = () => file.reads.splice(0).reduce((sum, [, length]) => sum + length, 0);
    const source = await openArrow(file, { columns: 3 });
    expect(bytesRead()).toBeLessThan(2 ** 17);
    expect(await readRows(source, 300_001, 2)).toEqual([1_200_006, 1_200_010]);
    expect(bytesRead()).toBeLessThanOrEqual(2 ** 19);
    expect(source.heldBytes).toBeLessThan(2 ** 22);
  });
});

test("importing lanework/io fetches none of Arrow's and Parquet's libraries", () => {
  const imported = new Set([new URL('../../dist/io.js', import.meta.url).href]);
  for (const url of imported) {
    if (!url.startsWith('file:')) continue;
    const text = readFileSync(new URL(url), 'utf8');
    for (const [, path] of text.matchAll(/(?:\bimport|\}\s*from|\bimport \w+ from)\s*"([^"]+)"/g)) {
      imported.add(path.startsWith('.') ? new URL(path, url).href : path);
    }
  }
  expect(imported.size).toBeGreaterThan(1);
  expect([...imported].filter((name) => /^(@uwdata|hyparquet|fzstd|lz4js)/.test(name))).toEqual([]);
});

describe('damage', () => {
  test('other files are refused by name', async () => {
    const open = (text: string) => failure(asFile(Buffer.from(text, 'latin1'), { name: 'f' }));
    expect(await open('')).toBe('format: f: the file is empty.');
    expect(await open('FEA1\0\0\0\0')).toMatch(/Feather version 1/);
    expect(await open('depth,count\n')).toBe('format: f: this is not Arrow data.');
  });

  test('a file that is cut anywhere is refused', async () => {
    const bytes = columnsFixture('pandas-range.feather');
    for (let length = 7; length < bytes.length; length += 23) {
      for (const open of [asFile, asPipe]) {
        expect(await failure(open(bytes.subarray(0, length), { name: 'f' }))).toMatch(
          /^format: f: the file is truncated or damaged/,
        );
      }
    }
  });

  test('a stream with no end marker, or with bytes after it, gets one warning', async () => {
    const bytes = columnsFixture('legacy.arrows');
    for (const open of [asFile, asStream, asPipe]) {
      const warnings: string[] = [];
      const options = { onWarning: (message: string) => warnings.push(message) };
      await contents(open(bytes.subarray(0, -4), options));
      await contents(open(joinBytes([bytes, bytes]), options));
      expect(warnings).toEqual([
        expect.stringMatching(/no end marker/),
        expect.stringMatching(/after the first stream/),
      ]);
    }
  });

  test.each([
    ['types.arrow', ['coded', 'price', 'nullBool', 'int64']],
    ['types-lz4.arrow', ['vector', 'list']],
    ['types-zstd.arrows', ['float16', 'codedNull', 'nothing']],
    ['dictionaries.arrows', undefined],
    ['pandas-named.feather', undefined],
  ])('%s with changed bytes never gives a raw error', async (file, columns) => {
    for (const open of [asFile, asPipe])
      await expectCleanFailures(open, columnsFixture(file), { columns }, 64);
  });
});

describe('writing', () => {
  test.each(dtypes)('%s is read back, here and by the library', async (dtype) => {
    const data = newArray(dtype, 22).map((_, i) => (dtype === 'bool' ? Number(i % 3 === 0) : i));
    const bytes = await encodeArrow({ data, shape: [11, 2], dtype }, { columns: ['größe', 'b'] });
    expect(await contents(asFile(bytes))).toEqual({ dtype, shape: [11, 2], values: [...data] });
    const rows = tableFromIPC(bytes).toArray();
    expect(rows.flatMap((row) => [Number(row.größe), Number(row.b)])).toEqual([...data]);
  });

  test('a scalar is one row, and columns are named by position', async () => {
    const table = tableFromIPC(await encodeArrow({ data: Float64Array.of(NaN), shape: [] }));
    expect(table.toArray()).toEqual([{ column1: NaN }]);
    const empty = await encodeArrow({ data: new Float32Array(0), shape: [0, 3] });
    expect(await contents(asFile(empty))).toEqual({ dtype: 'float32', shape: [0, 3], values: [] });
  });

  test('whole numbers can be written as int64', async () => {
    const array = decodedArray(Float64Array.of(-1, 2 ** 40 + 1, 1 - 2 ** 53), [3], 'float64');
    const bytes = joinBytes([...(await arrowParts('f', { ...array, int64: true }))]);
    const column = tableFromIPC(bytes, { useBigInt: true }).getChildAt(0);
    expect([...column]).toEqual([-1n, 2n ** 40n + 1n, 1n - 2n ** 53n]);
  });

  test('what a table cannot hold is refused', async () => {
    const data = new Float32Array(4);
    await expect(encodeArrow({ data, shape: [1, 2, 2] })).rejects.toThrow('at most two axes');
    await expect(encodeArrow({ data, shape: [2], dtype: 'complex64' })).rejects.toThrow(
      'cannot hold complex64',
    );
    await expect(encodeArrow({ data, shape: [2, 2] }, { columns: ['a'] })).rejects.toThrow(
      '2 column names',
    );
    expect(refusal(() => checkArrowShape('f', [null, 0]))).toMatch(
      /^shape: f: .* at least one column/,
    );
  });
});
