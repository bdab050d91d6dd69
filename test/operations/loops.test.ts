import { expect, test } from 'vitest';
import { range } from '../oracle/plain.js';
import { codeOf, onEach, onEachBackend, plainDevice } from '../support/contexts.js';
import { after, ints, kernelsOf, listOf, listsOf, rolled, rolledList } from './loop-support.js';

onEachBackend("a loop's state", (get, backend) => {
  const typeOf = ({ dtype, shape }) => `${dtype}[${shape}]`;

  test('takes the shape and the dtype that the step settles on, through other states', async () => {
    const cx = get();
    const [x, y] = [cx.tensor([1, 2, 3]), ints(cx, [10, 20], [2, 1])];
    const { a, b, c, n, on } = cx.loop(
      { a: 0, b: 0, c: 0, n: 0, on: false },
      (s) => ({ a: s.b, b: s.c.add(y), c: s.c.add(x), n: s.n.add(1), on: s.on.not() }),
      { times: 3 },
    );
    expect([a, b, c, n, on].map(typeOf).join(' ')).toBe(
      'float32[2,3] float32[2,3] float32[3] int32[] bool[]',
    );
    expect(await listsOf(cx, [a, b, c, n, on])).toEqual([
      [11, 12, 13, 21, 22, 23],
      [12, 14, 16, 22, 24, 26],
      [3, 6, 9],
      [3],
      [1],
    ]);
  });

  test('is broadcast with times and with while', async () => {
    const cx = get();
    const ends = ints(cx, [0, 2, 9]);
    const { n } = cx.loop({ n: 0 }, (s) => ({ n: s.n.add(1) }), {
      times: ints(cx, [1, 5], [2, 1]),
      while: (_, i) => i.lt(ends),
    });
    expect(typeOf(n)).toBe('int32[2,3]');
    expect(await listOf(n)).toEqual([0, 1, 1, 0, 2, 5]);
  });

  test('starts as uint32 where a whole number needs to, and leaves the others int32', async () => {
    const cx = get();
    const bytes = cx.tensor(Uint32Array.of(97, 98));
    const { fnv, sum, n, least } = cx.loop(
      { fnv: 2166136261, sum: 0, n: 0, least: 3e9 },
      (s, i) => ({
        fnv: s.fnv.xor(bytes.take(i)).mul(16777619),
        sum: s.sum.add(bytes.take(i)),
        n: s.n.add(-1),
        least: s.least.minimum(cx.tensor(0.5)),
      }),
      { times: 2 },
    );
    expect([fnv, sum, n, least].map(({ dtype }) => dtype).join()).toBe(
      'uint32,uint32,int32,float32',
    );
    const hash = [97, 98].reduce((h, byte) => Math.imul(h ^ byte, 16777619) >>> 0, 2166136261);
    expect(await listsOf(cx, [fnv, sum, n, least])).toEqual([[hash], [195], [-2], [0.5]]);
  });

  test('has the axes of times in the step, and those of the step in while', async () => {
    const cx = get();
    const d = cx.tensor([1, 0, 0, 2], [2, 2]);
    const { p } = cx.loop({ p: 0 }, (s) => ({ p: s.p.add(d) }), {
      times: 5,
      while: (s) => s.p.norm({ axis: -1, keepdims: true }).lt(3),
    });
    const { t } = cx.loop({ t: 1 }, (s) => ({ t: s.t.add(s.t.slice(0)) }), {
      times: ints(cx, [2, 1]),
    });
    expect(await listsOf(cx, [p, t])).toEqual([
      [3, 0, 0, 4],
      [4, 2],
    ]);
    const early = () => cx.loop({ t: 1 }, (s) => ({ t: s.t.slice(0) }), { times: 2 });
    expect(early).toThrow(/t is int32 \[\]/);
  });

  test('may index an empty table in rounds that never run', async () => {
    const cx = get();
    const sums = (times) =>
      cx.loop({ sum: 0 }, (s, i) => ({ sum: s.sum.add(cx.zeros([0]).take(i)) }), { times }).sum;
    expect(await listsOf(cx, [sums(0), sums(ints(cx, [0, 0]))])).toEqual([[0], [0, 0]]);
    expect(await codeOf(() => sums(ints(cx, [0, 1])).read())).toBe('index');
  });

  test('stays in one kernel through a product with a small matrix', async () => {
    const cx = get();
    const rows = range(50).map((row) => range(8).map((col) => row + col));
    const shift = range(8).map((from) => range(8).map((to) => Number(to === (from + 1) % 8)));
    const { h } = cx.loop({ h: cx.tensor(rows) }, (s) => ({ h: s.h.matmul(shift) }), { times: 3 });
    expect(kernelsOf(h)).toEqual(['loop']);
    expect(await listOf(h)).toEqual(rows.flatMap((row) => row.map((_, col) => row[(col + 5) % 8])));
  });

  test('settles although no round runs', async () => {
    const cx = get();
    const { v } = cx.loop({ v: 7 }, (s) => ({ v: s.v.add(cx.tensor([1, 2])) }), { times: 0 });
    expect([typeOf(v), await listOf(v)]).toEqual(['float32[2]', [7, 7]]);
  });

  test('is widened from a narrow dtype, and does not wrap', async () => {
    const cx = get();
    const start = cx.tensor(Uint8Array.of(200, 255));
    const { v } = cx.loop({ v: start }, (s) => ({ v: s.v.add(100) }), { times: 2 });
    expect([typeOf(v), await listOf(v)]).toEqual(['int32[2]', [400, 455]]);
  });

  test('may be given a number by the step', async () => {
    const cx = get();
    const { a, b } = cx.loop({ a: ints(cx, [1, 2]), b: 0 }, (s) => ({ a: 0.5, b: s.b.add(s.a) }), {
      times: 3,
    });
    expect(await listsOf(cx, [a, b])).toEqual([
      [0.5, 0.5],
      [2, 3],
    ]);
  });

  test.runIf(backend === 'cpu').each([
    ['in a kernel', (v) => v, (list) => list],
    ['when replayed', (v) => v.flip(), (list) => list.toReversed()],
  ])('keeps every digit of 0.1 in float64, %s', async (_, move, moveList) => {
    const cx = get();
    const values = range(20).map((i) => i / 7);
    const x = cx.tensor(Float64Array.from(values));
    const { v, set } = cx.loop(
      { v: 0.1, set: x },
      (s) => ({ v: move(s.v.mul(0.1).add(x)), set: 0.1 }),
      { times: 3 },
    );
    const step = (list) => moveList(list.map((each, i) => each * 0.1 + values[i]));
    const tenths = values.map(() => 0.1);
    expect(await listsOf(cx, [v, set])).toEqual([after(3, tenths, step), tenths]);

    const { y } = cx.accumulate({ y: 0.1 }, (s, { x }) => ({ y: s.y.mul(0.1).add(x) }), {
      over: { x },
    });
    let last = 0.1;
    expect(await listOf(y)).toEqual(values.map((each) => (last = last * 0.1 + each)));
  });
});

onEachBackend("a loop's results", (get) => {
  const fibonacci = (cx, a, b, times = 5) =>
    cx.loop({ a, b }, (s) => ({ a: s.b, b: s.a.add(s.b) }), { times });
  const [first, second] = [range(37), range(37).map((i) => 100 - i)];
  const combined = (m, n) => first.map((a, i) => m * a + n * second[i]);

  test('fuse with their readers, and share one run', async () => {
    const cx = get();
    const { a, b } = fibonacci(cx, ints(cx, first).add(0), ints(cx, second));
    const { dispatches } = cx.stats();
    expect(await listsOf(cx, [a.mul(2), b.sub(a)])).toEqual([combined(6, 10), combined(2, 3)]);
    expect(cx.stats().dispatches - dispatches).toBe(1);
  });

  test('share one run between readers that are not elementwise', async () => {
    const cx = get();
    const { a, b } = fibonacci(cx, ints(cx, first), ints(cx, second));
    const result = a.flip().add(b.max());
    expect(kernelsOf(result).filter((name) => name === 'loop')).toEqual(['loop']);
    const most = Math.max(...combined(5, 8));
    expect(await listOf(result)).toEqual(
      combined(3, 5)
        .reverse()
        .map((each) => each + most),
    );
  });

  test('may be assigned to the tensors that they began as, crosswise and again', async () => {
    const cx = get();
    const [x, y] = [ints(cx, first), ints(cx, second)];
    const { a, b } = fibonacci(cx, x, y, 2);
    for (let pass = 0; pass < 2; pass++)
      cx.assign([
        [x, b],
        [y, a],
      ]);
    expect(await listsOf(cx, [x, y])).toEqual([combined(3, 4), combined(2, 3)]);
  });

  test('may be assigned to a table that the step gathers from', async () => {
    const cx = get();
    const links = range(5000).map((i) => (i * 37 + 11) % 5000);
    const next = ints(cx, links);
    next.assign(cx.loop({ at: next }, (s) => ({ at: next.take(s.at) }), { times: 3 }).at);
    expect(await listOf(next)).toEqual(links.map((at) => after(3, at, (each) => links[each])));
  });

  test.each([3, 4])('may be assigned in place after %i replayed rounds', async (times) => {
    const cx = get();
    const x = ints(cx, first);
    x.assign(cx.loop({ v: x }, (s) => ({ v: rolled(cx, s.v).add(x) }), { times }).v);
    const step = (list) => rolledList(list).map((each, i) => each + first[i]);
    expect(await listOf(x)).toEqual(after(times, first, step));
  });

  test('of an accumulate may be assigned to the array that it runs over, flipped', async () => {
    const cx = get();
    const x = ints(cx, first);
    x.assign(cx.accumulate({ y: 0 }, (s, { x }) => ({ y: s.y.add(x) }), { over: { x } }).y.flip());
    expect(await listOf(x)).toEqual(first.map((i) => (i * (i + 1)) / 2).reverse());
  });

  test('come from the same kernels for a new times or a new size', async () => {
    const cx = get();
    const run = async (size, times) => {
      const x = ints(cx, range(size));
      const { v } = cx.loop({ v: x }, (s, i) => ({ v: s.v.add(i) }), { times });
      const { w } = cx.loop({ w: x }, (s) => ({ w: s.w.flip().add(1) }), { times });
      const { y } = cx.accumulate({ y: 0 }, (s, { x }) => ({ y: s.y.add(x) }), { over: { x } });
      expect(await listOf(v)).toEqual(range(size).map((i) => i + (times * (times - 1)) / 2));
      expect(await listOf(w)).toEqual(range(size).map((i) => size - 1 - i + times));
      expect(await listOf(y)).toEqual(range(size).map((i) => (i * (i + 1)) / 2));
    };
    await run(100, 5);
    const { compiles } = cx.stats();
    await run(100, 23);
    await run(172, 7);
    expect(cx.stats().compiles).toBe(compiles);
  });

  test('say in explain() how each loop runs, and why', () => {
    const cx = get();
    const [x, m] = [cx.zeros([40]), cx.zeros([40, 40])];
    const loopsOf = (step, options = {}) =>
      cx.loop({ v: x }, (s) => ({ v: step(s.v) }), { times: 4, ...options }).v.explain().loops;
    const only = (pattern) => [expect.stringMatching(pattern)];
    expect(loopsOf((v) => v.add(1))).toEqual(only(/^loop: inside one kernel[^.]*$/));
    expect(loopsOf((v) => v.flip())).toEqual(only(/replayed.*mixes the elements.*\[40\]/));
    expect(loopsOf((v) => m.matmul(m.add(v)).slice(0))).toEqual(only(/replayed.*a matrix product/));
    expect(loopsOf((v) => v.sub(v.sum()))).toEqual(
      only(/replayed.*reduction or a product over 40/),
    );
    const open = { times: 1e9, while: (s) => s.v.lt(3) };
    expect(loopsOf((v) => v.add(1), open)).toEqual(only(/one kernel.*again in slices/));
    expect(x.add(1).explain().loops).toBeUndefined();

    const over = { over: { m } };
    const report = (step) => cx.accumulate({ v: x }, (s, o) => ({ v: step(s.v).add(o.m) }), over);
    expect(`${report((v) => v).v.explain()}`).toContain('\naccumulate: inside one kernel');
    expect(report((v) => v.flip()).v.explain().loops).toEqual(only(/one plan replayed/));
  });
});

onEach({
  cpu: async () => ({ backend: 'cpu', threads: 2 }),
  'gpu, default limits': async () => ({ backend: 'gpu', device: await plainDevice() }),
})('a loop with more arrays than a kernel can bind', (get) => {
  const lists = range(12).map((k) => range(21).map((i) => (i * (k + 2)) % 13));
  const recordOf = (values) => Object.fromEntries(values.map((value, k) => [`s${k}`, value]));
  const arraysOn = (cx) =>
    lists.map((list, k) => cx.tensor(list, undefined, ['int32', 'float32', 'uint8'][k % 3]));

  test('reads and writes them all', async () => {
    const cx = get();
    const [states, tables] = [arraysOn(cx), arraysOn(cx)];
    const results = cx.loop(
      recordOf(states),
      (s) => recordOf(tables.map((table, k) => s[`s${(k + 3) % 12}`].add(table))),
      { times: 3 },
    );
    const step = (now) => lists.map((list, k) => list.map((x, i) => x + now[(k + 3) % 12][i]));
    expect(await listsOf(cx, Object.values(results))).toEqual(after(3, lists, step));
    cx.assign(states.map((state, k) => [state, results[`s${k}`]]));
    expect(await listsOf(cx, states)).toEqual(after(3, lists, step));
  });

  test('accumulates over them all', async () => {
    const cx = get();
    const results = cx.accumulate(
      recordOf(lists.map(() => 0)),
      (s, slices) => recordOf(lists.map((_, k) => s[`s${k}`].add(slices[`s${k}`]))),
      { over: recordOf(arraysOn(cx)) },
    );
    const sums = lists.map((list) =>
      list.map((_, i) => list.slice(0, i + 1).reduce((a, b) => a + b)),
    );
    expect(await listsOf(cx, Object.values(results))).toEqual(sums);
  });
});
