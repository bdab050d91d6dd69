import { createContext } from 'lanework';
import {
  decodeNpy,
  encodeCsv,
  encodeNpy,
  encodeNpz,
  encodePly,
  encodePng,
  loadNpy,
  openNpz,
} from 'lanework/io';
import { unzipSync } from 'fflate';
import { expect, test } from 'vitest';
import { fixture, npyOf, plain, refusal } from './support.js';

const archive = openNpz(fixture('complex.npz'));
const members = unzipSync(fixture('complex.npz'));
const waves = {
  shape: [2, 3, 4],
  values: Array.from({ length: 24 }, (_, i) => [i, 0.5 - i]).flat(),
};

test.each([
  ['c8-little', 'complex64'],
  ['c8-big-fortran', 'complex64'],
  ['c16-little', 'complex128'],
  ['c16-big-fortran', 'complex128'],
])('%s, written by NumPy, loads as pairs', async (name, dtype) => {
  const array = archive.get(name);
  expect([plain(array), array.dtype, array.stride]).toEqual([waves, dtype, [12, 4, 1]]);
  const cx = await createContext({ backend: 'cpu', threads: 1 });
  for (const z of [cx.tensor(array), await loadNpy(cx, new Blob([members[`${name}.npy`]]))])
    expect([plain({ shape: z.shape, data: await z.read() }), z.dtype]).toEqual([waves, dtype]);
  await cx.dispose();
});

test.each(['c8-little', 'c16-little', 'scalar'])('%s is written as NumPy wrote it', (name) => {
  const { data, shape, dtype } = archive.get(name);
  const body = (file) => [...file.subarray(-data.byteLength)];
  const header = (file) => Buffer.from(file.subarray(10, -data.byteLength)).toString().trim();
  const [ours, theirs] = [encodeNpy({ data, shape, dtype }), members[`${name}.npy`]];
  expect([header(ours), body(ours)]).toEqual([header(theirs), body(theirs)]);
});

test('a strided array, and one of unknown length, are written whole', () => {
  const data = Float32Array.of(1, 2, 3, 4, 5, 6);
  const arrays = {
    reversed: { data, shape: [2], stride: [-2], offset: 2, dtype: 'complex64' },
    kept: { data, shape: [null], dtype: 'complex64' },
  };
  const { get } = openNpz(encodeNpz(arrays));
  expect(plain(get('reversed'))).toEqual({ shape: [2], values: [5, 6, 1, 2] });
  expect(plain(get('kept'))).toEqual({ shape: [3], values: [...data] });
});

test.each(['float32', 'complex64'])('the dtype %s narrows the parts', (dtype) => {
  const array = decodeNpy(members['c16-big-fortran.npy'], { dtype });
  expect([plain(array), array.dtype]).toEqual([waves, 'complex64']);
});

test('text has 1+2j', () => {
  const data = Float32Array.of(1, 2, 0.1, -0, NaN, -Infinity, -3e-9, NaN);
  const text = Buffer.from(encodeCsv({ data, shape: [2, 2], dtype: 'complex64' })).toString();
  expect(text).toBe('1+2j,0.1-0j\nnan-infj,-3e-9+nanj\n');
});

test.each([
  [() => archive.get('long'), /^format: .*long double pairs/],
  [() => decodeNpy(members['scalar.npy'], { dtype: 'int32' }), /^dtype: .*no imaginary part/],
  [() => decodeNpy(fixture('version1.npy'), { dtype: 'complex64' }), /^dtype: .*is real/],
  [() => decodeNpy(npyOf('<c8', 2, new Float32Array(3))), /^format: .*complex64 needs 16 bytes/],
  [
    () => encodeNpy({ data: new Float32Array(2), shape: [1], dtype: 'complex128' }),
    /^dtype: .*float64/,
  ],
  [
    () => encodeNpy({ data: new Float32Array(2), shape: [2], dtype: 'complex64' }),
    /^shape: .*pairs/,
  ],
  [
    () => encodePng({ data: new Float32Array(8), shape: [2, 2], dtype: 'complex64' }),
    /^dtype: .*abs/,
  ],
  [
    () => encodePly({ data: new Float32Array(6), shape: [1, 3], dtype: 'complex64' }),
    /^dtype: .*abs/,
  ],
])('refusal %#', (action, message) => expect(refusal(action)).toMatch(message));
