import fc from 'fast-check';
import { expect, test } from 'vitest';
import { expectResult } from '../oracle/compare.js';
import { fill, plain } from '../oracle/plain.js';
import { forAll } from '../oracle/sampling.js';
import { codeOf, onEachBackend } from '../support/contexts.js';

const f = (position) => (position % 5 === 0 ? NaN : position * 2);
const valuesAt = (positions) => plain('float32', Array.from(positions, f));

onEachBackend('lazy table', (get) => {
  /** A table of `f`, evaluated on the host, that records each batch of positions. */
  function recordingTable(length, before = async () => {}) {
    const batches = [];
    const table = get().lazy(length, 'float32', async (positions) => {
      const batch = Array.from(await positions.read());
      batches.push(batch);
      await before();
      return valuesAt(batch).data;
    });
    return { table, batches };
  }

  test('computes each position once, with duplicates, overlapping gets and NaN values', () =>
    forAll(
      6,
      { length: fc.constantFrom(1, 33, 1000, 100_003), count: fc.constantFrom(1, 70, 20_000) },
      async ({ length, count, random }) => {
        const { table, batches } = recordingTable(length);
        const requests = [0, 1, 2].map(() => random.integers('int32', [count], 0, length - 1).data);
        const results = await Promise.all(
          [...requests, requests[0]].map((indices) => table.get(indices)),
        );
        for (const [i, result] of results.entries())
          await expectResult(result, valuesAt(requests[i % 3]));
        const asked = new Set(requests.flatMap((indices) => Array.from(indices)));
        expect(Int32Array.from(batches.flat()).sort()).toEqual(Int32Array.from(asked).sort());
        expect(batches.length).toBeLessThanOrEqual(3);
        for (const owner of [table, ...results]) owner.dispose();
      },
    ));

  test('evaluates an expression on the device, and keeps the shape of the indices', async () => {
    const table = get().lazy(50, 'uint8', (positions) => positions.mul(positions));
    const result = await table.get(get().arange(6).mul(7).reshape([2, 3]));
    await expectResult(
      result,
      fill('uint8', [2, 3], (i) => 49 * i * i),
    );
  });

  test('a negative index is the same position as its positive twin', async () => {
    const { table, batches } = recordingTable(10);
    await expectResult(await table.get([-1, 9, -9]), valuesAt([9, 9, 1]));
    expect(batches.flat().sort()).toEqual([1, 9]);
  });

  test('evaluates nothing for no indices or a bad one, and claims nothing', async () => {
    const { table, batches } = recordingTable(10);
    await expectResult(await table.get([]), valuesAt([]));
    expect(await codeOf(() => table.get([3, 10]))).toBe('index');
    expect(batches).toEqual([]);
    await expectResult(await table.get([3]), valuesAt([3]));
  });

  test('when evaluate throws, that get rejects and the next one asks again', async () => {
    const failure = new Error('not now');
    const { table, batches } = recordingTable(10, async () => {
      if (batches.length === 2) throw failure;
    });
    await table.get([1]);
    const [failed, overlapping] = [table.get([1, 2, 3]), table.get([3, 1])];
    await expect(failed).rejects.toBe(failure);
    await expectResult(await overlapping, valuesAt([3, 1]));
    await expectResult(await table.get([2, 3]), valuesAt([2, 3]));
    expect(batches).toEqual([[1], [2, 3], [3], [2]]);
  });

  test('refuses the wrong number of values, and stores none', async () => {
    let length = 3;
    const table = get().lazy(10, 'float32', () => new Float32Array(length).fill(length));
    expect(await codeOf(() => table.get([4, 5]))).toBe('shape');
    length = 2;
    await expectResult(await table.get([4, 5]), plain('float32', [2, 2]));
  });

  test('reset forgets the values in issue order, and reuses the storage', async () => {
    const table = get().lazy(1000, 'int32', (positions) => positions.add(1));
    const earlier = table.get([5]);
    table.reset((positions) => positions.neg());
    await expectResult(await table.get([5, 6]), plain('int32', [-5, -6]));
    await expectResult(await earlier, plain('int32', [6]));
    const { liveBytes } = get().stats();
    table.reset();
    (await table.get([7])).dispose();
    expect(get().stats().liveBytes).toBe(liveBytes);
  });

  test('dispose frees everything, and later use is an error', async () => {
    const { liveBytes } = get().stats();
    const { table } = recordingTable(1000);
    (await table.get([1, 2])).dispose();
    table.dispose();
    await get().finish();
    expect(get().stats().liveBytes).toBe(liveBytes);
    expect(await codeOf(() => table.get([1]))).toBe('disposed');
  });
});
