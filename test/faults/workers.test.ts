import { expect, test } from 'vitest';
import * as Control from '../../cpu-fallback/control.js';
import { busyWord } from '../../cpu-fallback/pool/tickets.js';
import { createContextOn } from '../../src/api/context.js';
import { nodePlatform } from '../../src/platform/node.js';
import { codeOf } from '../support/contexts.js';
import { firstWrong, open, ramp, sleep } from './support.js';

const N = 2 ** 22;

/**
 * Real workers that meet `fate` right after their second task, before they report it done. Only
 * the first to start is doomed, so that its replacement lives.
 */
async function withDoomedWorker(fate, threads = 2) {
  const platform = nodePlatform();
  const log = { started: 0, ready: 0, posted: 0 };
  const sabotage = `{
    const { Instance } = WebAssembly;
    let tasks = 0;
    WebAssembly.Instance = function (...args) {
      const { run } = new Instance(...args).exports;
      return { exports: { run: (...task) => { run(...task); if (++tasks === 2) { ${fate}; } } } };
    };
  }`;
  const startThread = (script, events) => {
    const ready = () => (log.ready++, events.ready());
    const thread = platform.startThread(log.started++ === 0 && fate ? sabotage + script : script, {
      ...events,
      ready,
    });
    return { ...thread, post: (message) => (log.posted++, thread.post(message)) };
  };
  const cx = await open({ backend: 'cpu', threads }, (options) =>
    createContextOn({ ...platform, startThread }, options),
  );
  return { cx, log };
}

async function started(cx) {
  await cx.runtime.hardware.cpu.workers.startAndWait();
  return cx;
}

const costly = (x) => x.mul(0).exp().pow(x).mul(x);

const fates = { throws: "throw new Error('boom')", exits: 'process.exit(3)' };

test.each(Object.keys(fates))(
  'work is redone when a worker %s in a kernel that can run again',
  async (name) => {
    const { cx, log } = await withDoomedWorker(fates[name]);
    const x = (await started(cx)).tensor(ramp(N));
    for (let round = 0; log.started < 2 && round < 20; round++) {
      expect(firstWrong(await costly(x).read(), (i) => i % 1000)).toBe(-1);
    }
    expect(log.started).toBe(2);
    expect(cx.info.cpu.threads).toBe(2);
  },
);

test.each(Object.keys(fates))(
  'a tensor that was half updated when a worker %s says so',
  async (name) => {
    const { cx, log } = await withDoomedWorker(fates[name]);
    const x = (await started(cx)).tensor(ramp(N));
    let code;
    for (let round = 0; !code && round < 20; round++) {
      x.assign(costly(x));
      code = await codeOf(() => cx.finish());
    }
    expect(code).toBe('worker');
    await expect(x.read()).rejects.toMatchObject({
      code: 'worker',
      message: expect.stringContaining('half updated'),
    });
    expect(await codeOf(() => x.sum().item())).toBe('worker');
    x.write(ramp(N));
    expect(firstWrong(await x.add(1).read(), (i) => (i % 1000) + 1)).toBe(-1);
    expect(log.started).toBe(2);
  },
);

test.each([
  ['a scan', (x) => x.mul(0).exp().cumsum(), (i) => i + 1],
  ['a compaction', (x) => x.compact(costly(x).ge(500), { size: 2 ** 20 }), (i) => 500 + (i % 500)],
])('%s in one pass is redone when a worker dies', async (_, build, expected) => {
  const { cx, log } = await withDoomedWorker(fates.exits);
  const x = (await started(cx)).tensor(ramp(N));
  for (let round = 0; log.started < 2 && round < 20; round++) {
    expect(firstWrong(await build(x).read(), expected)).toBe(-1);
  }
  expect(log.started).toBe(2);
});

test('a worker that stops answering is ended, and its work is redone', async () => {
  const forever = 'Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0)';
  const { cx, log } = await withDoomedWorker(forever);
  const x = (await started(cx)).tensor(ramp(N));
  for (let round = 0; log.started < 2 && round < 20; round++) {
    expect(firstWrong(await costly(x).read(), (i) => i % 1000)).toBe(-1);
  }
  expect(log.started).toBe(2);
});

test('workers that cannot start leave one thread and a note', async () => {
  const platform = nodePlatform();
  const startThread = (_, events) => platform.startThread("throw new Error('no room')", events);
  const cx = await open({ backend: 'cpu', threads: 3 }, (options) =>
    createContextOn({ ...platform, startThread }, options),
  );
  const x = cx.tensor(ramp(N));
  const threadsAfterWork = async () => {
    expect(await x.max().item()).toBe(999);
    return cx.info.cpu.threads;
  };
  await expect.poll(threadsAfterWork, { timeout: 20_000, interval: 0 }).toBe(1);
  expect(cx.info.notes.join()).toContain('no room');
  expect(await x.min().item()).toBe(0);
});

test('small work starts no worker, and a worker gets one message in its life', async () => {
  const { cx, log } = await withDoomedWorker(undefined, 3);
  expect(await cx.tensor(ramp(1000)).cumsum().argmax().item()).toBe(999);
  expect(log.started).toBe(0);
  const x = (await started(cx)).tensor(ramp(N));
  await cx.read([x.sum(), x.cumsum(), x.sort(), costly(x)]);
  expect(log).toEqual({ started: 2, ready: 2, posted: 2 });
});

test('workers start once steps that could be shared have added up, or for one that is very long', async () => {
  const [many, one] = [await withDoomedWorker(), await withDoomedWorker()];
  const x = many.cx.tensor(ramp(2 ** 18));
  expect(x.add(1).explain().kernels[0].threads).toBe(2);
  for (let round = 0; many.log.started === 0 && round < 1e5; round++) await x.add(1).read();
  expect(many.log.started).toBe(1);

  const square = one.cx.zeros([1400, 1400]);
  const control = new AbortController();
  const product = square.matmul(square).read({ signal: control.signal });
  await expect.poll(() => one.log.started).toBe(1);
  control.abort();
  await product.catch(() => undefined);
});

test('workers take tasks, and sleep when there are none', async () => {
  const cx = await started(await open({ backend: 'cpu', threads: 3 }));
  const { words } = cx.runtime.hardware.cpu.heap;
  let seenAtWork = false;
  const watch = setInterval(() => (seenAtWork ||= Atomics.load(words, busyWord(0)) === 1), 0);
  const x = cx.tensor(ramp(N));
  for (let round = 0; !seenAtWork && round < 50; round++) await costly(x).sum().item();
  clearInterval(watch);
  expect(seenAtWork).toBe(true);
  await sleep(20);
  await expect.poll(() => Atomics.load(words, Control.sleepers), { timeout: 20_000 }).toBe(2);
});

test.each([1, 2])('the event loop turns during long work on %i threads', async (threads) => {
  const cx = await open({ backend: 'cpu', threads });
  let turns = 0;
  const timer = setInterval(() => turns++, 0);
  await cx
    .arange(2 ** 25)
    .cos()
    .sum()
    .item();
  clearInterval(timer);
  expect(turns).toBeGreaterThan(2);
});
