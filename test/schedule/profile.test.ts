import { expect, test } from 'vitest';
import { onEachBackend } from '../support/contexts.js';

onEachBackend('profile', (get, backend) => {
  test('has the kernels that its function issued, as explain describes them', async () => {
    const cx = get();
    const [x, y] = [cx.zeros([100_000]), cx.zeros([100_000])];
    const running = x.add(1).cumsum();
    x.assign(2);
    const profiling = cx.profile(() => y.assign(running));
    const { kernels, toTrace } = await profiling;

    const shape = ({ name, grid, block }) => ({ name, grid, block });
    expect(kernels.map(shape)).toEqual(y.explain(running).kernels.map(shape));
    expect(
      kernels.every(
        (kernel) => kernel.backend === backend && kernel.durationMs > 0 && kernel.startMs >= 0,
      ),
    ).toBe(true);
    expect(kernels.at(-1).bytes).toBeGreaterThanOrEqual(800_000);
    expect(await y.slice(-1).item()).toBe(300_000);

    const slices = JSON.parse(JSON.stringify(toTrace())).traceEvents.filter(({ ph }) => ph === 'X');
    expect(slices.map(({ name, ts, dur }) => [name, ts, dur])).toEqual(
      kernels.map(({ name, startMs, durationMs }) => [name, 1000 * startMs, 1000 * durationMs]),
    );
  });

  test('ends when its function throws', async () => {
    const cx = get();
    await expect(cx.profile(() => Promise.reject(new Error('no')))).rejects.toThrow('no');
    await cx.arange(3).sum().item();
    expect((await cx.profile(() => {})).kernels).toEqual([]);
  });
});
