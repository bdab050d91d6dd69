import { gzipSync } from 'node:zlib';
import { zipSync } from 'fflate';
import { decodeCsv, encodeNpy, encodePng } from 'lanework/io';
import { describe, expect, test } from 'vitest';
import { encodeArrow } from '../../src/io/arrow/encode.js';
import { openArray } from '../../src/io/open.js';
import { encodeSafetensors } from '../../src/io/safetensors/encode.js';
import { fixture, pipeOf, plain, readArray, rejection } from './support.js';

const latin1 = (text) => Buffer.from(text, 'latin1');
const npy = (data, shape = [data.length], dtype?) => encodeNpy({ data, shape, dtype });
const zipOf = (...names) => zipSync(Object.fromEntries(names.map((name) => [name, latin1('x')])));

describe('formats that are not read', () => {
  test.each([
    ['HDF5', latin1('\x89HDF\r\n\x1a\n')],
    ['NetCDF', latin1('CDF\x01\0\0\0\0')],
    ['JPEG', latin1('\xff\xd8\xff\xe0')],
    ['GIF', latin1('GIF89a\x01\0\x01\0')],
    ['WebP', latin1('RIFF\x24\0\0\0WEBPVP8 ')],
    ['TIFF', latin1('MM\0*\0\0\0\x08')],
    ['PDF', latin1('%PDF-1.7\n%\xe2\xe3\xcf\xd3\n')],
    ['SQLite', latin1('SQLite format 3\0')],
    ['zstd', latin1('\x28\xb5\x2f\xfd\x04')],
    ['bzip2', latin1('BZh91AY&SY')],
    ['xz', latin1('\xfd7zXZ\0')],
    ['R data', latin1('RDX3\nX\n\0\0\0\x03')],
    ['R data', latin1('X\n\0\0\0\x03')],
    ['GGUF', latin1('GGUF\x03\0\0\0')],
    ['tar', latin1(`${'a.csv'.padEnd(257, '\0')}ustar\0`)],
    ['PyTorch', latin1('\x80\x02\x8a\x0a\x6c\xfc\x9c\x46')],
    ['PyTorch', zipOf('model/data.pkl', 'model/data/0')],
    ['xlsx', zipOf('[Content_Types].xml', 'xl/workbook.xml')],
    ['xlsx', zipOf(...Array.from({ length: 500 }, (_, i) => `part${i}`), 'xl/workbook.xml')],
  ])('%s is named, in gzip too', async (name, file) => {
    for (const form of [file, gzipSync(file)]) {
      expect(await rejection(readArray(form))).toMatch(
        new RegExp(`^format: f: .*: it is .*${name}`),
      );
    }
  });

  test.each([
    'GIF89a',
    'BM',
    'CDF',
    'GGUF',
    'BZh9',
    'ARROW1',
    'X',
    'RIFF1234WAVE',
    '%PDF-1.4',
    'SQLite format 3',
  ])('a table under the line %s is a table', async (title) => {
    const text = `${title}\n1\n2\n`;
    expect(await readArray(text)).toMatchObject(plain(decodeCsv(text, { onWarning() {} })));
  });

  test('a name decides only where the bytes do not', async () => {
    for (const name of ['a.json', 'a.mtx', 'a.parquet', 'a.csv.gz']) {
      expect((await readArray('1,2\n3,4\n', { name })).shape).toEqual([2, 2]);
    }
    expect(await rejection(readArray(gzipSync('1,2'), { name: 'a.npy.gz' }))).toContain(
      'not a .npy',
    );
  });
});

describe('openArray', () => {
  test('refuses arguments and options that do not fit', async () => {
    const file = npy(Int8Array.of(1));
    async function* words() {
      yield '1,2';
    }
    for (const [given, options, message] of [
      [7, {}, 'expected a Blob'],
      [[], {}, 'the list of files is empty'],
      [words(), {}, 'expected a stream of bytes'],
      [file, { memory: '1GB' }, "a number of bytes above 0, not '1GB'"],
      [file, { columns: 1 }, 'the columns option is for tables'],
      ['1,2', { array: 'a' }, 'the array option is for .npz and safetensors'],
      ['1,2', { dtype: 'complex64' }, 'the array is real'],
    ] as const) {
      expect(await rejection(readArray(given, options as object))).toContain(message);
    }
  });

  test('ends a stream when the source is closed, or cannot be opened', async () => {
    let ended = 0;
    async function* watched(file) {
      try {
        yield* pipeOf(file);
      } finally {
        ended++;
      }
    }
    const file = npy(new Float64Array(20_000));
    const source = await openArray(watched(file));
    expect(ended).toBe(0);
    await source.close();
    await rejection(openArray(watched(file), { dtype: 'complex64' }));
    expect(ended).toBe(2);
  });
});

describe('Arrow, Parquet and safetensors', async () => {
  const array = {
    data: Float64Array.from({ length: 20_000 }, (_, i) => Math.sin(i)),
    shape: [20_000],
  };
  const arrow = await encodeArrow(array);
  const tensors = encodeSafetensors({ a: array, b: array });
  // No writer here has int64, so the header of a float64 tensor is changed.
  const counting = BigInt64Array.from({ length: 20_000 }, (_, i) => BigInt(i));
  const stored = encodeSafetensors({ a: { ...array, data: new Float64Array(counting.buffer) } });
  const integers = latin1(Buffer.from(stored).toString('latin1').replace('F64', 'I64'));

  test.each([
    ['Arrow', arrow, {}, [...array.data]],
    ['safetensors', tensors, { array: 'b' }, [...array.data]],
    ['safetensors of int64', integers, {}, Array.from(counting, Number)],
  ])('%s reads from a file, gzip or a pipe', async (_, file, options, values) => {
    for (const form of [file, gzipSync(file), pipeOf(file)]) {
      expect((await readArray(form, options)).values.join()).toBe(values.join());
    }
  });

  test('the checksum of gzip is verified after the last row', async () => {
    for (const [file, options] of [
      [arrow, {}],
      [tensors, { array: 'a' }],
    ] as const) {
      const packed = gzipSync(file);
      const damaged = pipeOf(packed.with(-8, packed.at(-8) ^ 1));
      expect(await rejection(readArray(damaged, options))).toContain('its checksum is wrong');
    }
  });

  test('Parquet from gzip or a pipe is held whole, within the limit', async () => {
    const file = fixture('columns/pandas-range.parquet');
    expect(await readArray(gzipSync(file), { columns: 1 })).toEqual(
      await readArray(file, { columns: 1 }),
    );
    // The format finds its pages by their offsets, and its index from the end.
    const index = file.length - 8 - file.readUInt32LE(file.length - 8);
    const long = Buffer.concat([
      file.subarray(0, index),
      Buffer.alloc(2 ** 21),
      file.subarray(index),
    ]);
    expect(await readArray(pipeOf(long), { columns: 1 })).toEqual(
      await readArray(file, { columns: 1 }),
    );
    expect(await rejection(readArray(gzipSync(long), { memory: 2 ** 20 }))).toMatch(
      /^limit: f: Parquet from gzip cannot be read in pieces/,
    );
  });
});

describe('a list of files', () => {
  test('is stacked on a new axis, from any formats, and read at any file', async () => {
    const files = [
      npy(Uint8Array.of(1, 2, 3, 4), [2, 2]),
      encodePng({ data: Uint16Array.of(5, 6, 7, 800), shape: [2, 2] }),
      new Blob([gzipSync('a,b\n9,10\n11,12.5\n')]),
    ];
    expect(await readArray(files, {}, 2)).toMatchObject({
      shape: [3, 2, 2],
      dtype: 'float64',
      values: [1, 2, 3, 4, 5, 6, 7, 800, 9, 10, 11, 12.5],
    });
    const source = await openArray(files.slice(0, 2));
    const frame = new Uint16Array(4);
    expect([source.dtype, source.access, await source.read(1, 1, frame)]).toEqual([
      'uint16',
      'random',
      1,
    ]);
    expect([...frame]).toEqual([5, 6, 7, 800]);
    expect((await readArray([npy(Int8Array.of(3), [])])).shape).toEqual([1]);
  });

  test('names the file whose shape differs', async () => {
    const rows = (count) => Buffer.from('1,2\n'.repeat(count));
    for (const [odd, shape] of [
      [npy(new Int8Array(6), [2, 3]), '[2, 3]'],
      [npy(new Int8Array(3)), '[3]'],
      [rows(2), '[2, 2]'],
      [rows(40_000), '[40000, 2]'],
    ] as const) {
      expect(await rejection(readArray([rows(3), rows(3), new File([odd], 'odd')]))).toBe(
        `shape: odd is ${shape}, but f[0] is [3, 2]. Files that are stacked must have one shape.`,
      );
    }
  });

  test('names the file whose dtype cannot be joined', async () => {
    const files = [
      npy(Int32Array.of(2 ** 24 + 1)),
      npy(Int8Array.of(1)),
      npy(Float32Array.of(0.5)),
    ];
    expect(await rejection(readArray(files))).toMatch(
      /^dtype: f\[2\] is float32, but f\[0\] is int32/,
    );
    const values = [2 ** 24 + 1, 1, 0.5];
    expect((await readArray(files, { dtype: 'float64' })).values).toEqual(values);
    expect((await readArray([...files, npy(Float64Array.of(2))])).values).toEqual([...values, 2]);
    const complex = npy(Float32Array.of(1, 2), [1], 'complex64');
    expect(await rejection(readArray([files[2], complex]))).toContain('all real or all complex');
  });

  test('gives a warning that every file has only twice', async () => {
    const { warnings } = await readArray(new Array(20).fill(Buffer.from('[1, null]')));
    expect(warnings).toEqual([
      'f[0]: 1 null was read as NaN, at [1].',
      'f[1]: 1 null was read as NaN, at [1]. This is not repeated for further files.',
    ]);
  });
});
