// On the GPU, a compaction whose length only the device needs is not read back.
import { expect, onTestFinished, test } from 'vitest';
import { open } from '../faults/support.js';
import { expectResult, withTensors } from '../oracle/compare.js';
import { oracle as np } from '../oracle/index.js';
import { fill } from '../oracle/plain.js';
import { Random } from '../oracle/sampling.js';
import { codeOf, onEachBackend, plainDevice } from '../support/contexts.js';

const random = new Random();
const [x, rows] = [random.small('float32', [5001]), random.small('int32', [5001, 3])];
const count = (mask) => mask.data.reduce((sum, bit) => sum + bit, 0);

const unread = {
  'sum(x[m])': (m) => np.sum(np.compact(x, m)),
  'mean(x[m] * x[m] + 1)': (m) => np.mean(np.add(np.compact(np.mul(x, x), m), 1)),
  'mean(r[m], axis=0)': (m) => np.mean(np.compact(rows, m), { axis: 0 }),
  'mean(r[m])': (m) => np.mean(np.compact(rows, m)),
  'sum(r[m] * r[0], axis=0)': (m) =>
    np.sum(
      np.mul(
        np.compact(rows, m),
        fill('int32', [3], (i) => rows.data[i]),
      ),
      { axis: 0 },
    ),
  'all(x[m] > -100)': (m) => np.all(np.gt(np.compact(x, m), -100)),
  'count(nonzero(m) >= 0)': (m) => fill('int32', [], () => count(m)),
  'expand(x, m, -x[m])': (m) => np.where(m, np.neg(x), x),
};

const masks = [0.4, 0, 1].map((density) => random.mask([5001], density));
const withBindings = (cx, mask, body) =>
  withTensors(cx, [x, rows, mask], (x, r, m) => body({ x, r, m }));

onEachBackend('a compaction that feeds more work', (get) => {
  test.each(Object.keys(unread))('%s is right if some, none or all are kept', async (text) => {
    for (const mask of masks) {
      await withBindings(get(), mask, (bindings) =>
        expectResult(get().formula(text, bindings), unread[text](mask), { ulps: 4 }),
      );
    }
  });

  test.each([
    ['expand(x, x == x, x[m])', 'index'],
    ['sum(x[m] + x[~m])', 'shape'],
    ['sum(x[m] + x)', 'shape'],
    ['max(x[m & ~m])', 'shape'],
  ])('%s is still an error', (text, code) =>
    withBindings(get(), masks[0], async (bindings) => {
      expect(await codeOf(() => get().formula(text, bindings).read())).toBe(code);
    }),
  );

  test('operands that are lists see its true length', () =>
    withTensors(get(), [fill('float32', [8], (i) => i + 1)], async (x) => {
      const [three, one] = [5, 7].map((bound) => x.compact(x.gt(bound)));
      const ones = new Array(8).fill(1);
      expect(await three.add([10, 20, 30]).sum().item()).toBe(81);
      expect(
        await three
          .mul(Float32Array.of(1, 0, 1))
          .sum()
          .item(),
      ).toBe(14);
      expect(await one.add(ones).sum().item()).toBe(72);
      expect(await codeOf(() => three.add(ones).sum().read())).toBe('shape');
      const formula = (text) => get().formula(text, { x }).toArray();
      expect(await formula('x[x > 5] + [10, 20, 30]')).toEqual([16, 27, 38]);
      expect(await formula('sum(x[x > 7] + [1, 1, 1, 1, 1, 1, 1, 1])')).toBe(72);
      expect(await formula('mean([x[x > 5]])')).toBe(7);
      expect(await formula('expand([0, 0, 0], x[x > 5] > 6, [5, 6])')).toEqual([0, 5, 6]);
    }));

  test('a bad index in its mask leaves the target of an assign as it was', () => {
    const [values, at] = [fill('float32', [8], (i) => i), fill('int32', [8], (i) => i * i)];
    return withTensors(get(), [values, values, at], async (x, y, i) => {
      y.assign(y.sub(x.compact(x.take(i).gt(2)).mean()));
      expect(await codeOf(() => get().finish())).toBe('index');
      await expectResult(y, values);
    });
  });

  test('with a size, a dropped tail of bad indices is not computed', () =>
    withTensors(get(), [fill('int32', [128], (i) => (i < 64 ? 1 : 99))], (i) => {
      const kept = get().arange(3).take(i).compact(i.lt(3), { size: 64 });
      return expectResult(
        kept,
        fill('int32', [64], () => 1),
      );
    }));

  test('it is exact where it is also a result', () =>
    withBindings(get(), masks[0], async ({ x, m }) => {
      const kept = x.compact(m);
      const [values, [total]] = await get().read([kept, kept.gt(-100).count()]);
      expect([values.length, total]).toEqual([count(masks[0]), count(masks[0])]);
    }));
});

function afterCall(target, name, observe) {
  const real = target[name].bind(target);
  const value = (...args) => {
    const result = real(...args);
    observe(result);
    return result;
  };
  Object.defineProperty(target, name, { value });
}

test('on the GPU none of them waits for a read-back, and one that needs its length does', async () => {
  const device = await plainDevice();
  onTestFinished(() => device.destroy());
  // A stall is a compute pass that begins after a buffer has been mapped.
  let [hasMapped, stalls] = [false, 0];
  afterCall(device, 'createBuffer', (buffer) =>
    afterCall(buffer, 'mapAsync', () => (hasMapped = true)),
  );
  afterCall(device, 'createCommandEncoder', (encoder) =>
    afterCall(encoder, 'beginComputePass', () => (stalls += Number(hasMapped))),
  );
  const cx = await open({ backend: 'gpu', device });
  const stallsOf = (text) =>
    withBindings(cx, masks[0], async (bindings) => {
      [hasMapped, stalls] = [false, 0];
      await cx.formula(text, bindings).read();
      return stalls;
    });
  for (const text of Object.keys(unread)) expect(await stallsOf(text), text).toBe(0);
  expect(await stallsOf('max(x[m])')).toBeGreaterThan(0);
});
