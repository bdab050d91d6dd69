import { createContext } from 'lanework';
import { expect, test, vi } from 'vitest';
import { range } from '../oracle/plain.js';
import { onEachBackend, plainDevice } from '../support/contexts.js';
import { after, howRun, ints, listOf, listsOf, rolled, rolledList } from './loop-support.js';

const values = range(40).map((i) => (i * i) % 11);
const sumOf = (list) => list.reduce((a, b) => a + b, 0);

/** A loop that ends when its first element has been counted up to `end`. */
const untilReached = (cx, end, times) =>
  cx.loop(
    { v: ints(cx, values), n: 0 },
    (s) => ({ v: rolled(cx, s.v).add(1), n: s.n.add(1) }),
    // It fails in just one round, so a loop that missed that round would go on.
    { times, while: (s) => s.v.min().ne(end) },
  );
const reached = (rounds) => [
  after(rounds, values, (list) => rolledList(list).map((each) => each + 1)),
  [rounds],
];

onEachBackend('a replayed loop', (get) => {
  test.each([1, 2, 7])('runs a stencil on a grid %i times', async (times) => {
    const cx = get();
    const [height, width] = [9, 21];
    const cells = range(height * width).map((i) => (i * i) % 19);
    const { g } = cx.loop(
      { g: ints(cx, cells, [height, width]) },
      (s, i) => ({ g: rolled(cx, s.g).add(rolled(cx, s.g.T).T).add(i).mod(101) }),
      { times },
    );
    const right = (at) => at - (at % width) + ((at + 1) % width);
    const step = (list, i) =>
      list.map((_, at) => (list[(at + width) % list.length] + list[right(at)] + i) % 101);
    expect(howRun(g)).toContain('replayed');
    expect(await listOf(g)).toEqual(after(times, cells, step));
  });

  test('runs a product, and sees new values of the tensors that it uses', async () => {
    const cx = get();
    const rows = range(40).map((i) => range(40).map((j) => (i + 2 * j) % 3));
    const m = cx.tensor(rows);
    const { v } = cx.loop({ v: cx.tensor(values) }, (s) => ({ v: m.matmul(s.v).mod(17) }), {
      times: 5,
    });
    const stepWith = (extra) => (list) =>
      rows.map((row) => sumOf(row.map((each, j) => (each + extra) * list[j])) % 17);
    expect(await listOf(v)).toEqual(after(5, values, stepWith(0)));
    m.assign(m.add(1));
    expect(await listOf(v)).toEqual(after(5, values, stepWith(1)));
  });

  test('stops in the very round in which a scalar condition fails', async () => {
    const cx = get();
    for (const end of [0, 1, 15, 16, 17, 33, 70]) {
      const { v, n } = untilReached(cx, end, 50);
      expect(await listsOf(cx, [v, n])).toEqual(reached(Math.min(end, 50)));
    }
  });

  test('keeps the state of a finished element for its neighbours to read', async () => {
    const cx = get();
    const counts = range(40).map((i) => i % 6);
    const { v } = cx.loop({ v: ints(cx, values) }, (s) => ({ v: rolled(cx, s.v).add(s.v) }), {
      times: ints(cx, counts),
    });
    const step = (list, round) =>
      list.map((each, i) => (round < counts[i] ? each + list[(i + 1) % 40] : each));
    expect(await listOf(v)).toEqual(after(5, values, step));
  });

  test('compacts in its step, to a new length in each round', async () => {
    const cx = get();
    const { v } = cx.loop(
      { v: ints(cx, values) },
      (s) => ({ v: s.v.add(s.v.compact(s.v.gt(4)).slice(-1)).mod(13) }),
      { times: 4 },
    );
    const step = (list) => list.map((each) => (each + list.findLast((x) => x > 4)) % 13);
    expect(await listOf(v)).toEqual(after(4, values, step));
  });

  test.each([
    ['a compaction', (_, v) => v.compact(v.ge(0)).min()],
    [
      'a replayed loop',
      (cx, v) => cx.loop({ v }, (s) => ({ v: s.v.flip() }), { times: 3 }).v.min(),
    ],
  ])('may have %s in its condition', async (_, least) => {
    const cx = get();
    const { v } = cx.loop({ v: ints(cx, values) }, (s) => ({ v: s.v.add(1) }), {
      times: 9,
      while: (s) => least(cx, s.v).lt(3),
    });
    expect(await listOf(v)).toEqual(values.map((each) => each + 3));
  });

  test('counts its rounds when its step is evaluated in stages and does not use i', async () => {
    const cx = get();
    const step = (s) => ({ v: s.v.add(s.v.compact(s.v.ge(0)).min().mul(0)).add(1) });
    const state = { v: ints(cx, [1, 2, 3]) };
    const { v } = cx.loop(state, step, { times: cx.tensor(Uint8Array.of(2, 0, 3)) });
    const all = cx.accumulate(state, step, { over: { x: cx.zeros([2]) } }).v;
    expect(await listsOf(cx, [v, all])).toEqual([
      [3, 2, 6],
      [2, 3, 4, 3, 4, 5],
    ]);
  });

  test.each([0, 1].flatMap((axis) => [false, true].map((reverse) => [axis, reverse])))(
    'accumulates along axis %i, with reverse %s',
    async (axis, reverse) => {
      const cx = get();
      const rows = range(5).map((row) => values.map((each) => each + row));
      const x = ints(cx, rows.flat(), [5, 40]);
      const { y, total } = cx.accumulate(
        { y: ints(cx, values), total: 0 },
        (s, { x }, i) => ({ y: rolled(cx, s.y).add(x.mul(i)), total: s.total.add(s.y.sum()) }),
        { over: { x: axis ? x.T : x }, axis, reverse },
      );
      const [ys, totals] = [[], []];
      after(5, [values, 0], ([list, sum], i) => {
        const at = reverse ? 4 - i : i;
        ys[at] = rolledList(list).map((each, j) => each + rows[at][j] * i);
        return [ys[at], (totals[at] = sum + sumOf(list))];
      });
      expect(howRun(y)).toContain('replayed');
      expect(await listsOf(cx, [axis ? y.T : y, total])).toEqual([ys.flat(), totals]);
    },
  );
});

test('the GPU tests a scalar condition itself, with few read-backs', async () => {
  const device = await plainDevice();
  const [maps, create] = [[], device.createBuffer.bind(device)];
  const value = (descriptor) => {
    const buffer = create(descriptor);
    const mapAsync = vi.fn(buffer.mapAsync.bind(buffer));
    maps.push(mapAsync.mock.calls);
    return Object.defineProperty(buffer, 'mapAsync', { value: mapAsync });
  };
  Object.defineProperty(device, 'createBuffer', { value });
  const cx = await createContext({ backend: 'gpu', device });
  try {
    const { v, n } = untilReached(cx, 300, 100_000);
    const before = maps.flat().length;
    expect(await listsOf(cx, [v, n])).toEqual(reached(300));
    expect(maps.flat().length - before).toBeGreaterThan(0);
    expect(maps.flat().length - before).toBeLessThan(30);
  } finally {
    await cx.dispose();
    device.destroy();
  }
});
