import { describe, expect, test } from 'vitest';
import { decodedArray } from '../../src/io/array.js';
import { forwardFile, openBytes } from '../../src/io/file.js';
import { joinBytes } from '../../src/io/join-bytes.js';
import { encodeSafetensors, safetensorsParts } from '../../src/io/safetensors/encode.js';
import { openSafetensors, type SafetensorsOptions } from '../../src/io/safetensors/source.js';
import { bytesOf, dtypes, newArray } from '../../src/tensor/dtype.js';
import {
  columnsFixture,
  contents,
  expectCleanFailures,
  failure,
  readRows,
  recordedIn,
  streamOf,
} from './columns-support.js';
import { refusal } from './support.js';

const open = (bytes: Uint8Array, options?: SafetensorsOptions) =>
  openSafetensors(openBytes(bytes), { name: 'f', ...options });
const types = columnsFixture('types.safetensors');

function fileWith(header: object, data: ArrayBufferView = new Uint8Array(0)) {
  const text = Buffer.from(JSON.stringify(header));
  return joinBytes([bytesOf(BigUint64Array.of(BigInt(text.length))), text, bytesOf(data)]);
}

const vectorOf = (dtype: string, data: Uint8Array | Uint16Array | BigInt64Array) =>
  fileWith({ x: { dtype, shape: [data.length], data_offsets: [0, data.byteLength] } }, data);

describe('reading', () => {
  test.each([...recordedIn('tensors')])('%s loads as NumPy held it', async (array, expected) => {
    expect(await contents(open(types, { array }), 1)).toEqual(expected);
  });

  test('a complex tensor loads as pairs, and only as complex', async () => {
    const array = 'complex';
    expect(await contents(open(types, { array }))).toEqual({
      dtype: 'complex64',
      shape: [2],
      values: [1, 2, 3, -4],
    });
    expect(await contents(open(types, { array, dtype: 'float64' }))).toMatchObject({
      dtype: 'complex128',
      values: [1, 2, 3, -4],
    });
    expect(await failure(open(types, { array, dtype: 'int32' }))).toMatch(
      /^dtype: f:complex: .* is complex/,
    );
  });

  // One, the largest, the smallest and the special values of each format, from its definition.
  test.each([
    [
      'BF16',
      Uint16Array.of(0x3f80, 0xc049, 1, 0x7f80, 0x7fc0),
      [1, -3.140625, 2 ** -133, Infinity, NaN],
    ],
    ['F8_E4M3', Uint8Array.of(0x38, 0x7e, 1, 0x80, 0xff), [1, 448, 2 ** -9, -0, NaN]],
    ['F8_E5M2', Uint8Array.of(0x3c, 0x7b, 1, 0xfc, 0x7d), [1, 57344, 2 ** -16, -Infinity, NaN]],
    ['F8_E4M3FNUZ', Uint8Array.of(0x40, 0xff, 1, 0x80), [1, -240, 2 ** -10, NaN]],
    ['F8_E5M2FNUZ', Uint8Array.of(0x40, 0x7f, 1, 0x80), [1, 57344, 2 ** -17, NaN]],
    ['F8_E8M0', Uint8Array.of(127, 254, 0, 255), [1, 2 ** 127, 2 ** -127, NaN]],
  ])('%s loads as float32', async (dtype, bits, values) => {
    expect(await contents(open(vectorOf(dtype, bits)))).toEqual({
      dtype: 'float32',
      shape: [values.length],
      values,
    });
  });

  test('a value that does not fit is refused, and int64 is rounded only on request', async () => {
    const bytes = vectorOf('I64', BigInt64Array.of(300n, 2n ** 53n + 1n));
    expect(await failure(open(bytes))).toMatch(/^dtype: f: .* 9007199254740993/);
    expect((await contents(open(bytes, { dtype: 'float64' }))).values).toEqual([300, 2 ** 53]);
    expect(await failure(open(bytes, { dtype: 'uint8' }))).toMatch(/^dtype: f: element 0 is 300/);
  });

  test('one tensor needs no name, and several are listed', async () => {
    const two = columnsFixture('written.safetensors');
    expect(await failure(open(two))).toBe('format: f: the file holds "w", "b". Pick one by name.');
    expect(await failure(open(two, { array: '__metadata__' }))).toMatch(
      /no tensor is named .* "w", "b"/,
    );
    expect(await failure(open(fileWith({ __metadata__: {} })))).toBe(
      'format: f: the file holds no tensors.',
    );
    const x = { dtype: 'BOOL', shape: [], data_offsets: [0, 1] };
    const one = fileWith({ __metadata__: { a: 'b' }, x }, Uint8Array.of(9));
    expect(await contents(open(one))).toEqual({ dtype: 'bool', shape: [], values: [1] });
  });

  test('a tensor is read through a pipe', async () => {
    for (const array of ['float16', 'uint8']) {
      const file = forwardFile(streamOf(types, false, 7));
      expect(await contents(openSafetensors(file, { array }), 1)).toEqual(
        recordedIn('tensors').get(array),
      );
    }
  });

  test('a tensor may pass 2^31 elements', async () => {
    const size = 2 ** 33;
    const head = fileWith({ x: { dtype: 'U8', shape: [size], data_offsets: [0, size] } });
    const source = await openSafetensors({
      stat: async () => ({ size: head.length + size }),
      async read(into, offset, length, position) {
        for (let i = 0; i < length; i++)
          into[offset + i] = head[position + i] ?? (position + i - head.length) % 251;
        return { bytesRead: length };
      },
    });
    expect(await readRows(source, size - 2, 5)).toEqual([(size - 2) % 251, (size - 1) % 251]);
  });
});

describe('damage', () => {
  const u8 = (length: number, ...data_offsets: number[]) => ({
    dtype: 'U8',
    shape: [length],
    data_offsets,
  });

  test.each([
    [{ x: u8(4, 0, 4), y: u8(6, 2, 8) }, '"y" overlaps another tensor'],
    [{ x: u8(4, 4, 8) }, 'the bytes before "x" belong to no tensor'],
    [{ x: u8(2 ** 40, 0, 2 ** 40) }, '"x" ends at byte'],
    [{ x: u8(2 ** 40, 0, 8) }, 'needs 1,099,511,627,776 bytes, and it has 8'],
    [{ x: u8(-8, 0, 8) }, 'lacks a valid'],
    [{ x: u8(8, 8, 0) }, 'lacks a valid'],
    [{ x: null }, 'lacks a valid'],
    [{ x: { ...u8(16, 0, 8), dtype: 'F4' } }, 'cannot read the dtype "F4"'],
  ])('%j is refused', async (header, problem) => {
    const outcome = await failure(open(fileWith(header, new Uint8Array(8)), { array: 'x' }));
    expect(outcome).toMatch(/^format: f: /);
    expect(outcome).toContain(problem);
  });

  test('a long header is refused before it is read', async () => {
    const head = joinBytes([bytesOf(BigUint64Array.of(2n ** 40n)), Buffer.from('{}')]);
    expect(await failure(open(head))).toMatch(/^format: f: .* ends within its header/);
    expect(await failure(openSafetensors(forwardFile(streamOf(head, false))))).toMatch(
      /^limit: .* 100 MB/,
    );
  });

  test('bytes after the last tensor get a warning', async () => {
    const warnings: string[] = [];
    await open(fileWith({ x: u8(1, 0, 1) }, new Uint8Array(3)), {
      onWarning: (text) => warnings.push(text),
    });
    expect(warnings).toEqual(['f: the 2 bytes after the last tensor were not read.']);
  });

  test('changed bytes never give a raw error', () =>
    expectCleanFailures(
      (bytes, options) => open(bytes, { ...options, array: 'int64' }),
      types,
      {},
      400,
    ));
});

describe('writing', () => {
  test("the bytes are those of Python's safetensors", () => {
    const b = { data: Uint8Array.of(5, 6, 7), shape: [3] };
    const w = { data: Float32Array.of(1, 3, 2, 4), shape: [2, 2], stride: [1, 2] };
    expect(encodeSafetensors({ b, w })).toEqual(columnsFixture('written.safetensors'));
  });

  test.each(dtypes)('%s is read back', async (dtype) => {
    const data = newArray(dtype, 6).fill(1, 2, 5);
    const bytes = encodeSafetensors({ größe: { data, shape: [3, 2], dtype } });
    expect(await contents(open(bytes, { array: 'größe' }))).toEqual({
      dtype,
      shape: [3, 2],
      values: [...data],
    });
  });

  test('whole numbers can be written as int64', () => {
    const x = { ...decodedArray(Float64Array.of(-1, 2 ** 40 + 1), [2], 'float64'), int64: true };
    const bytes = joinBytes([...safetensorsParts('f', { x })]);
    expect(Buffer.from(bytes).includes('"I64"')).toBe(true);
    expect([...new BigInt64Array(bytes.slice(-16).buffer)]).toEqual([-1n, 2n ** 40n + 1n]);
  });

  test('what the format cannot hold is refused', () => {
    const data = new Float64Array(2);
    expect(
      refusal(() => encodeSafetensors({ x: { data, shape: [1], dtype: 'complex128' } })),
    ).toMatch(/^dtype: .* complex128/);
    expect(refusal(() => encodeSafetensors({ __metadata__: { data, shape: [2] } }))).toMatch(
      /reserves the name/,
    );
  });
});
