import { expect, test } from 'vitest';
import { decodedArray } from '../../src/io/array.js';
import { loadSource } from '../../src/io/load-source.js';
import { sourceOf } from '../../src/io/memory-source.js';
import type { RowSource } from '../../src/io/source.js';
import { onEachBackend } from '../support/contexts.js';
import { rejection } from './support.js';

/** Rows of three numbers that count up. */
const counter = (rows: number, stated: number | null = null): RowSource => ({
  name: 'f',
  dtype: 'int32',
  shape: [stated, 3],
  access: 'once',
  heldBytes: 0,
  async read(start, count, into) {
    const found = Math.min(count, rows - start);
    for (let i = 0; i < 3 * found; i++) into[i] = 3 * start + i;
    return found;
  },
});

onEachBackend('loadSource', (get) => {
  test('loads a source whose length is known or not', async () => {
    for (const [rows, stated] of [[0], [5, 5], [400_000]]) {
      using x = await loadSource(get(), counter(rows, stated));
      const values = await x.read();
      expect(x.shape).toEqual([rows, 3]);
      expect(values.every((value, i) => value === i)).toBe(true);
    }
    const scalar = decodedArray(Float32Array.of(1, 2), [], 'complex64');
    using z = await loadSource(get(), sourceOf('z', scalar));
    expect([z.shape, z.dtype, [...(await z.read())]]).toEqual([[], 'complex64', [1, 2]]);
  });

  test('stops at a limit or an early end, and leaves no tensor behind', async () => {
    const before = get().stats().liveBytes;
    for (const [source, maxBytes, message] of [
      [counter(Infinity), 2e6, /^limit: f: loading it whole needs at least 2.1 MB .* is 2 MB/],
      [counter(1e6, 1e6), 2e6, /^limit: f: loading it whole needs 12 MB/],
      [counter(5e8, 5e8), undefined, /takes 6,000,000,000 bytes, and the limit is 4 GiB/],
      [counter(1e9, 1e9), undefined, /past the limit of 2147483647 elements/],
      [counter(4, 5), undefined, /^format: f: it should have 5 rows, but ended after 4 rows/],
    ] as const) {
      expect(await rejection(loadSource(get(), source, maxBytes))).toMatch(message);
    }
    await get().finish();
    expect(get().stats().liveBytes).toBe(before);
  });
});
