import { describe, expect, test, vi } from 'vitest';
import { extrapolate } from '../../src/counters/survey/findings.js';
import { forecastFrom } from '../../src/counters/survey/pilot.js';
import { ProgressReporter } from '../../src/shader-bench/progress.js';
import { sampleInRounds } from '../../src/shader-bench/sampling.js';
import { submit } from '../../src/shader-bench/trial.js';
import { shaderWith, useBench } from './support.js';

const { bench, device } = useBench();

describe('a forecast, on a simulated GPU', () => {
  /** It runs `atOnce` workgroups at a time, each for `ms`. */
  async function forecast({ workgroups, atOnce, ms }) {
    const slices = [];
    for (
      let [first, count] = [0, 1];
      first < workgroups;
      count = Math.min(2 * count, workgroups - first)
    ) {
      first += count;
      slices.push({
        ms: ms * Math.ceil(count / atOnce),
        share: count / workgroups,
        covered: first / workgroups,
      });
    }
    let spentMs = 0;
    async function* run() {
      for (const slice of slices) yield ((spentMs += slice.ms), slice);
    }
    return { ...(await forecastFrom(run(), { limitMs: 2000 })), spentMs };
  }

  test('waits until the device is full, so long workgroups that all fit at once are not refused', async () => {
    expect((await forecast({ workgroups: 511, atOnce: 512, ms: 300 })).dispatchMs).toBeLessThan(
      700,
    );
  });

  test.for([0, 1, 2, 3])('is not misled by an interruption of slice %i', async (late) => {
    async function* run() {
      for (const [at, count] of [1, 8, 64, 512, 3511].entries()) {
        yield {
          ms: count / 1000 + (at === late ? 400 : 0),
          share: count / 4096,
          covered: at < 4 ? count / 4096 : 1,
        };
      }
    }
    expect((await forecastFrom(run(), { limitMs: 2000 })).dispatchMs).toBeLessThan(10);
  });

  test('finds a dispatch of an hour in seconds', async () => {
    const { dispatchMs, spentMs } = await forecast({ workgroups: 2 ** 20, atOnce: 16, ms: 50 });
    expect(dispatchMs).toBe(2 ** 16 * 50);
    expect(spentMs).toBeLessThan(1000);
  });
});

test('a dispatch that would run for days is refused after a few workgroups', async () => {
  const wgsl = shaderWith(
    'var v = x[0]; for (var k = 0; k < 200000; k++) { v = v * v + 0.1; } y[id.x % 64] = v;',
  );
  const { results } = await bench(wgsl, { grid: [2000, 1000] });
  expect(results[0].skipped).toMatch(
    /would take about .* watchdog.* smaller size, or allowSlow: true/,
  );
});

test('allowSlow goes on with it, and says how long it will take', async () => {
  const wgsl = shaderWith(
    'var v = x[0]; for (var k = 0; k < 200000; k++) { v = v * v + 0.1; } y[id.x % 64] = v;',
  );
  const controller = new AbortController();
  const onProgress = ({ notice }) => notice && controller.abort(notice);
  const options = { grid: [2000, 1000], allowSlow: true, signal: controller.signal, onProgress };
  await expect(bench(wgsl, options)).rejects.toMatch(
    /^One dispatch takes about .* so the run will take/,
  );
});

test('nothing is submitted once the run is cancelled', async () => {
  const checkRunning = () => AbortSignal.abort('enough').throwIfAborted();
  const record = vi.fn();
  await expect(submit({ device: device(), checkRunning }, record)).rejects.toBe('enough');
  expect(record).not.toHaveBeenCalled();
});

describe('samples, with a simulated timer', () => {
  async function dispatchesFor(jobs, settings = {}) {
    const counts = new Map();
    const time = async (job, batch) => (
      counts.set(job, (counts.get(job) ?? 0) + batch),
      job.expectedMs * batch
    );
    const copy = { expectedMs: 250 };
    await sampleInRounds(
      { minBatchMs: () => 5, time },
      [[copy], jobs],
      { budgetMs: 100, seed: 1, ...settings },
      () => {},
    );
    return jobs.map((job) => counts.get(job));
  }

  test('are cut to 3 for one slow row, and to 6 for a comparison', async () => {
    expect(await dispatchesFor([{ expectedMs: 900 }])).toEqual([3]);
    expect(await dispatchesFor([{ expectedMs: 900 }, { expectedMs: 400 }])).toEqual([6, 6]);
  });

  test('are not cut if they were asked for', async () => {
    expect(await dispatchesFor([{ expectedMs: 900 }], { samples: 20 })).toEqual([20]);
  });
});

test('only a run that is far past its budget is announced, and only once', () => {
  const notices = [];
  const settings = { budgetMs: 500, rows: 1, onProgress: ({ notice }) => notices.push(notice) };
  const progress = new ProgressReporter(settings, () => {});
  for (const totalMs of [1200, 8000, 9000]) progress.announce(2000, totalMs);
  expect(notices).toEqual(['One dispatch takes about 2.00 s, so the run will take about 8.00 s.']);
});

test('a sampled survey counts shared data once, and scales the rest', () => {
  const use = (read, written) => ({
    read,
    written,
    elementsWritten: written,
    strays: 0,
    overwrites: 0,
  });
  const after = (covered, written) => ({
    covered,
    busy: written,
    writers: covered,
    areas: new Map([['x', use(256, written)]]),
  });
  const whole = extrapolate(after(1 / 16, 64), after(1 / 4, 256), {
    areas: [{ name: 'x', length: 4096 }],
  });
  expect(whole.areas.get('x')).toMatchObject({ read: 256, written: 1024 });
  expect(whole).toMatchObject({ busy: 1024, writers: 1 });
});
