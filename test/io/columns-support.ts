// What the tests of Arrow, Parquet and safetensors share.
import { expect, test } from 'vitest';
import { LaneworkError } from '../../src/errors.js';
import type { ByteStream } from '../../src/io/byte-stream.js';
import type { TableOptions } from '../../src/io/columns/options.js';
import { openBytes } from '../../src/io/file.js';
import { numbersPerRow } from '../../src/io/rows.js';
import type { RowSource } from '../../src/io/source.js';
import { newArray, realDType } from '../../src/tensor/dtype.js';
import { fixture } from './support.js';

export const columnsFixture = (name: string) => new Uint8Array(fixture(`columns/${name}`));

const recorded = JSON.parse(fixture('columns/expected.json').toString());

/** What Python held, by name, for `columns` or `tensors`. */
export const recordedIn = (group: string) =>
  new Map(
    Object.entries<{ dtype: string; shape: number[]; values: string }>(recorded[group]).map(
      ([name, { values, ...rest }]) => [
        name,
        { ...rest, values: values ? values.split(' ').map(Number) : [] },
      ],
    ),
  );

export async function readRows(source: RowSource, start: number, count: number) {
  const width = numbersPerRow(source);
  const into = newArray(realDType(source.dtype), count * width);
  return Array.from(into.subarray(0, (await source.read(start, count, into)) * width));
}

/** Reads a source to its end, `step` rows at a time. */
export async function contents(opening: Promise<RowSource>, step = 5) {
  const source = await opening;
  const parts: number[][] = [];
  do parts.push(await readRows(source, parts.length * step, step));
  while (parts.at(-1)!.length > 0);
  await source.close?.();
  return { dtype: source.dtype, shape: source.shape, values: parts.flat() };
}

/** The LaneworkError that opening and reading gives, as "code: message". */
export async function failure(opening: Promise<RowSource>, step?: number) {
  try {
    await contents(opening, step);
  } catch (error) {
    if (error instanceof LaneworkError) return `${error.code}: ${error.message}`;
    throw error;
  }
  return 'nothing was thrown';
}

/** A stream that overwrites each chunk with the next. */
export function streamOf(bytes: Uint8Array, repeats: boolean, chunkBytes = 999): ByteStream {
  let passes = 0;
  return {
    repeats,
    async *chunks() {
      if (passes++ > 0 && !repeats) throw new Error('A pipe was read twice.');
      const chunk = new Uint8Array(chunkBytes);
      for (let at = 0; at < bytes.length; at += chunkBytes) {
        chunk.set(bytes.subarray(at, at + chunkBytes));
        yield chunk.subarray(0, bytes.length - at);
      }
    },
    fractionRead: () => undefined,
  };
}

/** A file that notes each read, as [position, length]. */
export function watched(bytes: Uint8Array) {
  const { stat, read } = openBytes(bytes);
  const reads: [number, number][] = [];
  const note: typeof read = (into, offset, length, position) => {
    reads.push([position, length]);
    return read(into, offset, length, position);
  };
  return { stat, read: note, reads };
}

/** Copies of a file that are cut short, or have a few bytes changed. The same on every run. */
export function* damaged(bytes: Uint8Array, count: number, seed = 1) {
  const below = (limit: number) => (seed = (seed * 48271) % 2147483647) % limit;
  for (let round = 0; round < count; round++) {
    const copy = bytes.slice(0, round % 8 ? bytes.length : below(bytes.length));
    for (let edits = round % 8 ? 1 + below(3) : 0; edits > 0; edits--) {
      const at = below(copy.length);
      if (below(4) === 0) copy.fill([0, 0x7f, 0xff][below(3)], at, at + 1 + below(4));
      else copy[at] = below(2) ? below(256) : copy[at] ^ (1 << below(8));
    }
    yield copy;
  }
}

export type OpenTable = (bytes: Uint8Array, options?: TableOptions) => Promise<RowSource>;

/** Damage may go unseen, as in a value. Otherwise it is one of our errors, and names the file. */
export async function expectCleanFailures(
  open: OpenTable,
  bytes: Uint8Array,
  options: TableOptions,
  count: number,
) {
  let refused = 0;
  for (const copy of damaged(bytes, count)) {
    const outcome = await failure(open(copy, { ...options, name: 'f', onWarning() {} }), 64);
    if (outcome === 'nothing was thrown') continue;
    expect(outcome).toMatch(/^(format|dtype|shape|limit): f[:,] ?\S/);
    refused++;
  }
  expect(refused).toBeGreaterThan(count / 10);
}

/** The columns of the long tables, at one row. */
export const longRow = (i: number) => [i % 1000 === 7 ? NaN : (i % 251) / 2, Math.floor(i / 100)];

export function testTypes(label: string, open: OpenTable, file: string) {
  const bytes = columnsFixture(file);
  const read = (options: TableOptions) => open(bytes, { name: 'f', ...options });

  test(`${label}: every number type loads as pyarrow held it`, async () => {
    for (const [columns, expected] of recordedIn('columns')) {
      expect(await contents(read({ columns })), columns).toEqual(expected);
    }
  });

  test(`${label}: other types are refused by name`, async () => {
    const holds = {
      text: 'strings',
      when: 'timestamps',
      wait: 'durations',
      day: 'dates',
      point: 'structs',
      kind: 'strings',
      words: 'lists of strings',
    };
    for (const [columns, kind] of Object.entries(holds)) {
      expect(await failure(read({ columns }))).toContain(`("${columns}") holds ${kind}, which`);
    }
    expect(await failure(read({}))).toMatch(
      /^format: f: column 1 \("text"\) holds strings.* Pick columns by name or by number.* "int8", "uint8"/,
    );
    expect(await failure(read({ columns: 'emptyFirst' }))).toMatch(/its first list is empty/);
    expect(await failure(read({ columns: 'ragged' }))).toMatch(
      /^format: f, column "ragged": .* the first has 2 values, and that of row 13 does not/,
    );
  });

  test(`${label}: a whole number is rounded only if a dtype is asked for`, async () => {
    for (const columns of ['inexact', 'inexactDecimal']) {
      expect(await failure(read({ columns }))).toMatch(/^dtype: f, column .* 9007199254740993/);
      const { values } = await contents(read({ columns, dtype: 'float64' }));
      expect(values.slice(0, 2)).toEqual([1, 2 ** 53]);
    }
  });
}

/** The rules that both formats share. `extension` is that of the files from pandas. */
export function testTableRules(open: OpenTable, types: string, extension: string) {
  const read = (options: TableOptions) => open(columnsFixture(types), { name: 'f', ...options });
  const valuesOf = (name: string) => recordedIn('columns').get(name)!.values;

  test('columns are picked by name in any letter case or by position, in the order asked for', async () => {
    const [a, b] = [valuesOf('int16'), valuesOf('int8')];
    expect(await contents(read({ columns: ['INT16', 12, '14'] }))).toEqual({
      dtype: 'int16',
      shape: [21, 3],
      values: a.flatMap((value, row) => [value, b[row], value]),
    });
    expect(await failure(read({ columns: 'depth' }))).toMatch(
      /no column is named "depth". The columns are "text"/,
    );
    expect(await failure(read({ columns: 99 }))).toMatch(/there is no column 99/);
    expect(await failure(read({ columns: [] }))).toBe('format: f: there are no columns to read.');
  });

  test.each([
    ['bool', 'uint8', 'uint8'],
    ['int8', 'uint8', 'int16'],
    ['uint16', 'smallInt64', 'int32'],
    ['int32', 'uint32', 'float64'],
    ['int16', 'float32', 'float32'],
    ['int32', 'float32', 'float64'],
    ['int8', 'lateNull', 'float64'],
  ])('%s beside %s loads as %s, with no loss', async (first, second, dtype) => {
    const values = valuesOf(first).flatMap((value, row) => [value, valuesOf(second)[row]]);
    expect(await contents(read({ columns: [first, second] }))).toEqual({
      dtype,
      shape: [21, 2],
      values,
    });
  });

  test('columns of lists are stacked only if they are alike', async () => {
    const rowOf = (name: string, row: number) => valuesOf(name).slice(3 * row, 3 * row + 3);
    expect(await contents(read({ columns: ['vector', 'list'] }))).toEqual({
      dtype: 'float64',
      shape: [21, 2, 3],
      values: valuesOf('int8').flatMap((_, row) => [
        ...rowOf('vector', row),
        ...rowOf('list', row),
      ]),
    });
    expect(await failure(read({ columns: ['vector', 'int8'] }))).toMatch(
      /^shape: f: in each row, column "vector" has \[3\] and column "int8" has one number/,
    );
  });

  test('a dtype converts the values that it holds, and refuses the rest', async () => {
    expect(await contents(read({ columns: 'coded', dtype: 'int8' }))).toMatchObject({
      dtype: 'int8',
      values: valuesOf('coded'),
    });
    expect(await failure(read({ columns: 'lateNull', dtype: 'int32' }))).toMatch(
      /^dtype: f, column "lateNull": element 20 is NaN/,
    );
    expect(await failure(read({ columns: 'float64', dtype: 'float32' }))).toMatch(
      /^dtype: .* 1e\+308/,
    );
    expect(await failure(read({ columns: 'int8', dtype: 'complex64' }))).toMatch(
      /^dtype: .* is real/,
    );
  });

  test('any range of rows can be read, in any order', async () => {
    for (const columns of ['bool', 'nullBool', 'vector', 'list', 'codedNull']) {
      const source = await read({ columns });
      const width = numbersPerRow(source);
      for (const start of [19, 2, 12, 0, 17, 21, 30]) {
        expect(await readRows(source, start, 4)).toEqual(
          valuesOf(columns).slice(start * width, (start + 4) * width),
        );
      }
    }
  });

  async function fromPandas(name: string, options: TableOptions = {}) {
    const warnings: string[] = [];
    const onWarning = (message: string) => warnings.push(message);
    const source = await open(columnsFixture(`pandas-${name}.${extension}`), {
      ...options,
      onWarning,
    });
    return { first: await readRows(source, 0, 1), warnings };
  }

  test("pandas' stored index is left out, with a warning if it has a name", async () => {
    expect(await fromPandas('range')).toEqual({ first: [1.5, 1], warnings: [] });
    expect(await fromPandas('filtered')).toEqual({ first: [1.5, 1], warnings: [] });
    expect(await fromPandas('named')).toEqual({
      first: [1.5, 1],
      warnings: [
        expect.stringMatching(/row index, "id", was left out. Specify \{ index: false \}/),
      ],
    });
    expect(await fromPandas('named', { index: true })).toEqual({ first: [1.5, 1], warnings: [] });
    expect(await fromPandas('named', { index: false })).toEqual({
      first: [1.5, 1, 10],
      warnings: [],
    });
    expect(await fromPandas('named', { columns: ['id', 1] })).toEqual({
      first: [10, 1.5],
      warnings: [],
    });
  });

  test('an unnamed first column is data, with a warning, unless it is called an index', async () => {
    expect(await fromPandas('unnamed')).toEqual({
      first: [0, 1.5, 1],
      warnings: [expect.stringMatching(/column 1 has no name.* \{ index: true \}/)],
    });
    expect(await fromPandas('unnamed', { index: true })).toEqual({ first: [1.5, 1], warnings: [] });
  });
}
