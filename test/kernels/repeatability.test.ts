import { createContext } from 'lanework';
import { expect, test } from 'vitest';
import { expectData, withTensors } from '../oracle/compare.js';
import { Random } from '../oracle/sampling.js';
import { onEachBackend, startWorkers } from '../support/contexts.js';

// Each of these rounds differently if its additions are regrouped.
const texts = [
  'sum(x)',
  'var(x)',
  'sum(x, axis=0)',
  'sum(x, axis=1)',
  'cumsum(x)',
  'cumsum(maximum(x, 0))',
  'cumsum(x, axis=0)',
  'x[:200] @ x[:150].T',
  'x[:, :3].T @ x[:, 3:5]',
  'x @ x[0]',
  'x[0] @ x[:701]',
  'mean(x[x > 0])',
  'bincount(int32(abs(x) ** 9 * 2000), weights=x, length=2001)',
  'sum(x * normal([1201, 701], seed=3))',
];

const evaluateAll = (cx, dtype) =>
  withTensors(cx, [new Random().reals(dtype, [1201, 701], -1, 1)], async (x) => {
    const results = [];
    for (const text of texts) results.push(await cx.formula(text, { x }).read());
    return results;
  });

function expectSameBits(results, firstResults, dtype) {
  firstResults.forEach((data, i) => {
    expect(data.every(Number.isFinite)).toBe(true);
    expectData(results[i], { dtype, shape: [data.length], data }, { signedZero: true }, texts[i]);
  });
}

test.each(['float32', 'float64'])(
  '%s results have the same bits on 1, 2 and 5 threads',
  async (dtype) => {
    const results = [];
    for (const threads of [1, 2, 5]) {
      const cx = await createContext({ backend: 'cpu', threads });
      startWorkers(cx);
      results.push(await evaluateAll(cx, dtype).finally(() => cx.dispose()));
    }
    for (const other of results.slice(1)) expectSameBits(other, results[0], dtype);
  },
);

onEachBackend('repeatability', (get) => {
  test('a second run gives the same bits', async () => {
    const first = await evaluateAll(get(), 'float32');
    expectSameBits(await evaluateAll(get(), 'float32'), first, 'float32');
  });
});
