import type { Expr, Operand } from 'lanework';
import { describe, expect, test } from 'vitest';
import { range } from '../oracle/plain.js';
import { codeOf, onEachBackend } from '../support/contexts.js';
import { howRun, ints, listOf } from './loop-support.js';

const counts = range(40).map((i) => i % 5);
const triangle = (n) => (n * (n + 1)) / 2;

/** Each gives zeros from the state. All but the first mix its elements. */
const lowerings: [string, (v: Expr) => Operand][] = [
  ['inside one kernel', () => 0],
  ['replayed', (v) => v.flip().mul(0)],
];

onEachBackend('faults in a loop', (get) => {
  describe.each(lowerings)('%s', (lowering, zeros) => {
    /** Element k adds the last `counts[k]` of 4, 3, 2, 1. One more round reads past the end. */
    const sums = (cx, v, options, read = (table, at) => table.take(at)) => {
      const [table, start] = [ints(cx, [4, 3, 2, 1]), ints(cx, counts).neg().add(4)];
      const step = (s, i) => ({ v: s.v.add(read(table, start.add(i))).add(zeros(s.v)) });
      return cx.loop({ v }, step, options).v;
    };
    const blank = (cx) => cx.zeros([40], 'int32');

    test.each([
      ['times', (ends) => ({ times: ends })],
      ['while', (ends) => ({ times: 30, while: (_, i) => i.ne(ends) })],
    ])('are raised by running elements, and not by those that %s has ended', async (_, until) => {
      const cx = get();
      const result = sums(cx, blank(cx), until(ints(cx, counts)));
      expect(howRun(result)).toContain(lowering);
      expect(await listOf(result)).toEqual(counts.map(triangle));
      const oneMore = ints(cx, counts.with(17, counts[17] + 1));
      expect(await codeOf(() => sums(cx, blank(cx), until(oneMore)).read())).toBe('index');
    });

    test('are not raised by the inner loop of a finished element', async () => {
      const cx = get();
      const read = (table, at) => cx.loop({ t: 0 }, () => ({ t: table.take(at) }), { times: 2 }).t;
      const run = (extra) => sums(cx, blank(cx), { times: ints(cx, counts).add(extra) }, read);
      expect(await listOf(run(0))).toEqual(counts.map(triangle));
      expect(await codeOf(() => run(1).read())).toBe('index');
    });

    test('are not raised by the condition after the last round', async () => {
      const cx = get();
      const table = ints(cx, [1, 1, 1]);
      const run = (times) =>
        cx.loop({ v: blank(cx) }, (s) => ({ v: s.v.add(1).add(zeros(s.v)) }), {
          times,
          while: (_, i) => table.take(i),
        }).v;
      expect(await listOf(run(3))).toEqual(counts.map(() => 3));
      expect(await codeOf(() => run(4).read())).toBe('index');
    });

    test('are not raised after a scalar condition has failed', async () => {
      const cx = get();
      const table = ints(cx, [1, 2, 3]);
      const step = (s, i) => ({ v: s.v.add(table.take(i)).add(zeros(s.v)) });
      const { v } = cx.loop({ v: blank(cx) }, step, { times: 99, while: (_, i) => i.lt(3) });
      expect(await listOf(v)).toEqual(counts.map(() => 6));
    });

    test('leave every target as it was', async () => {
      const cx = get();
      const [x, y] = [ints(cx, counts), ints(cx, counts)];
      const result = sums(cx, x, { times: 2 });
      const assign = () =>
        cx.assign([
          [y, y.add(1)],
          [x, result],
        ]);
      expect(await codeOf(() => (assign(), cx.finish()))).toBe('index');
      expect([await listOf(x), await listOf(y)]).toEqual([counts, counts]);
    });

    test('include a negative times for one element', async () => {
      const cx = get();
      const reading = sums(cx, blank(cx), { times: ints(cx, counts.with(33, -2)) }).read();
      await expect(reading).rejects.toMatchObject({
        code: 'shape',
        message: expect.stringMatching(/times.*-2/),
      });
    });
  });

  test('are not raised by a finished element in an inner accumulate', async () => {
    const cx = get();
    const [table, start] = [ints(cx, [4, 3, 2, 1]), ints(cx, counts).neg().add(4)];
    const over = { x: ints(cx, [1, 1]) };
    const step = (state, i) => ({
      v: cx
        .accumulate(state, (s, { x }) => ({ v: s.v.add(table.take(start.add(i).mul(x))) }), {
          over,
        })
        .v.slice(-1),
    });
    const run = (ends) =>
      cx.loop({ v: cx.zeros([40], 'int32') }, step, { times: ints(cx, ends) }).v;
    expect(await listOf(run(counts))).toEqual(counts.map((count) => 2 * triangle(count)));
    expect(await codeOf(() => run(counts.with(17, 3)).read())).toBe('index');
  });
});

onEachBackend('a bad loop', (get) => {
  const same = (s) => s;
  const expectRefused = (action, code, pattern) =>
    expect((async () => action())()).rejects.toMatchObject({
      name: 'LaneworkError',
      code,
      message: expect.stringMatching(pattern),
    });

  test.each([
    ['no options', () => undefined, 'shape', /times is required/],
    ['no times', () => ({ while: () => true }), 'shape', /times is required/],
    ['a negative times', () => ({ times: -1 }), 'shape', /times.*-1/],
    ['a fractional times', () => ({ times: 2.5 }), 'shape', /times.*2\.5/],
    ['a times of NaN', () => ({ times: NaN }), 'shape', /times.*NaN/],
    ['an endless times', () => ({ times: Infinity }), 'shape', /times.*Infinity/],
    ['too large a times', () => ({ times: 2 ** 31 }), 'limit', /times is 2147483648/],
    ['a times of floats', (cx) => ({ times: cx.tensor([2]) }), 'dtype', /times.*float32/],
    ['a times of text', () => ({ times: '3' }), 'dtype', /times/],
    ['a times of another shape', (cx) => ({ times: ints(cx, [1, 2]) }), 'shape', /speed.*times/],
    ['a while that is no function', () => ({ times: 1, while: true }), 'shape', /while must/],
    ['a while that gives nothing', () => ({ times: 1, while: () => {} }), 'dtype', /while/],
    [
      'a while of another shape',
      (cx) => ({ times: 1, while: () => cx.zeros([2], 'bool') }),
      'shape',
      /speed.*while/,
    ],
    ['an unknown option', () => ({ times: 1, until: same }), 'shape', /until/],
  ])('with %s is refused', (_, options, code, pattern) => {
    const cx = get();
    return expectRefused(() => cx.loop({ speed: cx.zeros([3]) }, same, options(cx)), code, pattern);
  });

  test.each([
    ['grows longer', (cx, v) => cx.concat([v, v])],
    ['grows shorter', (_, v) => v.slice([1])],
    ['gains axes', (_, v) => v.slice([], null)],
    ['changes sign', (_, v) => v.astype('uint32')],
    ['is compacted', (_, v) => v.compact(v.gt(1))],
  ])('whose state %s is refused by the name of that state', (_, change) => {
    const cx = get();
    const step = (s) => ({ n: s.n, speed: change(cx, s.speed) });
    const run = () =>
      cx.loop({ n: 0, speed: ints(cx, [1, 2, 3]) }, step, { times: 2 }).speed.read();
    return expectRefused(run, 'shape', /the state speed never settles/);
  });

  test.each([
    ['leaves out a state', ({ a }) => ({ a }), 'shape', /leaves out the state speed/],
    ['adds a state', (s) => ({ ...s, sped: 1 }), 'shape', /sped, which is not a state/],
    ['returns nothing', () => {}, 'shape', /must return \{ a, speed \}.*not a record/],
    ['returns an expression', ({ a }) => a, 'shape', /must return \{ a, speed \}/],
    ['is async', async (s) => s, 'shape', /must return \{ a, speed \}/],
    ['gives no operand', ({ a }) => ({ a, speed: undefined }), 'dtype', /speed/],
    ['is no function', 'a + 1', 'shape', /the step must be a function/],
  ])('whose step %s is refused', async (_, step, code, pattern) => {
    const cx = get();
    const [state, over] = [{ a: 0, speed: 0 }, { x: cx.zeros([3]) }];
    await expectRefused(() => cx.loop(state, step, { times: 1 }), code, pattern);
    await expectRefused(() => cx.accumulate(state, step, { over }), code, pattern);
  });

  test('whose state is no record of operands is refused', async () => {
    const cx = get();
    for (const state of [{}, cx.zeros([3]), [0], undefined])
      await expectRefused(() => cx.loop(state, same, { times: 1 }), 'shape', /state must be a rec/);
    await expectRefused(() => cx.loop({ speed: null }, same, { times: 1 }), 'dtype', /speed/);
  });

  test('whose variable is used outside it is refused by the name of that variable', async () => {
    const cx = get();
    const x = cx.zeros([3]);
    let leaked;
    const step = (s, slices, i) => {
      leaked = { 'state speed': s.speed, 'slice x': slices.x, 'round i': i };
      return s;
    };
    cx.accumulate({ speed: 0 }, step, { over: { x } });
    for (const [name, variable] of Object.entries<Expr>(leaked)) {
      const inAnother = () => cx.loop({ v: x }, (s) => ({ v: s.v.add(variable) }), { times: 2 });
      const uses = [
        () => variable.read(),
        () => x.add(variable).sum().item(),
        () => (x.assign(variable), cx.finish()),
        () => variable.explain(),
        () => inAnother().v.read(),
      ];
      for (const use of uses) await expectRefused(use, 'shape', `the ${name} is a variable`);
    }
  });

  test.each([
    ['no over', () => ({}), /over must be a record/],
    ['an array for over', (x) => ({ over: x }), /over must be a record/],
    ['an empty over', () => ({ over: {} }), /over must be a record/],
    ['a number in over', (x) => ({ over: { x, rate: 2 } }), /over\.rate/],
    ['two lengths in over', (x) => ({ over: { x, y: x.T } }), /over\.x is \[2, 3\].*over\.y/],
    ['an axis that over lacks', (x) => ({ over: { x }, axis: 2 }), /over\.x.*axis 2/],
    ['a fractional axis', (x) => ({ over: { x }, axis: 0.5 }), /axis/],
    ['a reverse that is no flag', (x) => ({ over: { x }, reverse: 'yes' }), /reverse/, 'dtype'],
    ['a times', (x) => ({ over: { x }, times: 2 }), /times/],
  ])('that accumulates with %s is refused', (_, options, pattern, code = 'shape') => {
    const cx = get();
    const run = () => cx.accumulate({ y: 0 }, same, options(cx.zeros([2, 3])));
    return expectRefused(run, code, pattern);
  });

  test('that accumulates over two lengths is refused once they are known', () => {
    const cx = get();
    const all = ints(cx, [1, 2, 3]);
    const over = { x: all.compact(all.gt(1)), z: all };
    const { y } = cx.accumulate({ y: 0 }, (s, { x, z }) => ({ y: s.y.add(x).add(z) }), { over });
    return expectRefused(() => y.read(), 'shape', /over\.x is \[2\] and over\.z is \[3\]/);
  });
});
