// Graphs that are far deeper or wider than one step can hold.
import { expect, test } from 'vitest';
import { expectData, expectResult, withTensors } from '../oracle/compare.js';
import { oracle } from '../oracle/index.js';
import { fill, plain, range } from '../oracle/plain.js';
import { codeOf, onEachBackend } from '../support/contexts.js';

/** The oracle's way of calling, on a context. */
const callsOn = (cx) =>
  new Proxy(oracle, {
    get:
      (_, name) =>
      (first, ...rest) =>
        Array.isArray(first) ? cx[name](first, ...rest) : first[name](...rest),
  });

const start = plain('int32', [5, 3, 1, 0, 2, 4, 7, 6]);
/** One cycle of seven, so a chain of 1,000 does not end where it began. */
const shuffle = plain('int32', [3, 0, 5, 6, 1, 4, 2, 7]);

/** The length of a chain, and one link of it. */
const chains = {
  'take, as the source': [1000, (np, x, p) => np.take(x, p)],
  'take, as the index': [1000, (np, x, p) => np.take(p, x)],
  'take, as both': [200, (np, x) => np.take(x, x)],
  'transpose and reshape': [1000, (np, x) => np.reshape(np.transpose(np.reshape(x, [2, 4])), [8])],
  'concat, of one value twice': [
    100,
    (np, x) => {
      const half = np.slice(x, [1, 5]);
      return np.concat([half, half]);
    },
  ],
  'scatter, cumsum and matmul': [
    100,
    (np, x, p) => np.matmul(np.cumsum(np.scatter(x, p, x)), np.le(np.reshape(p, [8, 1]), p)),
  ],
};

onEachBackend('deep graphs', (get) => {
  /** Runs `build` on the oracle and on the context. */
  const expectSame = (inputs, build) =>
    withTensors(get(), inputs, (...tensors) =>
      expectResult(build(callsOn(get()), ...tensors), build(oracle, ...inputs)),
    );

  test.each(Object.keys(chains))('a long chain of %s', (name) => {
    const [length, link] = chains[name];
    return expectSame([start, shuffle], (np, x, p) =>
      range(length).reduce((value) => link(np, value, p), np.add(x, 0)),
    );
  });

  test('a long chain on a length that depends on data', () =>
    expectSame([start, shuffle], (np, x, p) =>
      range(1000).reduce((value) => np.take(value, p), np.compact(x, np.ge(x, 0))),
    ));

  test('short reductions of short reductions are not all unrolled', () =>
    expectSame([fill('int32', [2 ** 16], (i) => (i * 7919) % 65_521)], (np, x) =>
      range(15).reduce((level) => np.max(np.reshape(level, [-1, 2]), { axis: 1 }), x),
    ));

  test('a chain of compactions takes dispatches in proportion to its length', async () => {
    const dispatchesFor = async (length) => {
      const before = get().stats().dispatches;
      await expectSame([start], (np, x) =>
        range(length).reduce((kept, i) => np.compact(kept, np.ne(kept, length - i + 4)), x),
      );
      return get().stats().dispatches - before;
    };
    expect(await dispatchesFor(100)).toBeLessThan(2.5 * (await dispatchesFor(50)));
  });

  test('what follows a long chain of compactions means what it does after a short one', async () => {
    const cx = get();
    const k = cx.tensor(Int32Array.of(3_000_000, 1, -1));
    const y = range(20).reduce((kept) => kept.compact(kept.gt(0)), k.slice([1, 2]));
    const read = (text) => cx.formula(text, { k, y }).toArray();
    expect(await codeOf(() => read('(k[k > 0] * 2.0 + sum(y)) * 1000'))).toBe('overflow');
    expect(await read('(k[k > 0] * 1000.0 + sum(y)) % 4')).toEqual([1, 1]);
    expect(await read('(k[k[k > 0]] + sum(y))[1:]')).toEqual([2]);
  });

  test('short reductions of a table of all pairs do not store the table', () => {
    const a = get().zeros([2000, 1, 5, 5, 3]);
    const text = 'abs(a - reshape(a, (1, -1, 5, 5, 3))).sum(4).sum(3).sum(2).min(1)';
    const { kernels } = get().formula(text, { a }).explain();
    expect(kernels.map(({ name }) => name)).not.toContain('map');
  });

  test('hundreds of tensors are joined, added, and read together', () => {
    const inputs = range(400).map((i) => plain('int32', [i, -1]));
    return withTensors(get(), inputs, async (...tensors) => {
      await expectResult(get().concat(tensors), oracle.concat(inputs));
      const total = tensors.reduce((a, b) => a.add(b));
      await expectResult(total, plain('int32', [79_800, -400]));
      const doubled = await get().read(tensors.map((tensor) => tensor.mul(2)));
      doubled.forEach((data, i) => expectData(data, oracle.mul(inputs[i], 2)));
    });
  });

  test('arrays that are cyclic or nested too deep are a limit error', async () => {
    const cyclic: unknown[] = [];
    cyclic.push(cyclic);
    const deep = range(100_000).reduce<unknown>((inner) => [inner], 1);
    const x = get().tensor([1, 2]);
    for (const data of [cyclic, deep]) {
      expect(await codeOf(() => get().tensor(data))).toBe('limit');
      expect(await codeOf(() => x.add([1, data]))).toBe('limit');
      expect(await codeOf(() => x.assign(data))).toBe('limit');
      expect(await codeOf(() => get().stack([x, data]))).toBe('limit');
      expect(await codeOf(() => get().formula('x + data', { x, data }))).toBe('limit');
    }
  });
});
