import { inspect } from 'node:util';
import { expect, test } from 'vitest';
import { codeOf, onEachBackend } from '../support/contexts.js';

onEachBackend('an expression', (get) => {
  test('has ndim and size, and size is null where a length depends on data', () => {
    const cx = get();
    const x = cx.zeros([2, 3]);
    const kept = x.compact([true, false]);
    const arrays = [x, x.sum(), x.slice(':0'), kept, kept.slice(':, :0')];
    expect(arrays.map(({ ndim }) => ndim)).toEqual([2, 0, 2, 2, 2]);
    expect(arrays.map(({ size }) => size)).toEqual([6, 1, 0, null, 0]);
  });

  test('whose length depends on data can be an item of a list', async () => {
    const cx = get();
    const x = cx.tensor([1, 5, 2, 8]);
    const kept = x.compact(x.gt(2));
    const [one, two] = [cx.zeros([1, 2]), cx.zeros([2, 1, 2])];
    one.assign([kept]);
    cx.assign([[two, [[kept], [[0, 1]]]]]);
    const lists = ['[kept]', '[kept, 1]', '[kept, 1j]'].map((text) => cx.formula(text, { kept }));
    expect((await cx.read([one, two, ...lists])).map((values) => [...values])).toEqual([
      [5, 8],
      [5, 8, 0, 1],
      [5, 8],
      [5, 8, 1, 1],
      [5, 0, 8, 0, 0, 1, 0, 1],
    ]);
  });

  test('gives nested plain arrays', async () => {
    const cx = get();
    const x = cx.tensor(Int16Array.of(1, -2, 3, -4, 5, -6), [2, 3]);
    // prettier-ignore
    const cases = [
      [x, [[1, -2, 3], [-4, 5, -6]]],
      [x.T.reshape([3, 1, 2]), [[[1, -4]], [[-2, 5]], [[3, -6]]]],
      [x.sum(), -3],
      [x.slice(0).gt(0), [true, false, true]],
      [x.any(), true],
      [x.compact(x.gt(0)), [1, 3, 5]],
      [x.compact([false, false]), []],
      [x.slice(':, :0'), [[], []]],
      [cx.tensor([NaN, -0, Infinity]), [NaN, -0, Infinity]],
    ];
    for (const [expr, nested] of cases) expect(await expr.toArray()).toStrictEqual(nested);
  });

  test('refuses to give more plain arrays than the heap holds, before any work', async () => {
    const cx = get();
    const { dispatches } = cx.stats();
    for (const shape of [[2 ** 26], [2 ** 23, 1], [2 ** 30, 0]]) {
      expect(await codeOf(() => cx.tensor(1).broadcastTo(shape).toArray())).toBe('limit');
    }
    expect(cx.stats().dispatches).toBe(dispatches);
    const signal = AbortSignal.abort(new Error('enough'));
    await expect(cx.arange(3).toArray({ signal })).rejects.toThrow('enough');
  });

  test('throws when it is used as a number, and names the method to use', async () => {
    const x = get().tensor([1, 2]);
    const uses = [
      () => x * 2,
      () => x.sum() > 0,
      () => -x,
      () => 1 / x,
      () => x & 1,
      () => Math.sqrt(x),
    ];
    for (const use of uses) {
      expect(use).toThrow(/not a number.*x\.mul\(2\).*x\.gt\(0\).*x\.item\(\)/);
      expect(await codeOf(use)).toBe('dtype');
    }
  });

  test('is still text where text is wanted', () => {
    const x = get().tensor([1, 2]);
    expect([`${x}`, '' + x, String(x), [x].join(), inspect(x)]).toEqual(
      Array(5).fill('Tensor float32 [2]'),
    );
    expect(`${x.compact(x.gt(1))}`).toBe('Expr float32 [null]');
  });

  test('gives its shape to any call, unless a length in it is unknown', async () => {
    const cx = get();
    const x = cx.tensor([1, 2]);
    const calls = [
      (shape) => cx.zeros(shape),
      (shape) => cx.tensor([3, 4], shape),
      (shape) => cx.uniform(shape, { seed: 1 }),
      (shape) => x.reshape(shape),
      (shape) => x.broadcastTo(shape),
    ];
    for (const call of calls) {
      expect(call(x.mul(2).shape).shape).toEqual([2]);
      const unknown = () => call(x.compact(x.gt(1)).shape);
      expect(unknown).toThrow(/has a null.*compute\(\)/);
      expect(await codeOf(unknown)).toBe('shape');
    }
  });

  test('refuses lists of a length that its types now let through', async () => {
    const cx = get();
    const x = cx.tensor([1, 2, 3, 4]);
    const calls = [
      () => x.slice([0, 1, 2, 3]),
      () => x.histogram({ range: [0, 1, 2] }),
      () => x.histogram2d(x, { range: [[0, 1]] }),
      () => x.histogram2d(x, { bins: [[0, 1]] }),
      () => cx.assign([[x]]),
      () => cx.assign([[x.add(1), x]]),
      () => cx.csr({ shape: [1], indptr: [0, 0], indices: [], data: [] }),
    ];
    for (const call of calls) expect(await codeOf(call), String(call)).toBe('shape');
  });
});
