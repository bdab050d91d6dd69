import { describe, expect, test } from 'vitest';
import { codeOf, plainDevice, tuningWith } from '../support/contexts.js';
import { heapBytes } from '../support/heap.js';
import { eagerCosts, firstWrong, open, ramp } from './support.js';

const owners = {
  'our device': () => open({ backend: 'gpu' }),
  "the caller's device": async () =>
    open({ device: await plainDevice(), tuning: await tuningWith({ costs: eagerCosts }) }),
};

const N = 100_000;
const outcome = (promise) =>
  promise.then(
    () => 'done',
    (error) => error.code,
  );

describe.each(Object.keys(owners))('losing %s', (owner) => {
  test('between calls keeps host data, and names what was only on the device', async () => {
    const cx = await owners[owner]();
    const old = cx.device;
    const x = cx.tensor(ramp(N));
    const doubled = await x.mul(2).compute();
    old.destroy();
    await old.lost;

    expect(firstWrong(await x.add(1).read(), (i) => (i % 1000) + 1)).toBe(-1);
    expect(cx.device).not.toBe(old);
    expect(cx.device === null).toBe(owner !== 'our device');
    expect(cx.info.notes.join()).toContain('lost');
    expect(await codeOf(() => doubled.read())).toBe('device-lost');
    expect(await codeOf(() => doubled.sum().item())).toBe('device-lost');
    doubled.slice(':1').assign(1);
    expect(await codeOf(() => cx.finish())).toBe('device-lost');
    doubled.assign(x.mul(3));
    expect(firstWrong(await doubled.read(), (i) => 3 * (i % 1000))).toBe(-1);
  });

  test('just before a read, unnoticed, still gives the answer', async () => {
    const cx = await owners[owner]();
    const next = cx.tensor(ramp(N)).add(1);
    await next.read();
    cx.device.destroy();
    expect(firstWrong(await next.read(), (i) => (i % 1000) + 1)).toBe(-1);
  });

  test('during queued work settles every promise, and never gives a wrong value', async () => {
    const cx = await owners[owner]();
    const x = cx.tensor(ramp(N));
    const step = x.add(1);
    x.assign(step);
    await cx.finish();
    const reads = [];
    for (let i = 0; i < 20; i++) {
      x.assign(step);
      reads.push(
        x.read().then((values) => expect(firstWrong(values, (j) => (j % 1000) + i + 2)).toBe(-1)),
      );
      if (i === 10) cx.device.destroy();
    }
    const outcomes = await Promise.all([...reads, cx.finish()].map(outcome));
    expect(outcomes.filter((code) => code !== 'done' && code !== 'device-lost')).toEqual([]);
    expect(outcomes[19]).toBe('device-lost');
    x.write(ramp(N));
    expect(await x.max().item()).toBe(999);
  });

  test('during a read of a device-only value rejects that read', async () => {
    const cx = await owners[owner]();
    const y = await cx.tensor(ramp(N)).mul(2).compute();
    await y.read();
    const reading = y.read();
    cx.device.destroy();
    expect(await outcome(reading)).toBe('device-lost');
    expect(await cx.arange(5).sum().item()).toBe(10);
  });
});

test('keepHostCopy: false frees the host copy, which a loss then takes with it', async () => {
  const cx = await open({ backend: 'gpu', keepHostCopy: false });
  const x = cx.tensor(ramp(N));
  expect(await x.max().item()).toBe(999);
  const withOne = heapBytes(cx);
  cx.tensor(ramp(N));
  expect(heapBytes(cx)).toBe(withOne);
  cx.tensor(ramp(N));
  expect(heapBytes(cx)).toBeGreaterThan(withOne);
  cx.device.destroy();
  expect(await codeOf(() => x.read())).toBe('device-lost');
});

test('a validation error reaches the caller, and invalidates what it should have written', async () => {
  const device = await plainDevice();
  const cx = await open({ backend: 'gpu', device });
  const buffer = device.createBuffer({ size: 64, usage: 128 | 4 | 8 });
  const [wrapped, y] = [cx.wrap(buffer, [16]), cx.zeros([16])];
  buffer.destroy();
  y.assign(wrapped.add(1));
  await expect(cx.finish()).rejects.toMatchObject({
    code: 'shader',
    message: expect.stringContaining('destroyed'),
  });
  expect(await codeOf(() => y.read())).toBe('shader');
  y.assign(3);
  expect(await y.sum().item()).toBe(48);
});

/** A context with a tensor whose buffer is gone, so that any submit that writes it is refused. */
async function withRefusedWrites() {
  const device = await plainDevice();
  const cx = await open({ backend: 'gpu', device });
  const buffer = device.createBuffer({ size: 16, usage: 128 | 4 | 8 });
  const doomed = cx.wrap(buffer, [4]);
  doomed.assign(1);
  await cx.finish();
  buffer.destroy();
  return { cx, doomed };
}

test.each(['a + b', 'b + a'])(
  'an error that arrives while %s waits for a buffer leaves no wrong value',
  async (formula) => {
    const { cx, doomed } = await withRefusedWrites();
    const filled = (shape, value) =>
      cx.tensor(new Float32Array(shape[0] * shape[1]).fill(value), shape);
    const [y, row, first] = [cx.zeros([64, 1024]), cx.zeros([1, 1024]), filled([1, 1024], 0)];
    // Compiles everything, and leaves the pool one idle buffer: b will not wait, and a will.
    row.assign(first.add(1));
    y.assign(cx.formula(formula, { a: filled([64, 1024], 0), b: first }));
    first.dispose();
    await cx.finish();

    const [a, b] = [filled([64, 1024], 1), filled([1, 1024], 10)];
    doomed.assign(1);
    row.assign(b.add(1));
    y.assign(cx.formula(formula, { a, b }));
    expect(await codeOf(() => cx.finish())).toBe('shader');
    expect([11, 'shader']).toContain(
      await y
        .min()
        .item()
        .catch(({ code }) => code),
    );
    y.assign(cx.formula(formula, { a, b }));
    expect(await y.min().item()).toBe(11);
  },
);

test('every read that is under way when a submit is refused rejects, not only the first', async () => {
  const { cx, doomed } = await withRefusedWrites();
  const y = await cx.arange(4).compute();
  const sums = () => [y.add(1).read(), y.add(1).read()];
  y.assign(y.mul(2));
  await Promise.all(sums());
  doomed.assign(1);
  y.assign(y.mul(2));
  const outcomes = await Promise.allSettled(sums());
  expect(outcomes.map(({ reason }) => reason?.code)).toEqual(['shader', 'shader']);
});

test("the caller's device and buffers outlive the context, and its memory past a wrap is untouched", async () => {
  const device = await plainDevice();
  const buffer = device.createBuffer({ size: 32, usage: 128 | 4 | 8 });
  device.queue.writeBuffer(buffer, 0, new Uint8Array(32).fill(7));
  const first = await open({ backend: 'gpu', device });
  const words = first.wrap(buffer, [5], 'int32');
  words.assign(-1);
  await first.dispose();
  const second = await open({ backend: 'gpu', device });
  expect(await codeOf(() => second.wrap(buffer, [3], 'uint8'))).toBe('shape');
  second.wrap(buffer, [4], 'uint8').slice('1:').assign(0);
  expect([...(await second.wrap(buffer, [6], 'int32').read())]).toEqual([
    255, -1, -1, -1, -1, 0x07070707,
  ]);
});

test('an invalid tensor stays invalid when the assignment that would replace it fails', async () => {
  const cx = await open({ backend: 'gpu' });
  const x = await cx.tensor([1, 2, 3]).add(1).compute();
  const { device } = cx;
  device.destroy();
  await device.lost;
  const table = cx.tensor([4, 5, 6]);
  x.assign(table.take([0, 1, 7]));
  expect(await codeOf(() => cx.finish())).toBe('index');
  expect(await codeOf(() => x.read())).toBe('device-lost');
  x.assign(table.take([2, 1, 0]));
  expect([...(await x.read())]).toEqual([6, 5, 4]);
});
