// Each answer has the bits that one machine gives, and the values of a plain loop.
import { copyFileSync, mkdirSync } from 'node:fs';
import { tableFromArrays, tableToIPC } from '@uwdata/flechette';
import { decodeNpy } from 'lanework/io';
import { expect } from 'vitest';
import { bytesOf } from '../../src/tensor/dtype.js';
import { npy } from '../cli/support.js';
import { expectSame, test as base, x } from './support.js';

const total = (values: ArrayLike<number>): number => {
  let sum = 0;
  for (let i = 0; i < values.length; i++) sum += values[i];
  return sum;
};

/** Their sums round, so the order of additions shows in the bits. */
const noise = Float32Array.from(x.subarray(0, 5_000_000), (_, i) => Math.sin(i) + 0.5);

function expectClose(actual: ArrayLike<number>, expected: ArrayLike<number>, error: number): void {
  expect(actual.length).toBe(expected.length);
  let worst = 0;
  for (let i = 0; i < expected.length; i++)
    worst = Math.max(worst, Math.abs(actual[i] - expected[i]));
  expect(worst).toBeLessThanOrEqual(error);
}

/** `both` runs a job on two workers and on one machine, and gives the result that they agree on. */
const test = base.extend<{ both: (formula: string, rest: string) => Promise<ArrayLike<number>> }>({
  async both({ cluster, folder }, use) {
    const workers = [cluster.worker(), cluster.worker({ flags: '--threads 2 --memory 128MB' })];
    await Promise.all(workers.map((worker) => worker.says('worker ready')));
    await use(async (formula, rest) => {
      const [queued, alone] = await Promise.all([
        cluster.send(formula, `${rest} -o queued.npy`).ended,
        folder.eval(formula, `${rest} -o alone.npy`),
      ]);
      expect([queued.status, alone.status], queued.stderr + alone.stderr).toEqual([0, 0]);
      expect(queued.stderr).not.toContain('unlike');
      expect(folder.read('queued.npy').equals(folder.read('alone.npy')), formula).toBe(true);
      expect(cluster.litter()).toEqual([]);
      return decodeNpy(folder.read('queued.npy')).data;
    });
  },
});

test('reductions', async ({ both, folder }) => {
  const dipped = noise.with(4_321_000, -2).with(4_900_000, -2);
  folder.write({ 'y.npy': npy(dipped) });
  expectClose(await both('sum(y)', 'y=y.npy'), [total(dipped)], 1e-6 * total(dipped));
  expectSame(await both('argmin(y)', 'y=y.npy'), [4_321_000]);

  const counts = new Int32Array(8);
  for (const value of x) counts[(value + 512) >> 7]++;
  expectSame(await both('histogram(x, 8, [-512, 512])', 'x=x.npy'), counts);

  const a = x.subarray(0, 3_000_000);
  folder.write({ 'a.npy': npy(a, [a.length / 3, 3]) });
  const gram = new Float64Array(9);
  for (let at = 0; at < a.length; at += 3) {
    for (let k = 0; k < 9; k++) gram[k] += a[at + Math.floor(k / 3)] * a[at + (k % 3)];
  }
  expectSame(await both('a.T @ a', 'a=a.npy'), gram);
});

test('scans, compaction and second passes', async ({ both, folder }) => {
  folder.write({ 'y.npy': npy(noise) });
  let sum = 0;
  const sums = Float64Array.from(noise, (value) => (sum += value));
  expectClose(await both('cumsum(y)', 'y=y.npy'), sums, 1e-5 * sum);
  const centred = Float64Array.from(noise, (value) => value - sum / noise.length);
  expectClose(await both('y - mean(y)', 'y=y.npy'), centred, 1e-6);
  expectSame(
    await both('x[x > limit]', 'x=x.npy limit=300'),
    x.filter((value) => value > 300),
  );
});

test('NaN, -0 and infinity, in rows and in bindings', async ({ both, folder }) => {
  const specials = [NaN, -0, 0, Infinity, -Infinity, 1e-45];
  const y = noise.map((_, i) => specials[i % specials.length]);
  folder.write({ 'y.npy': npy(y) });
  expectSame(
    await both('where(y == top, gap, y)', 'y=y.npy top=inf gap=nan'),
    y.map((value) => (value === Infinity ? NaN : value)),
  );
});

test('a glob, a table beside a large input, and a job too small to cut', async ({
  both,
  folder,
}) => {
  mkdirSync(folder.path('frames'));
  const frames = Array.from({ length: 12 }, (_, i) => x.subarray(i * 250_000, (i + 1) * 250_000));
  for (const [i, frame] of frames.entries()) folder.write({ [`frames/${i + 1}.npy`]: npy(frame) });
  expectSame(await both('sum(f, axis=1)', 'f=frames/*.npy'), frames.map(total));

  folder.write({ 'table.csv': 'gain\n2\nNA\n', 'few.npy': npy(Int32Array.of(1, 2, 3)) });
  expectSame(await both('sum(x * t[0])', 'x=x.npy t=table.csv:gain --missing NA'), [2 * total(x)]);
  expectSame(await both('sort(-few)', 'few=few.npy'), [-3, -2, -1]);
});

test('safetensors, Arrow and Parquet', async ({ both, folder }) => {
  const header = { w: { dtype: 'F64', shape: [x.length], data_offsets: [0, x.byteLength] } };
  const text = Buffer.from(JSON.stringify(header).padEnd(96));
  const length = bytesOf(BigUint64Array.of(BigInt(text.length)));
  folder.write({ 'x.safetensors': Buffer.concat([length, text, bytesOf(x)]) });
  expectSame(await both('sum(x)', 'x=x.safetensors:w'), [total(x)]);

  const table = tableFromArrays({ v: x }, { maxBatchRows: 700_000 });
  folder.write({ 'x.arrow': tableToIPC(table, { format: 'file' }) });
  expectSame(await both('sum(x)', 'x=x.arrow:v'), [total(x)]);

  const flights = new URL(
    '../../node_modules/vega-datasets/data/flights-3m.parquet',
    import.meta.url,
  );
  copyFileSync(flights, folder.path('flights.parquet'));
  const binding = 'd=flights.parquet:distance --dtype float64';
  const distances = await both('d + 0', binding);
  expect(distances.length).toBe(3_000_000);
  expectSame(await both('sum(d)', binding), [total(distances)]);
});

test("a worker's error is the one that one machine gives", async ({ cluster, folder }) => {
  const indices = new Int32Array(5_000_000).with(4_000_000, 7);
  folder.write({ 'i.npy': npy(indices), 't.npy': npy(Float32Array.of(1, 2)), 'out.npy': 'old' });
  cluster.worker();
  const job = ['t[i]', 't=t.npy i=i.npy -o out.npy'] as const;
  const [queued, alone] = await Promise.all([cluster.send(...job).ended, folder.eval(...job)]);
  expect([alone.status, alone.stderr]).toEqual([1, expect.stringContaining('out of')]);
  expect([queued.status, queued.stderr]).toEqual([1, expect.stringContaining(alone.stderr)]);
  expect(folder.read('out.npy').toString()).toBe('old');
  expect(cluster.litter()).toEqual([]);
  await cluster.expectSum(cluster.send('sum(x)', 'x=x.npy'));
});
