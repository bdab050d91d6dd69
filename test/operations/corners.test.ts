// Corners that random programs do not reach.
import { expect, test } from 'vitest';
import { codeOf, onEachBackend } from '../support/contexts.js';

const list = async (expr) => [...(await expr.read())];
const count = (length) => Array.from({ length }, (_, i) => i);

onEachBackend('corners', (get) => {
  test('an assignment stays right when another of its kernel is sent through scratch', async () => {
    const cx = get();
    const [a, b] = [cx.tensor(count(32), [16, 2]), cx.tensor(count(32), [2, 16])];
    cx.assign([
      [a.T, a.T.flip({ axis: 1 })],
      [b, b.flip({ axis: 0 })],
    ]);
    expect(await list(a)).toEqual(count(32).map((i) => 30 - i + 2 * (i % 2)));
    expect(await list(b)).toEqual(count(32).map((i) => (i + 16) % 32));
  });

  test('large whole numbers meet integers exactly, in a list and in a search', async () => {
    const big = get().tensor(Uint32Array.of(4e9, 4e9 + 1, 4e9 + 2));
    expect(await list(big.eq([4e9 + 1, 4e9 + 1, 4e9]))).toEqual([0, 1, 0]);
    expect(await big.searchsorted(4e9 + 2).item()).toBe(2);
    expect(await list(big.isclose(4e9 + 2, { rtol: 0, atol: 0 }))).toEqual([0, 0, 1]);
  });

  test('an expression of unknown length does not see later changes to an operand array', async () => {
    const x = get().tensor([10, 20, 30]);
    const index = Int32Array.of(0);
    const first = x.compact(x.gt(0)).take(index);
    index[0] = 2;
    expect(await first.item()).toBe(10);
  });

  test('a choice between numbers keeps their precision after a compaction', async () => {
    const x = get().tensor(Uint32Array.of(0, 5));
    const kept = x.compact(x.lt(1));
    expect(await list(kept.add(kept.eq(0).where(4e9 + 1, 0)))).toEqual([4e9 + 1]);
  });

  test('a long chain of choices between numbers is built in linear time', async () => {
    const x = get().tensor(Int32Array.of(0, 7, 399, 400));
    let [chain, doubled] = [-1, 3];
    for (let i = 0; i < 400; i++) chain = x.eq(i).where(i, chain);
    for (let i = 0; i < 60; i++) doubled = x.gt(i).where(doubled, doubled);
    expect(await list(chain)).toEqual([0, 7, 399, -1]);
    expect(await list(doubled)).toEqual([3, 3, 3, 3]);
  });

  test('several failures between two waits are reported once', async () => {
    const cx = get();
    const [x, y] = [cx.tensor([1, 2, 3]), cx.zeros([3])];
    y.assign(x.take([0, 1, 7]));
    y.assign(x.compact(x.gt(0)));
    y.assign(x.take([0, 1, 8]));
    await expect(cx.finish()).rejects.toThrow('index 7');
    expect(await list(y)).toEqual([1, 2, 3]);
  });

  test('arguments of the wrong kind are refused by name', async () => {
    const x = get().tensor([1]);
    for (const call of [
      () => x.read(null),
      () => x.map(5),
      () => x.read({ signal: new AbortController() }),
    ]) {
      expect(await codeOf(call)).toBe('shape');
    }
  });

  test('lookup is exact on both sides of the limit of its float shortcut', async () => {
    const cx = get();
    const values = [2 ** 21, 2 ** 24, 1000, 0].flatMap((centre) =>
      count(600).flatMap((i) => [centre + (i - 300) / 4, -centre - (i - 300) / 4]),
    );
    const data = Float32Array.from(values);
    for (const length of [1, 3, 49, 100, 1_048_573, 2 ** 21]) {
      const expected = Array.from(data, (x) => ((Math.trunc(x) % length) + length) % length);
      expect(await list(cx.arange(length).lookup(cx.tensor(data)))).toEqual(expected);
    }
  });
});
