import { expect, test } from 'vitest';
import { range } from '../oracle/plain.js';
import { wideDTypesOn } from '../oracle/sampling.js';
import { codeOf, onEachSetup } from '../support/contexts.js';

const ints = (cx, values, shape?) => cx.tensor(Int32Array.from(values), shape);
const listOf = async (expr) => [...(await expr.read())];
const kernelsOf = (expr) => expr.explain().kernels.map(({ name }) => name);

function collatzSteps(start, most) {
  let steps = 0;
  for (let n = start; steps < most && n > 1; steps++) n = n % 2 ? 3 * n + 1 : n / 2;
  return steps;
}

onEachSetup('loop', (get, backend) => {
  test('each element leaves when its condition fails, at every boundary size', async () => {
    const cx = get();
    for (const size of [1, 3, 4, 7, 9, 33, 1025]) {
      const starts = range(size).map((i) => i + 1);
      const { steps } = cx.loop(
        { n: ints(cx, starts), steps: 0 },
        (s) => ({ n: cx.formula('where(n & 1, 3 * n + 1, n >> 1)', s), steps: s.steps.add(1) }),
        { times: 100, while: (s) => s.n.gt(1) },
      );
      expect(await listOf(steps)).toEqual(starts.map((n) => collatzSteps(n, 100)));
      expect(kernelsOf(steps)).toEqual(['loop']);
    }
  });

  test('a finished element reads nothing out of range', async () => {
    const cx = get();
    const lengths = range(203).map((row) => (row * 7) % 11);
    const starts = lengths.map((_, row) => lengths.slice(0, row).reduce((a, b) => a + b, 0));
    const values = range(starts.at(-1) + lengths.at(-1)).map((i) => (i * i) % 17);
    const [table, start] = [ints(cx, values), ints(cx, starts)];
    const sums = (times) =>
      cx.loop({ sum: 0 }, (s, i) => ({ sum: s.sum.add(table.take(start.add(i))) }), { times }).sum;
    expect(await listOf(sums(ints(cx, lengths)))).toEqual(
      starts.map((at, row) => values.slice(at, at + lengths[row]).reduce((a, b) => a + b, 0)),
    );
    expect(await codeOf(() => sums(ints(cx, lengths).add(1)).read())).toBe('index');
  });

  test('loops nest, and the inner count may come from the outer state', async () => {
    const cx = get();
    const seeds = range(37);
    const { total } = cx.loop(
      { total: ints(cx, seeds) },
      (outer, i) => ({
        total: cx.loop({ t: outer.total }, ({ t }, j) => ({ t: t.add(i.mul(j)).add(1) }), {
          times: outer.total.and(7),
        }).t,
      }),
      { times: 5, while: (s) => s.total.lt(60) },
    );
    const expected = seeds.map((t) => {
      for (let i = 0; i < 5 && t < 60; i++) for (let j = 0, n = t & 7; j < n; j++) t += i * j + 1;
      return t;
    });
    expect(await listOf(total)).toEqual(expected);
    expect(kernelsOf(total)).toEqual(['loop']);
  });

  test.each(wideDTypesOn(backend))('holds a short axis of %s in registers', async (dtype) => {
    const cx = get();
    const rows = range(50).map((row) => [row % 5, 1, row % 3]);
    const { v, sum } = cx.loop(
      { v: cx.tensor(rows, undefined, dtype), sum: cx.zeros([50], dtype) },
      (s) => ({
        v: cx.formula('stack([v[:, 1], v[:, 2], v[:, 0] + v[:, 1]], axis=1)', s),
        sum: s.sum.add(s.v.max({ axis: 1 })),
      }),
      { times: 9 },
    );
    const expected = rows.map(([a, b, c]) => {
      let total = 0;
      for (let i = 0; i < 9; i++) [total, a, b, c] = [total + Math.max(a, b, c), b, c, a + b];
      return [a, b, c, total];
    });
    const { dispatches } = cx.stats();
    const [vectors, sums] = await cx.read([v, sum]);
    expect(cx.stats().dispatches - dispatches).toBe(1);
    expect([...vectors]).toEqual(expected.flatMap((row) => row.slice(0, 3)));
    expect([...sums]).toEqual(expected.map((row) => row[3]));
  });

  test('takes a slow path in the middle of its rounds', async () => {
    const cx = get();
    const starts = range(41).map((i) => (i % 13 === 5 ? 1000 : 0.25));
    const { sum } = cx.loop(
      { angle: cx.tensor(starts), sum: 0 },
      (s) => ({ angle: s.angle.mul(16), sum: s.sum.add(s.angle.sin()) }),
      { times: 4 },
    );
    (await sum.read()).forEach((actual, i) => {
      const expected = range(4).reduce((total, n) => total + Math.sin(starts[i] * 16 ** n), 0);
      expect(Math.abs(actual - expected)).toBeLessThan(2e-6);
    });
  });

  test('updates in place once, although its reader takes a slow path', async () => {
    const cx = get();
    const starts = range(64).map((i) => (i % 16 === 9 ? 1e6 : i / 64));
    const x = cx.tensor(starts);
    x.assign(cx.loop({ x }, (s) => ({ x: s.x.mul(2) }), { times: 3 }).x.sin());
    const errors = (await x.read()).map((actual, i) => Math.abs(actual - Math.sin(8 * starts[i])));
    expect(Math.max(...errors)).toBeLessThan(1e-6);
  });

  test('runs more rounds than a driver lets one kernel', async () => {
    const cx = get();
    const ends = [5, 70_001, 0, 99_999, 32_768];
    const { n } = cx.loop({ n: 0 }, (s, i) => ({ n: s.n.add(i.and(1)) }), {
      times: ints(cx, ends),
    });
    expect(await listOf(n)).toEqual(ends.map((end) => end >> 1));
  });

  test.each([0, 1, 2].flatMap((axis) => [false, true].map((reverse) => [axis, reverse])))(
    'accumulate runs along axis %i, with reverse %s',
    async (axis, reverse) => {
      const cx = get();
      const shape = [5, 35, 70];
      const stride = [35 * 70, 70, 1][axis];
      const values = range(5 * 35 * 70).map((i) => (i * 31) % 23);
      const { y, odd } = cx.accumulate(
        { y: 1, odd: false },
        (s, { x }, i) => ({ y: s.y.mul(3).add(x).add(i).and(1023), odd: s.odd.xor(x.gt(10)) }),
        { over: { x: ints(cx, values, shape) }, axis, reverse },
      );
      const [ys, odds] = [[], []];
      for (const at of reverse ? range(values.length).reverse() : range(values.length)) {
        const position = Math.floor(at / stride) % shape[axis];
        const round = reverse ? shape[axis] - 1 - position : position;
        const before = at + (reverse ? stride : -stride);
        ys[at] = ((round ? ys[before] : 1) * 3 + values[at] + round) & 1023;
        odds[at] = (round ? odds[before] : 0) ^ (values[at] > 10);
      }
      expect(y.shape).toEqual(shape);
      expect((await cx.read([y, odd])).map((array) => [...array])).toEqual([ys, odds]);
      expect(kernelsOf(y.add(1))).toEqual(['accumulate']);
    },
  );

  test.each([0, 1])('accumulate carries its state between dispatches, on axis %i', async (axis) => {
    const cx = get();
    const length = 70_003;
    const row = cx.arange(length).and(3);
    const x = await cx.stack([row, row, row, row, row.mul(2)], { axis: 1 - axis }).compute();
    const { y } = cx.accumulate({ y: 0.5 }, (s, { x }) => ({ y: s.y.add(x) }), {
      over: { x },
      axis,
    });
    expect(kernelsOf(y).length).toBeGreaterThan(2);
    let total = 0.5;
    const expected = Float32Array.from(range(length), (i) => (total += 2 * (i & 3)));
    const actual = await y.take(4, { axis: 1 - axis }).read();
    expect(actual.findIndex((value, i) => value !== expected[i])).toBe(-1);
    x.dispose();
  });
});
