// A task of a one-pass kernel must be able to finish, and rightly, whichever others have not begun.
import { expect, test } from 'vitest';
import { expectResult, upload } from '../oracle/compare.js';
import { oracle } from '../oracle/index.js';
import { Random } from '../oracle/sampling.js';
import { expectSameBits, openCpu } from './support.js';

const orders = {
  'in order': (tasks) => [...Array(tasks).keys()],
  'last first': (tasks) => [...Array(tasks).keys()].reverse(),
  shuffled: (tasks) => new Random().permutation(tasks),
};

/** Plans for four threads, but runs each step's tasks one at a time, in the given order. */
async function withOrder(name) {
  const { cx, cpu } = await openCpu(4);
  const log = { mostTasks: 0 };
  cpu.pool.run = ({ entry }, { tasks, batch, units }) => {
    log.mostTasks = Math.max(log.mostTasks, tasks);
    for (const task of orders[name](tasks))
      cpu.pool.runHere(entry, task * batch, Math.min(units, (task + 1) * batch));
  };
  return { cx, log };
}

const cases = [
  ['cumsum(x)', 'float32', [400_003]],
  ['cumsum(maximum(x, 0))', 'float32', [400_003]],
  ['cumsum(exp(x), exclusive=True)', 'float64', [200_001]],
  ['cumsum(x, axis=1)', 'float32', [5, 70_001]],
  ['cumsum(x, axis=0)', 'float64', [100_001, 3]],
  ['cummin(x)', 'float32', [400_003]],
  ['compact(x, x < 0.5, size=350000)', 'float32', [400_003]],
  ['compact(x, x < 0, size=1000)', 'float32', [400_003]],
  ['compact(x, x[:, 0] < 0, size=120000)', 'float64', [100_001, 3]],
];

test.each(cases)(
  '%s of %s %j has the same bits in any order of tasks',
  async (text, dtype, shape) => {
    const x = new Random().reals(dtype, shape, -1, 1);
    const { cx: alone } = await openCpu(1);
    const expected = await alone.formula(text, { x: upload(alone, x) }).read();
    for (const name of Object.keys(orders)) {
      const { cx, log } = await withOrder(name);
      expectSameBits(await cx.formula(text, { x: upload(cx, x) }).read(), expected, name);
      expect(log.mostTasks).toBeGreaterThan(4);
    }
  },
);

test.each(Object.keys(orders))(
  'a scan in place sums no piece that is overwritten, %s',
  async (name) => {
    const { cx } = await withOrder(name);
    const values = new Random().integers('int32', [400_003], -9, 9);
    const x = upload(cx, values);
    const { kernels } = await cx.profile(() => x.assign(x.cumsum()));
    expect(kernels.map((kernel) => kernel.name)).toEqual(['scan rows']);
    await expectResult(x, oracle.cumsum(values));
  },
);

test('a carry is not lost against a large total, over a thousand pieces', async () => {
  const { cx } = await openCpu();
  const terms = cx.formula('where(arange(2 ** 24) == 0, 2 ** 24, float32(2 ** -15))');
  const last = await terms.cumsum().slice(-1).item();
  expect(last).toBe(2 ** 24 + 512);
});
