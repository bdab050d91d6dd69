import { expect, test, vi } from 'vitest';
import { range } from '../oracle/plain.js';
import { codeOf, onEachBackend } from '../support/contexts.js';
import { after, howRun, ints, listOf, listsOf, rolled } from './loop-support.js';

const seeds = range(5);
/** Every round and its number change the result, so none can be lost or repeated unseen. */
const mixed = (v, i) => v.mul(31).add(i);
const mixedNumber = (v, i) => (Math.imul(v, 31) + i) | 0;

onEachBackend('a long loop', (get) => {
  test.each([32_768, 32_769, 100_003])('runs %i rounds without calling the step', async (times) => {
    const cx = get();
    const step = vi.fn((s, i) => ({ v: mixed(s.v, i) }));
    const { v } = cx.loop({ v: ints(cx, seeds) }, step, { times });
    step.mockClear();
    expect(await listOf(v)).toEqual(seeds.map((seed) => after(times, seed, mixedNumber)));
    expect(howRun(v).includes('slice')).toBe(times > 32_768);
    expect(step).not.toHaveBeenCalled();
  });

  test('starts again in slices when it overruns, and assigns only once', async () => {
    const cx = get();
    const ends = [0, 32_767, 32_768, 65_536, 70_001];
    const [x, last] = [ints(cx, seeds), ints(cx, ends)];
    const step = vi.fn((s, i) => ({ v: mixed(s.v, i) }));
    const goesOn = vi.fn((_, i) => i.ne(last));
    const { v } = cx.loop({ v: x }, step, { times: 2 ** 31 - 1, while: goesOn });
    vi.clearAllMocks();
    let expected = seeds;
    for (let pass = 0; pass < 2; pass++) {
      x.assign(v);
      expected = expected.map((seed, i) => after(ends[i], seed, mixedNumber));
      expect(await listOf(x)).toEqual(expected);
    }
    expect([step.mock.calls, goesOn.mock.calls]).toEqual([[], []]);
  });

  test.each([
    [300, 300, 'numbers'],
    [3, 70_000, 'numbers'],
    [70_000, 3, 'numbers'],
    [3, 70_000, 'tensors'],
  ])('nests %i rounds around %i, given as %s', async (outer, inner, kind) => {
    const cx = get();
    const times = (count) => ({ times: kind === 'numbers' ? count : ints(cx, [count]) });
    const { v } = cx.loop(
      { v: ints(cx, seeds) },
      (state, i) => cx.loop(state, (s, j) => ({ v: mixed(s.v, j.xor(i)) }), times(inner)),
      times(outer),
    );
    const step = (start, i) => after(inner, start, (now, j) => mixedNumber(now, j ^ i));
    expect(await listOf(v)).toEqual(seeds.map((seed) => after(outer, seed, step)));
  });

  test('may be the step of an accumulate, and feed another long loop', async () => {
    const cx = get();
    const counts = [3, 40_000, 0, 70_000];
    const long = (v, times) => cx.loop({ v }, (s, i) => ({ v: mixed(s.v, i) }), { times });
    const { v } = cx.accumulate({ v: 1 }, (s, { count }) => long(s.v, count), {
      over: { count: ints(cx, counts) },
    });
    let last = 1;
    const kept = counts.map((count) => (last = after(count, last, mixedNumber)));
    const again = long(long(v, ints(cx, counts)).v, ints(cx, counts)).v;
    const twice = (start, i) => after(2, start, (now) => after(counts[i], now, mixedNumber));
    expect(await listsOf(cx, [v, again])).toEqual([kept, kept.map(twice)]);
  });

  test('raises a fault from a late slice, and leaves its target as it was', async () => {
    const cx = get();
    const [x, table] = [ints(cx, seeds), ints(cx, [1, 2])];
    const step = (s, i) => ({ v: s.v.add(table.take(i.floorDiv(40_000))) });
    const { v } = cx.loop({ v: x }, step, { times: ints(cx, [1, 80_001, 1, 1, 1]) });
    expect(await codeOf(() => (x.assign(v), cx.finish()))).toBe('index');
    expect(await listOf(x)).toEqual(seeds);
  });
});

// These have contexts of their own, so that no other test's tensors are collected meanwhile.
onEachBackend('a loop of a billion rounds', (get) => {
  test.each([
    ['in slices', (_, v) => v, undefined],
    ['that was first tried in one kernel', (_, v) => v, (s) => s.v.ge(0)],
    ['replayed', rolled, undefined],
    ['replayed under a condition', rolled, (s) => s.v.min().ge(0)],
  ])('%s lets timers fire and can be cancelled', async (_, move, goesOn) => {
    const cx = get();
    const x = ints(cx, range(256));
    const { v } = cx.loop({ v: x }, (s, i) => ({ v: mixed(move(cx, s.v), i).and(1023) }), {
      times: 1e9,
      while: goesOn,
    });
    const { liveBytes, dispatches } = cx.stats();
    const controller = new AbortController();
    let ticks = 0;
    const timer = setInterval(() => {
      const isUnderWay = cx.stats().dispatches > dispatches + 8;
      if (isUnderWay && ++ticks === 3) controller.abort(new Error('enough'));
    }, 1);
    const reading = v.read({ signal: controller.signal }).finally(() => clearInterval(timer));
    await expect(reading).rejects.toThrow('enough');
    expect(await x.sum().item()).toBe(255 * 128);
    expect(cx.stats().liveBytes).toBe(liveBytes);
    x.dispose();
  });
});

onEachBackend('the memory of a loop', (get) => {
  test('is the same for any number of rounds and runs, and is freed after a fault', async () => {
    const cx = get();
    const [x, table] = [ints(cx, range(4096)), ints(cx, range(24))];
    const { liveBytes } = cx.stats();
    const run = (times) => {
      const step = (s, i) => ({
        v: rolled(cx, s.v).add(table.take(i)),
      });
      return cx.loop({ v: x }, step, { times }).v.min().item();
    };
    expect(await run(3)).toBe(3);
    const { peakBytes } = cx.stats();
    expect(await run(24)).toBe(23 * 12);
    for (let pass = 0; pass < 2; pass++) expect(await codeOf(() => run(25))).toBe('index');
    expect(await run(3)).toBe(3);
    expect(cx.stats()).toMatchObject({ liveBytes, peakBytes });
  });
});
