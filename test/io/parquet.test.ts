import { parquetMetadata } from 'hyparquet';
import { describe, expect, test } from 'vitest';
import { Scratch } from '../../src/io/columns/scratch.js';
import { openBytes } from '../../src/io/file.js';
import { inputOf } from '../../src/io/input.js';
import { unpackPage } from '../../src/io/parquet/codecs.js';
import { openParquet } from '../../src/io/parquet/source.js';
import {
  columnsFixture,
  contents,
  expectCleanFailures,
  failure,
  longRow,
  type OpenTable,
  readRows,
  recordedIn,
  testTableRules,
  testTypes,
  watched,
} from './columns-support.js';

const open: OpenTable = (bytes, options) =>
  openParquet(openBytes(bytes), { name: 'f', ...options });
const encoded = ['int32', 'int64', 'uint32', 'float16', 'float64', 'nullBool', 'amount'];

describe('reading', () => {
  testTypes('with dictionaries and statistics', open, 'types.parquet');
  testTypes('with neither, in short pages of version 2', open, 'types-version2.parquet');
  testTableRules(open, 'types-version2.parquet', 'parquet');

  test.each([...encoded, 'vector'])(
    '%s is read in an encoding and a compression of its own',
    async (columns) => {
      expect(await contents(open(columnsFixture('encodings.parquet'), { columns }))).toEqual(
        recordedIn('columns').get(columns),
      );
    },
  );

  test("the older LZ4 is read with Hadoop's framing and without", async () => {
    // Two literals, a match of four from two bytes back, and one more literal.
    const block = [0x20, 7, 8, 2, 0, 0x10, 9];
    const framed = [0, 0, 0, 7, 0, 0, 0, block.length, ...block];
    const unpack = async (bytes: number[], size: number) => [
      ...(await unpackPage(inputOf('f', {}), 'LZ4', Uint8Array.from(bytes), size, new Scratch())),
    ];
    const values = [7, 8, 7, 8, 7, 8, 9];
    expect(await unpack(block, 7)).toEqual(values);
    expect(await unpack([...framed, ...framed], 14)).toEqual([...values, ...values]);
    await expect(unpack(block, 8)).rejects.toThrow('unpacks to a wrong length');
  });

  test('a null list is a row of NaN', async () => {
    expect(await contents(open(columnsFixture('null-lists.parquet')))).toEqual({
      dtype: 'float64',
      shape: [4, 2],
      values: [NaN, NaN, 1, 2, NaN, NaN, NaN, 4],
    });
  });

  test("pandas' periods are not taken for the integers that store them", async () => {
    expect(await failure(open(columnsFixture('pandas-period.parquet')))).toMatch(
      /extension type "pandas.period"/,
    );
  });

  test('a table with no rows keeps its columns', async () => {
    expect(await contents(open(columnsFixture('empty.parquet')))).toEqual({
      dtype: 'float32',
      shape: [0, 2],
      values: [],
    });
  });

  test('a row group of many pages is read at any row', async () => {
    const source = await open(columnsFixture('long.parquet'));
    for (const [start, count] of [
      [140_001, 9999],
      [3, 70_000],
      [119_998, 5],
    ]) {
      const expected = Array.from({ length: count }, (_, i) => longRow(start + i));
      expect((await readRows(source, start, count)).join()).toBe(expected.join());
    }
    expect(source.heldBytes).toBeLessThan(150_000 * 2 * 8);
  });

  test('only the picked columns are read', async () => {
    const bytes = columnsFixture('long.parquet');
    const [first] = parquetMetadata(bytes.buffer).row_groups[0].columns;
    const file = watched(bytes);
    await contents(openParquet(file, { columns: 'b' }), 50_000);
    const end = 4 + Number(first.meta_data!.total_compressed_size);
    expect(file.reads.filter(([position]) => position > 0 && position < end)).toEqual([]);
  });
});

describe('damage', () => {
  test('other files are refused by name', async () => {
    const refuse = (text: string) => failure(open(Buffer.from(text, 'latin1')));
    expect(await refuse('')).toBe('format: f: the file is empty.');
    expect(await refuse('PARE....PARE')).toMatch(/encrypted/);
    expect(await refuse('depth,count\n')).toBe('format: f: this is not a Parquet file.');
    expect(await refuse('PAR1 and no more')).toMatch(
      /truncated or damaged \(its footer is missing/,
    );
  });

  test('a list that claims more items than the metadata holds is not allocated', async () => {
    const bytes = Buffer.from('PAR1\x29\xfc\xff\xff\xff\x0f\0\x07\0\0\0PAR1', 'latin1');
    expect(await failure(open(bytes))).toMatch(/its metadata is cut short/);
  });

  test("a page's checksum is verified", async () => {
    const bytes = columnsFixture('checksum.parquet');
    expect(await contents(open(bytes))).toEqual(recordedIn('columns').get('int32'));
    bytes[Buffer.from(bytes).indexOf(Uint8Array.of(100, 0, 0, 0))]++;
    expect(await failure(open(bytes))).toMatch(/^format: f, column "int32": .* checksum is wrong/);
  });

  test('false statistics do not make a value wrap', async () => {
    const bytes = Buffer.from(columnsFixture('types.parquet'));
    const footer = bytes.length - 8 - bytes.readUint32LE(bytes.length - 8);
    const least = new Uint8Array(BigInt64Array.of(-(2n ** 60n)).buffer);
    for (let at; (at = bytes.indexOf(least, footer)) > 0;) bytes.fill(0, at, at + 8);
    expect(await failure(open(bytes, { columns: 'int64' }))).toMatch(
      /do not agree with its type and statistics/,
    );
  });

  test.each([
    ['types.parquet', ['coded', 'price', 'nullBool', 'int64'], 60],
    ['types-version2.parquet', ['vector', 'list'], 60],
    ['encodings.parquet', encoded, 200],
    ['null-lists.parquet', undefined, 300],
    ['pandas-named.parquet', undefined, 200],
  ])('%s with changed bytes never gives a raw error', (file, columns, count) =>
    expectCleanFailures(open, columnsFixture(file), { columns }, count),
  );
});
