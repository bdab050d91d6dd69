import { gzipSync } from 'node:zlib';
import { unzipSync } from 'fflate';
import { decodeNpy, encodeNpy, encodeNpz } from 'lanework/io';
import { describe, expect, test } from 'vitest';
import { headBytes } from '../../src/io/content.js';
import { openArray } from '../../src/io/open.js';
import {
  expected,
  fixture,
  npyOf,
  pipeOf,
  readArray,
  readRows,
  refusal,
  rejection,
} from './support.js';

const counting = (length) => Float64Array.from({ length }, (_, i) => i);
const isCounting = (values, first = 0) => values.every((value, i) => value === first + i);

/** A file in Fortran order whose numbers count up in row-major order. */
function fortranFile(rows, columns, parts = 1) {
  const data = new Float32Array(rows * columns * parts);
  for (let at = 0; at < data.length; at++) {
    const element = Math.floor(at / parts);
    data[at] = ((element % rows) * columns + Math.floor(element / rows)) * parts + (at % parts);
  }
  return npyOf(parts === 2 ? '<c8' : '<f4', [rows, columns], data, true);
}

/** A file that lists its reads. Past `start` it holds the low byte of each position. */
function watchedFile(start: Uint8Array, size = start.length) {
  const reads: { into: Uint8Array; length: number }[] = [];
  async function read(into, offset, length, position) {
    reads.push({ into, length });
    into.set(start.subarray(position, position + length), offset);
    for (let i = Math.max(0, start.length - position); i < length; i++) {
      into[offset + i] = (position + i) % 256;
    }
    return { bytesRead: length };
  }
  return { reads, read, stat: async () => ({ size }) };
}

describe('a .npy file as a source', () => {
  test('gives what NumPy held, for every dtype and order, in pieces of any size', async () => {
    const members = unzipSync(fixture('stored.npz'));
    for (const [name, array] of expected('arrays')) {
      const file = members[`${name}.npy`];
      const { dtype } = decodeNpy(file);
      for (const rows of [1, 2, 100]) {
        expect(await readArray(file, {}, rows), name).toMatchObject({ ...array, dtype });
      }
    }
  });

  test('refuses what decodeNpy refuses, in the same words, from a file, gzip or a pipe', async () => {
    const values = counting(20_000).with(15_000, 0.5);
    const long = npyOf('<f8', values.length, values);
    const inexact = new BigInt64Array(20_000).with(15_000, 2n ** 53n + 1n);
    for (const [file, dtype] of [
      [long, 'int32'],
      [long, 'complex64'],
      [long.subarray(0, -1)],
      [long.subarray(0, 30)],
      [npyOf('<i8', inexact.length, inexact)],
      [npyOf('<c16', 10_000, values), 'int32'],
      [npyOf('<U3', 1)],
      [npyOf('|u1', new Array(9).fill(1), Uint8Array.of(1))],
    ] as const) {
      const message = refusal(() => decodeNpy(file, { name: 'f', dtype }));
      expect(message).toMatch(/^\w+: f: /);
      for (const form of [file, gzipSync(file), pipeOf(file)]) {
        expect(await rejection(readArray(form, { dtype }))).toBe(message);
      }
    }
  });

  test('reaches rows past 2^32, straight into shared memory', async () => {
    const header = npyOf('|u1', [2 ** 33, 2]);
    const file = watchedFile(header, header.length + 2 ** 34);
    const source = await openArray(file);
    expect(source).toMatchObject({ shape: [2 ** 33, 2], access: 'random', heldBytes: 0 });
    const into = new Uint8Array(new SharedArrayBuffer(16), 8);
    expect(await source.read(2 ** 33 - 1, 4, into)).toBe(1);
    const last = [254, 255].map((byte) => (header.length + byte) % 256);
    expect([...into.subarray(0, 3)]).toEqual([...last, 0]);
    expect(file.reads.at(-1).into.buffer).toBe(into.buffer);
  });

  test.each([
    [200_000, 3, 1],
    [9000, 70, 1],
    [4500, 70, 2],
    [3, 200_000, 1],
  ])('reads Fortran order, %i x %i with %i parts', async (rows, columns, parts) => {
    const file = fortranFile(rows, columns, parts);
    for (const [count, memory] of [
      [rows],
      [Math.ceil(rows / 7)],
      [Math.ceil(rows / 40), 2 ** 20],
    ]) {
      const source = await openArray(file, { memory });
      const values = new Float32Array(rows * columns * parts);
      for (let at = 0; at < rows; at += count) {
        await source.read(at, count, values.subarray(at * columns * parts));
      }
      expect(isCounting(values)).toBe(true);
      const row = new Float32Array(columns * parts);
      await source.read(1, 1, row);
      expect(isCounting(row, row.length)).toBe(true);
    }
  });

  test('does not read Fortran order again for each short piece', async () => {
    const bytes = fortranFile(300, 1000);
    const file = watchedFile(bytes);
    await readRows(await openArray(file), 5);
    expect(file.reads.length).toBeLessThan(10);
    expect(file.reads.reduce((sum, { length }) => sum + length, 0)).toBe(
      headBytes + 4 * 300 * 1000,
    );
  });

  test('scans 64-bit integers to their end, unless it is given a dtype', async () => {
    const values = new BigInt64Array(300_000);
    const fileOf = (data) => npyOf('<i8', data.length, data);
    expect((await openArray(fileOf(values))).dtype).toBe('int32');
    const wide = fileOf(values.with(-1, 2n ** 31n));
    expect((await openArray(wide)).dtype).toBe('float64');
    expect((await readArray(gzipSync(wide))).values.at(-1)).toBe(2 ** 31);
    const file = watchedFile(wide);
    await openArray(file, { dtype: 'float32' });
    expect(file.reads).toHaveLength(1);
  });

  test('streams from gzip as often as asked, and from a pipe once', async () => {
    const file = encodeNpy({ data: counting(30_000), shape: [10_000, 3] });
    const packed = await openArray(gzipSync(file));
    expect(packed.access).toBe('forward');
    for (const rows of [999, 10_000])
      expect(isCounting((await readRows(packed, rows)).values)).toBe(true);

    const piped = await openArray(pipeOf(file), { name: 'in' });
    expect(piped.access).toBe('once');
    expect((await readRows(piped)).values).toEqual([...counting(30_000)]);
    expect(await rejection(readRows(piped))).toMatch(/^limit: in: a pipe can be read only once/);
  });

  test('warns once of bytes after the array', async () => {
    const file = npyOf('<f8', 10_000, counting(10_001));
    for (const form of [file, gzipSync(file), pipeOf(file)]) {
      const { warnings } = await readArray(form);
      expect(warnings).toEqual(['f: the 8 bytes after the first array were not read.']);
    }
  });

  test('does not follow a pipe without end past the array', async () => {
    async function* endless() {
      const zeros = new Uint8Array(2 ** 20);
      for (yield npyOf('<f8', 3); ;) yield zeros;
    }
    expect(await rejection(readArray(endless()))).toBe(
      'limit: f: more than 4 GiB follows the array.',
    );
  });

  test('holds whole what a stream cannot give in pieces, within the limit', async () => {
    const fortran = fortranFile(100, 2700);
    const source = await openArray(gzipSync(fortran));
    expect(source.heldBytes).toBeGreaterThan(fortran.length);
    expect(isCounting((await readRows(source, 30)).values)).toBe(true);

    const memory = 1e6;
    expect(await rejection(readArray(gzipSync(fortran), { memory }))).toMatch(
      /^limit: f: an array in Fortran order from gzip .* about 1.08 MB of memory, where the limit is 1 MB/,
    );
    const integers = npyOf('<i8', 200_000, new BigInt64Array(200_000));
    expect(await rejection(readArray(pipeOf(integers), { memory }))).toMatch(
      /^limit: f: an array of 64-bit integers from a pipe .*dtype: "float64"/,
    );
    expect((await readArray(pipeOf(integers), { memory, dtype: 'int8' })).shape).toEqual([200_000]);
  });
});

describe('a .npz archive as a source', () => {
  const small = { data: Int16Array.of(1, 2), shape: [2] };
  const large = { data: new Float64Array(200_000), shape: [200_000] };
  const file = encodeNpz({ small, large }, { compress: true });

  test('gives the array that is named', async () => {
    expect(await readArray(file, { array: 'small' })).toMatchObject({
      dtype: 'int16',
      values: [1, 2],
    });
    expect(await rejection(readArray(file))).toBe(
      'format: f holds "small", "large". Pick one, as in { array: "small" }.',
    );
  });

  test('counts the unpacked array against the memory limit', async () => {
    expect((await openArray(file, { array: 'large' })).heldBytes).toBeGreaterThan(1.6e6);
    expect(await rejection(readArray(file, { array: 'large', memory: 1e6 }))).toMatch(
      /^limit: f: a \.npz archive cannot be read in pieces, .* about 1.6 MB/,
    );
  });
});
