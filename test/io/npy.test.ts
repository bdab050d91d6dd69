import { randomBytes } from 'node:crypto';
import { unzipSync, zipSync } from 'fflate';
import { decodeNpy, encodeNpy, encodeNpz, openNpz } from 'lanework/io';
import ndarray from 'ndarray';
import { describe, expect, test } from 'vitest';
import { wrapDecodeErrors, inputOf } from '../../src/io/input.js';
import { dtypes, newArray } from '../../src/tensor/dtype.js';
import { expected, fixture, npyOf, npyWith, plain, refusal } from './support.js';

const grid = { shape: [2, 3], values: [-2, -0.5, 1, 2.5, 4, 5.5] };
const loadsAs = {
  b1: 'bool',
  i1: 'int8',
  u1: 'uint8',
  i2: 'int16',
  u2: 'uint16',
  i4: 'int32',
  u4: 'uint32',
  i8: 'int32',
  'i8-wide': 'float64',
  u8: 'float64',
  f2: 'float32',
  f4: 'float32',
  f8: 'float64',
};

describe.each(['stored.npz', 'compressed.npz'])('%s, written by NumPy', (file) => {
  const archive = openNpz(fixture(file));

  test('lists its arrays in order', () => {
    expect(archive.names).toEqual(expected('arrays').map(([name]) => name));
  });

  test.each(expected('arrays'))('%s has the values that NumPy held', (name, values) => {
    const array = archive.get(name);
    expect(plain(array)).toEqual(values);
    expect(array.dtype).toBe(loadsAs[name] ?? loadsAs[name.slice(0, 2)]);
  });
});

describe('decodeNpy', () => {
  test.each([1, 2, 3])('reads format version %i', (version) => {
    const array = decodeNpy(fixture(`version${version}.npy`));
    expect(plain(array)).toEqual(grid);
    expect(array).toMatchObject({ stride: [3, 1], offset: 0, dtype: 'float64' });
  });

  test('takes an ArrayBuffer, or a view at any alignment, and leaves it as it was', () => {
    const file = npyOf('>i2', 2, Uint8Array.of(1, 2, 255, 254));
    const shifted = Uint8Array.of(9, ...file).subarray(1);
    expect(plain(decodeNpy(shifted)).values).toEqual([258, -2]);
    expect(plain(decodeNpy(shifted.slice().buffer)).values).toEqual([258, -2]);
    expect(Buffer.from(shifted)).toEqual(file);
  });

  test('reads headers from Python 2 and from other writers', () => {
    const body = Uint8Array.of(7, 8);
    for (const header of [
      "{'descr': '|u1', 'fortran_order': False, 'shape': (1L, 2L), }  \n",
      '{"shape":(1,2),"fortran_order":True,"descr":"<u1"}',
    ]) {
      expect(plain(decodeNpy(npyWith(header, body)))).toEqual({ shape: [1, 2], values: [7, 8] });
    }
  });

  test('takes any byte but 0 as true', () => {
    expect(plain(decodeNpy(npyOf('|b1', 3, Uint8Array.of(0, 255, 2)))).values).toEqual([0, 1, 1]);
  });

  test('reads a Fortran-order int64 array that spans many runs', () => {
    const [rows, columns] = [701, 997];
    const body = BigInt64Array.from({ length: rows * columns }, (_, i) => BigInt(i));
    body[body.length - 1] = 2n ** 40n;
    const { data, dtype } = decodeNpy(npyOf('<i8', [rows, columns], body, true));
    expect(dtype).toBe('float64');
    const stored = (i) => Number(body[(i % columns) * rows + Math.floor(i / columns)]);
    expect(data.findIndex((value, i) => value !== stored(i))).toBe(-1);
  });

  test('converts to a dtype that holds the values, and refuses one that does not', () => {
    const file = fixture('version1.npy');
    expect(decodeNpy(file, { dtype: 'float32' }).data).toEqual(Float32Array.from(grid.values));
    expect(refusal(() => decodeNpy(file, { dtype: 'int32', name: 'g.npy' }))).toMatch(
      /^dtype: g.npy: element 1 is -0.5, which int32 cannot hold/,
    );
    const huge = npyOf('<f8', 1, Float64Array.of(1e300));
    expect(refusal(() => decodeNpy(huge, { dtype: 'float32' }))).toMatch(/^dtype: .* 1e\+300/);
  });

  test('refuses a file that is cut short at any byte', () => {
    const file = fixture('version2.npy');
    for (let size = 0; size < file.length; size++) {
      expect(refusal(() => decodeNpy(file.subarray(0, size)))).toMatch(
        size < 6 ? /^format: .*(empty|not a .npy)/ : /^format: .*truncated/,
      );
    }
  });

  test('refuses a header that claims more than the file holds', () => {
    expect(refusal(() => decodeNpy(npyOf('<f8', [100000, 5000], new Uint8Array(16))))).toContain(
      'shape [100000, 5000] of float64 needs 4,000,000,000 bytes, and it holds 16',
    );
    expect(refusal(() => decodeNpy(npyOf('<f8', [0, 2 ** 40])))).toMatch(/^limit: .*2147483647/);
  });

  test('warns of a second array saved in the same file', () => {
    const warnings = [];
    const twice = Buffer.concat([fixture('version1.npy'), fixture('version1.npy')]);
    expect(plain(decodeNpy(twice, { onWarning: (text) => warnings.push(text) }))).toEqual(grid);
    expect(warnings).toEqual(['decodeNpy: the 176 bytes after the first array were not read.']);
  });

  test('says what it was given instead', () => {
    expect(refusal(() => decodeNpy(fixture('grey8.png')))).toContain('it is a PNG image');
    expect(refusal(() => decodeNpy('x.npy' as never))).toContain("expected the file's bytes");
    expect(refusal(() => decodeNpy(npyOf('<f16', 0)))).toContain('long double');
    const future = Buffer.from(fixture('version1.npy')).fill(4, 6, 7);
    expect(refusal(() => decodeNpy(future))).toContain('version 4.0 is unknown');
  });
});

describe('openNpz', () => {
  const archive = openNpz(fixture('refused.npz'), { name: 'a.npz' });

  test.each(['object', 'structured', 'string', 'datetime', 'timedelta'])(
    'refuses a %s array by name',
    (kind) => {
      expect(refusal(() => archive.get(kind))).toMatch(
        new RegExp(`^format: a.npz:${kind}: cannot read an? ${kind} array`),
      );
    },
  );

  test('reads a plain array from beside those', () => {
    expect(plain(archive.get('fine.npy')).values).toEqual([0, 1, 2]);
  });

  test('refuses an int64 that would be rounded, unless float64 is asked for', () => {
    expect(refusal(() => archive.get('inexact'))).toMatch(/^dtype: .*element 1 .*9007199254740993/);
    const rounded = openNpz(fixture('refused.npz'), { dtype: 'float64' }).get('inexact');
    expect(plain(rounded).values).toEqual([1, 2 ** 53]);
  });

  test('refuses more axes than a tensor has', () => {
    expect(refusal(() => archive.get('rank9'))).toMatch(/^limit: .*rank 9/);
  });

  test('lists the arrays when the name is wrong or left out', () => {
    expect(refusal(() => archive.get('nope'))).toMatch(/no array is named "nope".*"object", /);
    expect(refusal(() => archive.get())).toMatch(/holds "object", .*Pick one/);
  });

  test('passes over what is not an array', () => {
    const npy = fixture('version1.npy');
    const zip = zipSync({ 'notes.txt': npy, '__MACOSX/._x.npy': npy, 'x.npy': npy });
    expect(plain(openNpz(zip).get())).toEqual(grid);
    expect(refusal(() => openNpz(zipSync({ 'xl/workbook.xml': npy })).get())).toContain('as CSV');
  });

  test.each([false, true])(
    'gives no wrong value, whatever byte is damaged (compress: %s)',
    (compress) => {
      const zip = encodeNpz({ x: decodeNpy(fixture('version1.npy')) }, { compress });
      for (let at = 0; at < zip.length; at++) {
        expect(refusal(() => openNpz(zip.subarray(0, at)).get())).toMatch(/^format: /);
        refusal(() => expect(plain(openNpz(zip.with(at, zip[at] ^ 0x84)).get())).toEqual(grid));
      }
    },
  );

  describe('a member of over 1 MiB', () => {
    const body = new Uint8Array(2 ** 21).fill(7, -1);

    test.each([0, 1] as const)('is read, at level %i', (level) => {
      const zip = zipSync(
        { 'a.npy': fixture('version1.npy'), 'x.npy': npyOf('|u1', body.length, body) },
        { level },
      );
      const { shape, data } = openNpz(zip).get('x');
      expect([shape, data.at(-1)]).toEqual([[body.length], 7]);
    });

    // Each claims a size that it does not unpack to, so unpacking it would fail another way.
    test.each([
      [Buffer.from('junk'), /^format: .*not a .npy file/],
      [npyOf('|u1', 8), /^format: .*bytes more than its array takes/],
      [npyOf('|u1', 3e9), /^limit: .*2147483647 elements/],
    ])('is refused by its header, before it is unpacked: %#', (header, message) => {
      const member = Buffer.concat([header, body, randomBytes(3e6)]);
      const zip = Buffer.from(zipSync({ 'x.npy': member }, { level: 1 }));
      zip.writeUInt32LE(3e9 + header.length, zip.lastIndexOf('PK\x01\x02') + 24);
      expect(refusal(() => openNpz(zip).get())).toMatch(message);
    });
  });

  test('running out of memory is a limit, not damage', () => {
    const input = inputOf('a.npz', {});
    const exhaust = () => {
      throw new RangeError('Array buffer allocation failed');
    };
    expect(refusal(() => wrapDecodeErrors(input, 'damaged', exhaust))).toMatch(
      /^limit: a.npz: .*memory/,
    );
  });

  test('refuses a member that claims more than its bytes could unpack to', () => {
    const zip = Buffer.from(
      encodeNpz({ x: decodeNpy(fixture('version1.npy')) }, { compress: true }),
    );
    zip.writeUInt32LE(4_000_000_000, zip.indexOf('PK\x01\x02') + 24);
    expect(refusal(() => openNpz(zip).get())).toMatch(/^format: .*truncated or damaged/);
  });
});

describe('encodeNpy', () => {
  const byNumpy = unzipSync(fixture('written.npz'));

  test.each(dtypes)('writes the bytes that NumPy writes for %s', (dtype) => {
    const data = newArray(dtype, 6).map((_, i) => (dtype === 'bool' ? Math.sign(i) : i));
    expect(encodeNpy({ data, shape: [2, 3], dtype })).toEqual(byNumpy[`${dtype}.npy`]);
  });

  test('writes the bytes that NumPy writes for 0-d, 1-d and empty arrays', () => {
    expect(encodeNpy({ data: Float64Array.of(7), shape: [] })).toEqual(byNumpy['scalar.npy']);
    const data = Float64Array.of(0, 1, 2);
    expect(encodeNpy({ data, shape: [3] })).toEqual(byNumpy['vector.npy']);
    expect(encodeNpy({ data, shape: [null] })).toEqual(byNumpy['vector.npy']);
    expect(encodeNpy({ data: new Float64Array(), shape: [0, 4] })).toEqual(byNumpy['empty.npy']);
  });

  test('writes a strided view in row-major order', () => {
    const view = ndarray(Int16Array.of(0, 1, 2, 3, 4, 5), [2, 3])
      .transpose(1, 0)
      .step(-1, 1);
    const values = [2, 5, 1, 4, 0, 3];
    expect(plain(decodeNpy(encodeNpy(view)))).toEqual({ shape: [3, 2], values });
  });

  test('refuses a shape that does not fit the data', () => {
    const data = new Float32Array(6);
    for (const view of [{ shape: [5] }, { shape: [-2, -3] }, { shape: [4], stride: [2] }]) {
      expect(refusal(() => encodeNpy({ data, ...view }))).toMatch(/^shape: encodeNpy: /);
    }
    expect(refusal(() => encodeNpy({ data: [1], shape: [1] }))).toMatch(/^dtype: .*typed array/);
  });

  test('infers one null length, and names a null that it cannot infer', () => {
    const data = new Float32Array(6);
    expect(decodeNpy(encodeNpy({ data, shape: [null, 3] })).shape).toEqual([2, 3]);
    for (const shape of [
      [null, 4],
      [null, null],
    ]) {
      expect(refusal(() => encodeNpy({ data, shape }))).toMatch(
        /^shape: encodeNpy: cannot infer the null in shape \[.*\] from 6 values/,
      );
    }
  });

  test.each([false, true])('encodeNpz keeps names and values (compress: %s)', (compress) => {
    const mask = { data: Uint8Array.of(1, 0), shape: [2], dtype: 'bool' };
    const arrays = { größe: decodeNpy(fixture('version1.npy')), mask };
    const archive = openNpz(encodeNpz(arrays, { compress }));
    expect(plain(archive.get('größe'))).toEqual(grid);
    expect(archive.get('mask')).toMatchObject(mask);
  });
});
