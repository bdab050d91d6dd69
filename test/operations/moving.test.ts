// A plan that was made for one slice serves others. These tests run one text over many of them.
import { createContext } from 'lanework';
import { expect, onTestFinished, test, vi } from 'vitest';
import { expectResult, upload } from '../oracle/compare.js';
import { oracle as o } from '../oracle/index.js';
import { fill, range, sizeOf } from '../oracle/plain.js';
import { Random, runs } from '../oracle/sampling.js';
import { onEachPlanner, plainDevice } from '../support/contexts.js';

const planned = vi.hoisted(() => ({ count: 0 }));

vi.mock('../../src/plan/planner.js', async (original) => {
  const { plan } = await original();
  return { plan: (...args) => (planned.count++, plan(...args)) };
});

/** The same operations by name, on expressions. */
const methods = new Proxy({}, { get: (_, name) => (x, ...args) => x[name](...args) }); // prettier-ignore

function assignPlain(array, selectors, value) {
  const places = o.slice(
    fill('int32', array.shape, (i) => i),
    ...selectors,
  );
  const { data } = o.broadcastTo(value, places.shape);
  places.data.forEach((place, i) => (array.data[place] = data[i]));
}

/**
 * Each gives a value, and the slice of `a` that it may be assigned to. i, j and k are offsets, n and
 * m lengths, and `run(i, n)` is a range.
 */
const run = (start, length, step = 1) => [start, start + length * step, step];
// prettier-ignore
const programs = {
  'a row from two others': (f, a, { i, j, k }) => [f.sub(f.slice(a, j), f.slice(a, k)), [i]],
  'a column from a row': (f, a, { i, j, n }) => [f.slice(a, j, run(0, n)), [run(0, n), i]],
  'a run shifted along itself': (f, a, { i, j, n }) => [f.neg(f.slice(a, 3, run(j, n))), [3, run(i, n)]],
  'a reversed run': (f, a, { i, j, n }) => [f.flip(f.slice(a, 5, run(j, n))), [5, run(i, n)]],
  'a block from its edges': (f, a, { i, j, k, n, m }) => [
    f.minimum(f.slice(a, run(i, n), run(j, m)), f.sub(f.slice(a, run(i, n), k, null), f.slice(a, k, run(j, m)))),
    [run(i, n), run(j, m)],
  ],
  'a stencil over a block': (f, a, { i, j, n, m }) => [
    [[0, 1], [2, 1], [1, 0], [1, 2]].map(([y, x]) => f.slice(a, run(i + y, n), run(j + x, m))).reduce((x, y) => f.maximum(x, y)),
    [run(i + 1, n), run(j + 1, m)],
  ],
  'a dot product': (f, a, { i, j, k, n }) => [f.matmul(f.slice(a, i, run(k, n)), f.slice(a, run(k, n), j))],
  'a block times a vector': (f, a, { i, j, n, m }) => [f.matmul(f.slice(a, run(i, n), run(j, m)), f.slice(a, 0, run(0, m)))],
  'sums down a block': (f, a, { i, j, n, m }) => [f.sum(f.slice(a, run(i, n), run(j, m)), { axis: 0 })],
  'the least of a block': (f, a, { i, j, n, m }) => [f.argmin(f.slice(a, run(i, n), run(j, m)))],
  'a block less its maximum': (f, a, { i, j, n, m }) => {
    const block = f.slice(a, run(i, n), run(j, m));
    return [f.minimum(f.sub(f.max(block, { axis: 1, keepdims: true }), block), 3), [run(i, n), run(j, m)]];
  },
  'a scan of a run': (f, a, { i, j, n }) => [f.cumsum(f.slice(a, i, run(j, n)))],
};

onEachPlanner('a moving index', (get, backend) => {
  test.for(Object.entries(programs))('%s is right wherever it is', async ([, program]) => {
    const random = new Random();
    const plain = random.small(
      backend === 'cpu' ? random.pick(['int16', 'float32']) : 'float32',
      [120, 131],
    );
    const a = upload(get(), plain);
    for (let round = 0; round < runs(backend === 'cpu' ? 60 : 12); round++) {
      const [i, j, k] = range(3).map(() => random.integer(0, random.pick([3, 45])));
      const [n, m] = range(2).map(() => random.integer(random.chance(0.9) ? 33 : 1, 70));
      const [value, target] = program(methods, a, { i, j, k, n, m });
      const [expected] = program(o, plain, { i, j, k, n, m });
      const label = `round ${round}, with ${JSON.stringify({ i, j, k, n, m })}`;
      if (!target || random.chance(0.3)) await expectResult(value, expected, {}, label);
      else {
        a.slice(...target).assign(value);
        assignPlain(plain, target, expected);
        await expectResult(a, plain, {}, label);
        plain.data.set(random.small(plain.dtype, plain.shape).data);
        a.write(plain.data);
      }
    }
    a.dispose();
  });

  test('a long sum keeps the right number of chunks', async () => {
    const ones = get().tensor(new Int32Array(70_000 * 5).fill(1), [70_000, 5]);
    for (const n of [16_383, 16_385, 20_000, 32_769, 40_001, 65_537, 300, 3000, 3500, 2817]) {
      const [whole, columns] = [ones.slice([0, n], 2), ones.slice([1, n + 1], [0, 4])];
      expect(await whole.sum().item()).toBe(n);
      expect([...(await columns.sum({ axis: 0 }).read())]).toEqual([n, n, n, n]);
    }
    ones.dispose();
  });

  test('a block that reads one row and one column of itself takes no scratch of its size', async () => {
    const cx = await createContext(
      backend === 'cpu' ? { backend } : { backend, device: await plainDevice() },
    );
    onTestFinished(async () => {
      const { device } = cx;
      await cx.dispose();
      device?.destroy();
    });
    const plain = new Random().small('float32', [64, 64]);
    const d = upload(cx, plain);
    d.assign(cx.formula('d - d[:, 3, None] + d[5]', { d }));
    const expected = o.add(o.sub(plain, o.slice(plain, [], 3, null)), o.slice(plain, 5));
    await expectResult(d, expected);
    expect(cx.stats().peakBytes).toBeLessThan(1.1 * 4 * 64 * 64);

    // A second target that reads the same rows has no bindings to spare for copies of them.
    const [y, ...others] = range(6).map(() => cx.zeros([64]));
    const rows = d.slice(3).add(d.slice(5));
    const top = d.slice('0:32');
    cx.assign([
      [top, top.sub(rows)],
      [y, others.reduce((sum, v) => sum.add(v), rows.add(d.slice(50)))],
    ]);
    await expectResult(
      y,
      [3, 5, 50].map((row) => o.slice(expected, row)).reduce((a, b) => o.add(a, b)),
    );
  });

  test('any number of rows share a few plans and kernels', async () => {
    const cx = get();
    const shape = [600, 15];
    const a = cx.zeros(shape);
    const [plans, { compiles }] = [planned.count, cx.stats()];
    for (let i = 0; i < 600; i++) a.slice(i).assign(a.slice(i).add(i));
    await expectResult(
      a,
      fill('float32', shape, (at) => Math.floor(at / shape[1])),
    );
    // A GPU has a plan for each alignment, and a kernel each for aligned rows and for the others.
    expect(planned.count - plans).toBeLessThanOrEqual(backend === 'cpu' ? 1 : 4);
    expect(cx.stats().compiles - compiles).toBeLessThanOrEqual(backend === 'cpu' ? 1 : 2);
  });

  test('substitution plans for few of its lengths, and for none the second time', async () => {
    const cx = get();
    const n = backend === 'cpu' ? 700 : 150;
    // With ones below the diagonal too, the solution is the differences of b.
    const L = cx.tensor(fill('float32', [n, n], (at) => Number(at % n <= at / n)).data, [n, n]);
    const given = new Random().small('float32', [n]);
    const expected = fill('float32', [n], (i) => given.data[i] - (given.data[i - 1] ?? 0));
    const solve = async () => {
      const [b, plans] = [upload(cx, given), planned.count];
      for (let i = 0; i < sizeOf(given.shape); i++)
        b.slice(i).assign(cx.formula('(b[i] - L[i, :i] @ b[:i]) / L[i, i]', { b, L, i }));
      await expectResult(b, expected);
      return planned.count - plans;
    };
    expect(await solve()).toBeLessThan(backend === 'cpu' ? 45 : n / 2);
    expect(await solve()).toBe(0);
  });
});
