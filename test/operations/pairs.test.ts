// Tables of all pairs with more elements than an int32 counts.
import { createContext } from 'lanework';
import { expect, onTestFinished, test } from 'vitest';
import { range } from '../oracle/plain.js';
import { codeOf, onEachBackend, onEachPlanner } from '../support/contexts.js';

/** The least whose square is past 2^31. */
const n = 46_341;

onEachBackend('a table of more than 2^31 pairs', (get) => {
  test('is reduced along an axis, in a few megabytes', async () => {
    const cx = get();
    const x = cx.tensor(Float32Array.from(range(n), (i) => i % 7));
    const total = range(n).reduce((sum, i) => sum + (i % 7), 0);
    const sums = await cx.formula('sum(x[:, None] * x, axis=0)', { x }).read();
    expect(sums.findIndex((sum, i) => sum !== total * (i % 7))).toBe(-1);
    expect(cx.stats().peakBytes).toBeLessThan(2e6);
  });
});

onEachPlanner('a table of more than 2^31 pairs', (get) => {
  test('is refused wherever it would be stored, or counted by an index', async () => {
    const cx = get();
    const x = cx.zeros([n]);
    const texts = [
      't',
      'cumsum(t, axis=0)',
      'sort(t)',
      'argmin(t)',
      't[t > 0]',
      'reshape(t, [-1])',
    ];
    for (const text of texts) {
      const read = () => cx.formula(`t = x[:, None] - x; ${text}`, { x }).read();
      expect(await codeOf(read), text).toBe('limit');
    }
    const long = cx.zeros([2 ** 20 + 1]);
    expect(await codeOf(() => long.slice([], null).add(long))).toBe('limit');
    expect(await codeOf(() => x.slice(0).broadcastTo([2 ** 31]))).toBe('limit');
  });

  test('can be planned with any reduction, on any axes', () => {
    const cx = get();
    const bindings = { p: cx.zeros([n, 3]), x: cx.zeros([250]) };
    const texts = [
      'sum(std(p[:, None] - p, axis=2))',
      'nanmean(sqrt(sqdist(p, p)))',
      'var(p @ p.T)',
      'a = x[:, None] + x; b = a[..., None, None] + a; max(b[..., None] + x)',
    ];
    for (const text of texts) expect(cx.formula(text, bindings).explain().kernels).not.toEqual([]);
    const wide = cx.zeros([n, 100]);
    expect(() => wide.sqdist(wide).min({ axis: 1 }).explain()).toThrow(/too large to fuse/);
  });

  test.for([30_000, 100_000])('the forces on %i bodies are planned as one pass', (bodies) => {
    const cx = get();
    const { kernels } = cx
      .formula('d = p - p[:, None]; sum(d / (sum(d * d, axis=2, keepdims=True) + 1), axis=1)', {
        p: cx.zeros([bodies, 3]),
      })
      .explain();
    expect([...new Set(kernels.map(({ name }) => name))]).toEqual(['reduce rows']);
  });
});

test('more than 2^31 pairs reduce to one value, and a count that does not fit is an error', async () => {
  const cx = await createContext({ backend: 'cpu' });
  onTestFinished(() => cx.dispose());
  const x = cx.tensor(Float32Array.from(range(n), (i) => i % 3));
  const valueOf = (text) => cx.formula(`t = x[:, None] + x; ${text}`, { x }).item();
  expect(await valueOf('mean(t)')).toBeCloseTo(2, 5);
  expect(await valueOf('any(t >= 0)')).toBe(1);
  expect(await codeOf(() => valueOf('count(t >= 0)'))).toBe('overflow');
  expect(
    await cx.formula('argmin(sqdist(p, p), axis=1)[-1]', { p: x.slice([], null) }).item(),
  ).toBe((n - 1) % 3);
});
