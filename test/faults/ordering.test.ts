import fc from 'fast-check';
import { expect, test } from 'vitest';
import { codeOf, onEachBackend, plainDevice, tuningWith } from '../support/contexts.js';
import { eagerCosts, firstWrong, open, ramp } from './support.js';

const LENGTH = 5000;

/** Each acts on the tensors and on the model. float64 forces the CPU, and the rest goes to the GPU. */
const actions = {
  add(t, m, [a, b], k) {
    t[a].assign(t[a].add(t[b]).add(k));
    m[a] = m[a].map((value, i) => value + m[b][i] + k);
  },
  halveOnCpu(t, m, [a, b]) {
    t[a].assign(t[b].astype('float64').div(2));
    m[a] = m[b].map((value) => Math.trunc(value / 2));
  },
  shift(t, m, [a]) {
    t[a].slice('1:').assign(t[a].slice(':-1'));
    m[a] = m[a].slice().copyWithin(1, 0);
  },
  scan(t, m, [a, b]) {
    t[a].assign(t[b].cumsum());
    let total = 0;
    m[a] = m[b].map((value) => (total = (total + value) | 0));
  },
  swap(t, m, [a, b], _, cx) {
    if (a === b) return;
    cx.assign([
      [t[a], t[b]],
      [t[b], t[a]],
    ]);
    [m[a], m[b]] = [m[b], m[a]];
  },
  countPositive(t, m, [a, b]) {
    t[a].slice(0).assign(t[b].compact(t[b].gt(0)).count());
    m[a] = m[a].with(0, m[b].filter((value) => value > 0).length);
  },
  write(t, m, [a], k) {
    const data = ramp(LENGTH, Int32Array).map((value) => value - k);
    m[a] = data.slice();
    t[a].write(data);
    data.fill(-1);
  },
  map(t, m, [a], k) {
    m[a] = m[a].with(7, k);
    return t[a].map((view) => void (view[7] = k));
  },
  read(t, m, [a]) {
    const expected = m[a];
    return t[a].read().then((values) => expect(firstWrong(values, (i) => expected[i])).toBe(-1));
  },
};

test('calls that nobody awaits give what a sequential model gives, as data moves between sides', async () => {
  const cx = await open({
    threads: 2,
    device: await plainDevice(),
    tuning: await tuningWith({ costs: eagerCosts }),
  });
  const which = fc.nat(2);
  const step = fc.tuple(
    fc.constantFrom(...Object.keys(actions)),
    fc.tuple(which, which),
    fc.nat(99),
  );
  const run = async (steps) => {
    const model = [0, 1, 2].map(() => ramp(LENGTH, Int32Array));
    const tensors = model.map((values) => cx.tensor(values));
    const pending = steps.map(([name, pair, k]) => actions[name](tensors, model, pair, k, cx));
    await Promise.all([...pending, ...[0, 1, 2].map((a) => actions.read(tensors, model, [a]))]);
    for (const tensor of tensors) tensor.dispose();
  };
  const scripts = fc.array(step, { minLength: 300, maxLength: 400 });
  await fc.assert(fc.asyncProperty(scripts, run), { seed: 9, numRuns: 5, endOnFailure: true });

  const { kernels } = await cx.profile(() => run(fc.sample(scripts, { seed: 1, numRuns: 1 })[0]));
  expect(new Set(kernels.map(({ backend }) => backend))).toEqual(new Set(['cpu', 'gpu']));
});

onEachBackend('cancelling', (get) => {
  test('stops a long read with the reason of the signal', async () => {
    const cx = get();
    const controller = new AbortController();
    let long = cx.arange(2 ** 31 - 1).astype('float32');
    for (let i = 0; i < 6; i++) long = long.tanh();
    const reading = long.sum().item({ signal: controller.signal });
    setTimeout(() => controller.abort(new Error('enough')), 30);
    await expect(reading).rejects.toThrow('enough');
    expect(await cx.arange(5).sum().item()).toBe(10);
  });

  test('skips assignments that have not begun, and says so at the next wait', async () => {
    const cx = get();
    const controller = new AbortController();
    const x = cx.tensor([1, 2]);
    const blocked = x.map(async () => controller.abort(await new Error('enough')));
    x.assign(9, { signal: controller.signal });
    await blocked;
    await expect(cx.finish()).rejects.toThrow('enough');
    expect([...(await x.read())]).toEqual([1, 2]);
  });
});

test('a tensor whose update was cancelled half way says so', async () => {
  const cx = await open({ backend: 'cpu', threads: 2 });
  const controller = new AbortController();
  const x = cx.tensor(ramp(2 ** 24));
  await cx.finish();
  x.assign(x.pow(x).tan().pow(x), { signal: controller.signal });
  await expect.poll(() => cx.stats().dispatches, { interval: 1 }).toBe(1);
  controller.abort(new Error('enough'));
  await expect(cx.finish()).rejects.toThrow('enough');
  expect(await codeOf(() => x.read())).toBe('worker');
  x.assign(1);
  expect(await x.min().item()).toBe(1);
});
