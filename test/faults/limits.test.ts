import { describe, expect, test } from 'vitest';
import { codeOf, plainDevice, tuningWith } from '../support/contexts.js';
import { eagerCosts, firstWrong, open, ramp } from './support.js';

const MIB = 2 ** 20;

describe("a caller's device with default limits", () => {
  test('takes a tensor of more than one binding through map, reduce, scan and compact', async () => {
    const device = await plainDevice();
    const cx = await open({ backend: 'gpu', device });
    const length = 40 * MIB + 3;
    expect(4 * length).toBeGreaterThan(device.limits.maxStorageBufferBindingSize);
    const data = ramp(length, Int32Array);
    data[length - 2] = -7;
    const x = cx.tensor(data);

    x.assign(x.add(1));
    expect(firstWrong(await x.read(), (i) => data[i] + 1)).toBe(-1);
    expect((await cx.read([x.min(), x.argmin()])).map(([value]) => value)).toEqual([
      -6,
      length - 2,
    ]);
    let total = 0;
    expect(firstWrong(await x.cumsum().read(), (i) => (total = (total + data[i] + 1) | 0))).toBe(
      -1,
    );
    const kept = data.filter((value) => value >= 100);
    const packed = await x.compact(x.gt(100)).read();
    expect(4 * packed.length).toBeGreaterThan(device.limits.maxStorageBufferBindingSize);
    expect([packed.length, firstWrong(packed, (i) => kept[i] + 1)]).toEqual([kept.length, -1]);
  });

  test("gives what it cannot hold to the CPU under auto, and refuses it under 'gpu'", async () => {
    const tuning = await tuningWith({ costs: eagerCosts });
    const length = 257 * MIB;
    const auto = await open({ device: await plainDevice(), tuning });
    const big = auto.zeros([length], 'uint8').add(2).max();
    expect(big.explain()).toMatchObject({
      backend: 'cpu',
      reason: expect.stringContaining('257 MiB'),
    });
    expect(await big.item()).toBe(2);

    const strict = await open({ backend: 'gpu', device: await plainDevice() });
    expect(await codeOf(() => strict.zeros([length], 'uint8'))).toBe('limit');
    expect(await codeOf(() => strict.arange(length).compute())).toBe('limit');
    expect(await strict.arange(5).sum().item()).toBe(10);
  });
});

test('long GPU work is cut into dispatches, and still covers everything', async () => {
  const cx = await open({ backend: 'gpu' });
  const huge = cx.zeros([8192, 8192]);
  const { kernels } = huge.matmul(huge).explain();
  expect(kernels.length).toBeGreaterThan(50);

  const n = 900;
  const ones = cx.zeros([n, n]).add(1);
  const product = ones.matmul(cx.arange(n).astype('float32').broadcastTo([n, n]));
  const parts = product.explain().kernels.length;
  expect(parts).toBeGreaterThan(cx.info.adapter.class === 'software' ? 1 : 0);
  expect(firstWrong(await product.read(), (i) => n * (i % n))).toBe(-1);
});

describe('the CPU heap', () => {
  test('works past 2 GiB, and refuses to pass its ceiling', async () => {
    const cx = await open({ backend: 'cpu', threads: 2 });
    // Untouched zeros take addresses and no pages.
    const ballast = cx.zeros([2 ** 29 + MIB]);
    await ballast.map(() => {});
    const data = ramp(MIB);
    const x = cx.tensor(data);
    expect(await x.map((view) => view.byteOffset)).toBeGreaterThan(2 ** 31);

    const table = cx.tensor([3, 1, 2]);
    const [looked, packed, sorted, product] = await cx.read([
      table.lookup(x),
      x.compact(x.gt(997)),
      x.sort(),
      x
        .reshape([1024, 1024])
        .slice(':8')
        .matmul(cx.zeros([1024, 8]).add(1)),
    ]);
    expect(firstWrong(looked, (i) => [3, 1, 2][data[i] % 3])).toBe(-1);
    expect(packed).toEqual(data.filter((value) => value > 997));
    const expected = data.toSorted();
    expect(firstWrong(sorted, (i) => expected[i])).toBe(-1);
    expect(product[0]).toBe(data.subarray(0, 1024).reduce((a, b) => a + b));

    expect(await codeOf(() => cx.zeros([2 ** 29]).map(() => {}))).toBe('limit');
    expect(await x.max().item()).toBe(999);
  });
});
