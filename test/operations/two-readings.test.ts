// Text that NumPy reads one way, and the grammar or the dtypes of a formula another.
import { expect, test } from 'vitest';
import { onEachBackend } from '../support/contexts.js';

function formula(cx, text, more = {}) {
  const integers = (...values) => cx.tensor(Int32Array.from(values));
  return cx.formula(text, {
    flags: integers(4, 5, 2),
    keep: integers(1, 0, 1),
    bit: 4,
    list: [3, -1, 4, 2],
    typed: Float32Array.of(3, -1, 4, 2),
    ones: [1, 0, 1],
    bytes: cx.tensor(Uint8Array.of(0, 3, 200)),
    x: cx.tensor([3, -1, 4, 2]),
    T: cx.tensor([10, 20, 30, 40]),
    m: cx.tensor([0, 7, 8, 0], [2, 2]),
    rows: cx.tensor([10, 20, 30, 1, 2, 9], [2, 3]),
    ...more,
  });
}

async function errorOf(cx, text) {
  const read = async () => formula(cx, text).read();
  return read().then(
    (values) => expect.unreachable(`${text} gave ${values}`),
    (error) => error,
  );
}

onEachBackend('text with two readings', (get) => {
  test.each([
    ['flags & 4 == 4', '(flags & 4) == 4', 'flags & (4 == 4)'],
    ['flags&bit!=0', '(flags&bit) !=0', 'flags& (bit!=0)'],
    ['flags | 1 == 5', '(flags | 1) == 5', 'flags | (1 == 5)'],
    ['flags ^ 4 > 0', '(flags ^ 4) > 0', 'flags ^ (4 > 0)'],
    ['4 & flags == 4', '(4 & flags) == 4', '4 & (flags == 4)'],
    ['0 == flags & 1', '0 == (flags & 1)', '(0 == flags) & 1'],
    ['flags == 4 | 1', 'flags == (4 | 1)', '(flags == 4) | 1'],
    ['keep == flags == 1', 'keep == flags & flags == 1', '(keep == flags) == 1'],
  ])('%s is an error that offers %s and %s', async (text, numpy, ours) => {
    const { code, message } = await errorOf(get(), text);
    expect([code, message]).toEqual(['formula', expect.stringContaining(`${numpy}, or ${ours}.`)]);
    for (const spelling of [numpy, ours])
      expect(await formula(get(), spelling).read()).toHaveLength(3);
  });

  test.each([
    ['flags & flags + 2 > 0', 'formula', '(a & b) == c'],
    ['keep == 1 & flags', 'formula', '(a & b) == c'],
    ['flags[flags > 2] & flags[flags > 2] > 4', 'formula', '(a & b) == c'],
    ['x[(x > 0) * (x < 4)]', 'dtype', '&'],
    ['x[(x < 0) + (x > 3)]', 'dtype', '| for +'],
    ['x[(x > 0) * (T > 0) * ~isnan(T) | (T > 30)]', 'dtype', '&'],
    ['(x + T)[(x + T > 0) * (T < 40)]', 'dtype', '&'],
    ['x[x > 0][(x[x > 0] > 2) * (x[x > 0] < 4)]', 'dtype', '&'],
    ['m[(m > 0) * (m < 8)]', 'dtype', '&'],
    ['m[(m[:, 0] > 0) * (m[:, 1] < 4)]', 'dtype', '&'],
    ['m[:, (m[0] > 0) * (m[1] < 4)]', 'dtype', '&'],
    ['list[(list > 0) * (list < 4)]', 'dtype', '&'],
    ['typed[(abs(typed) > 2) * (T > 0)]', 'dtype', '&'],
    ['list[~((list > 0) * (list < 4))]', 'dtype', '&'],
    ['x[~((x > 0) * (x < 4))]', 'dtype', '&'],
    ['m[1:][(m[1:, 0] > 0) * (m[1:, 1] < 4)]', 'dtype', '&'],
    ['m.T[((m > 0) * (m < 8)).T]', 'dtype', '&'],
    ['(bytes * 2.0)[(bytes * 2.0 > 4) * (bytes * 2.0 < 9)]', 'dtype', '&'],
    ['(flags * 2.0)[(flags * 2.0 > 4) * (flags * 2.0 < 9)]', 'dtype', '&'],
    ['flags[flags & 1 != 0]', 'dtype', '(a & b) == c'],
    ['x[:3][keep & flags > 2]', 'dtype', '(a & b) == c'],
    ['m[(0, 1)]', 'formula', 'x[[i, j]]'],
    ['rows[nonzero(m)]', 'formula', 'take(x, nonzero(m), axis=0)'],
    ['atan2(y=1, x=0)', 'formula', 'atan2(y, x)'],
  ])('%s is a %s error that names %s', async (text, code, advice) => {
    expect(await errorOf(get(), text)).toMatchObject({
      code,
      message: expect.stringContaining(advice),
    });
  });

  test.each([
    ['x > 0 & x < 3', [false, false, false, true]],
    ['(flags & 4) == 4', [true, true, false]],
    ['flags & 1 == 1', [0, 1, 0]],
    ['~(flags & 1 == 1)', [1, 0, 1]],
    ['~((x > 0) + (x > 2))', [0, 1, 0, 0]],
    ['T[flags & 1 != 0]', [10, 20, 10]],
    ['ones & flags > 2', [1, 0, 0]],
    ['list[(T > list[0] * 5) + (T > 30)]', [3, -1, -1, 4]],
    ['T[(10 * x > mean(T)) + (10 * x > min(T))]', [30, 10, 30, 20]],
    ['keep & flags > 2', [1, 0, 0]],
    ['flags > 2 & keep & flags < 5', [1, 0, 0]],
    ['flags & x[:3] > 0', [0, 0, 0]],
    ['flags > 2 ^ 1', [0, 0, 1]],
    ['x > 0 == x > 2', [true, true, true, false]],
    ['T[(x > 0) + (x > 3)]', [20, 10, 30, 20]],
    ['T[(x > 0) * (x < 4)]', [20, 10, 10, 20]],
    ['T[(10 * x > T[0]) + (10 * x > T[2])]', [20, 10, 30, 20]],
    ['rows[0][(rows[1] > 1) + (rows[1] > 5)]', [10, 20, 30]],
    ['sort(x)[(x > 0) + (x > 3)]', [2, -1, 3, 2]],
    ['x[int32((x > 0) * (x < 4))]', [-1, 3, 3, -1]],
    ['x[int32(x > 0) + int32(x > 3)]', [-1, 3, 4, -1]],
    ['m[nonzero(m)]', [7, 8]],
    ['m.T[nonzero(m > 7)]', [7]],
    ['m[nonzero(m > 8)]', []],
    ['stack([m, -m], axis=2)[nonzero(m)][:, 1]', [-7, -8]],
    ['rows[rows[:, 0] < 5][nonzero(rows[rows[:, 0] < 5] > 1)]', [2, 9]],
    ['x[nonzero(x > 2)]', [3, 4]],
    ['T[nonzero(m)][0]', [10, 20]],
    ['T[(0, 2)]', [10, 30]],
    ['m[(1, 0), 0]', [8, 0]],
  ])('%s is %j', async (text, expected) => {
    expect(await formula(get(), text).toArray()).toEqual(expected);
  });

  test('an index that methods made is read in the same way', async () => {
    const cx = get();
    const m = cx.tensor([0, 7, 8, 0], [2, 2]);
    expect(await formula(cx, 'm[at]', { m, at: m.nonzero() }).toArray()).toEqual([7, 8]);
    expect(() => formula(cx, 'm[at]', { m, at: m.gt(0).mul(m.lt(8)) })).toThrow('&');
  });
});
