import { readFileSync } from 'node:fs';
import { createContext } from 'lanework';
import { describe, expect, test } from 'vitest';
import { codeOf, onEachBackend, plainDevice } from '../support/contexts.js';
import { collectUntil, firstWrong, open, ramp } from './support.js';

test.each(['cpu', 'gpu'])(
  '10,000 rounds of mixed work leave everything flat (%s)',
  async (backend) => {
    const cx = await open({ backend, threads: 2 });
    const { cpu, gpu } = cx.runtime.hardware;
    const data = ramp(3000);
    const jobs = [
      (x, round) => x.mul(round).add(1),
      (x) => x.cumsum(),
      (x) => x.compact(x.gt(3)),
      (x) => x.argmin(),
      (x, round) => cx.formula(`lookup([1, 2, ${round}], x)`, { x }),
    ];
    const measure = () => {
      globalThis.gc();
      return {
        ...cx.stats(),
        heap: cpu.heap.top,
        pool: gpu ? gpu.pool.idleBytes + gpu.transfers.staging.idleBytes : 0,
        objects: process.memoryUsage().heapUsed,
      };
    };
    let early;
    for (let round = 0; round < 10_000; round++) {
      const x = cx.tensor(data.subarray(0, 10 + ((round * 7919) % 2990)));
      (await jobs[round % jobs.length](x, round).compute()).dispose();
      x.dispose();
      if (round === 3999) early = measure();
    }
    const late = measure();
    expect(late.liveBytes).toBe(0);
    expect(late.compiles).toBe(early.compiles);
    expect(late.peakBytes).toBeLessThan(early.peakBytes + 1024);
    expect(late.heap).toBeLessThan(early.heap + 2 ** 16);
    expect(late.pool).toBeLessThan(early.pool + 2 ** 18);
    expect(late.objects).toBeLessThan(early.objects + 2 ** 22);
  },
);

describe.runIf(process.platform === 'linux')('200 contexts, made and disposed', () => {
  const status = (field) =>
    parseInt(new RegExp(`${field}:\\s*(\\d+)`).exec(readFileSync('/proc/self/status', 'utf8'))[1]);

  test.each(['cpu', 'gpu', 'borrowed'])(
    'leak no thread, device or address space (%s)',
    async (kind) => {
      const device = kind === 'borrowed' ? await plainDevice() : undefined;
      const kept = [];
      let lost = 0;
      const use = async () => {
        const cx = await createContext({
          backend: kind === 'cpu' ? 'cpu' : 'gpu',
          threads: 2,
          device,
        });
        void cx.device?.lost.then(() => lost++);
        const x = cx.zeros([kind === 'cpu' ? 2 ** 18 : 8]);
        expect((await x.add(1).read())[7]).toBe(1);
        await cx.dispose();
        kept.push(cx, x);
      };
      await use();
      const [threads, kibibytes] = [status('Threads'), status('VmSize')];
      for (let i = 1; i < 200; i++) await use();
      // Each heap reserves several GiB.
      expect(await collectUntil(() => status('VmSize') < kibibytes + 2 ** 24)).toBe(true);
      expect(status('Threads')).toBeLessThanOrEqual(threads + 2);
      expect(lost).toBe(kind === 'gpu' ? 200 : 0);
    },
  );
});

onEachBackend('memory', (get, backend) => {
  test('a forgotten tensor is reclaimed, but not while an expression holds it', async () => {
    const cx = get();
    const before = cx.stats().liveBytes;
    const held = cx.tensor(ramp(1000)).add(1);
    await (() =>
      cx
        .tensor(ramp(5000))
        .mul(2)
        .compute()
        .then(() => {}))();
    expect(await collectUntil(() => cx.stats().liveBytes === before + 4000)).toBe(true);
    expect(await held.max().item()).toBe(1000);
  });

  test('dispose frees at once when nothing is queued, even at the end of a time slice', async () => {
    const cx = await open({ backend });
    cx.runtime.hardware.timeSlice.spentMs = Infinity;
    for (let i = 0; i < 10; i++) cx.tensor(ramp(1000)).dispose();
    expect(cx.stats().peakBytes).toBe(4000);
  });

  test('recycled memory never shows old values', async () => {
    const cx = get();
    for (const length of [5, 1000, 70_000]) {
      const dirty = await cx.arange(length).add(1).compute();
      dirty.dispose();
      const clean = cx.zeros([length], 'int32');
      clean.slice(':1').assign(0);
      const none = clean.compact(clean.gt(0), { size: length });
      for (const values of await cx.read([clean, none]))
        expect(firstWrong(values, () => 0)).toBe(-1);
      clean.dispose();
    }
  });

  test('a tensor disposed with work in flight still serves that work', async () => {
    const cx = get();
    const [x, y] = [cx.tensor(ramp(2 ** 20)), cx.zeros([2 ** 20])];
    for (let i = 0; i < 20; i++) y.assign(y.add(x));
    const reading = y.read();
    x.dispose();
    y.dispose();
    cx.tensor(new Float32Array(2 ** 20).fill(-1)).dispose();
    expect(firstWrong(await reading, (i) => 20 * (i % 1000))).toBe(-1);
    expect(await codeOf(() => y.read())).toBe('disposed');
  });

  test('a context disposed with work in flight finishes it, and then refuses more', async () => {
    const cx = await createContext({ backend, threads: 2 });
    const x = cx.tensor(ramp(2 ** 20));
    for (let i = 0; i < 20; i++) x.assign(x.add(1));
    const [reading, computing] = [x.read(), x.sum().compute()];
    await Promise.all([cx.dispose(), cx.dispose()]);
    expect(firstWrong(await reading, (i) => (i % 1000) + 20)).toBe(-1);
    (await computing).dispose();
    expect(cx.stats().liveBytes).toBe(0);
    for (const use of [() => x.read(), () => x.assign(1), () => cx.zeros([1]), () => cx.finish()]) {
      expect(await codeOf(use)).toBe('disposed');
    }
  });
});
