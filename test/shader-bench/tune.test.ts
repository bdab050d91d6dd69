import { createContext } from 'lanework';
import { tune } from 'lanework/bench';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { describeAdapter } from '../../src/gpu/device.js';
import { policies } from '../../src/schedule/policy.js';
import { prepareCandidate } from '../../src/shader-bench/tune/candidate.js';
import { tuningJobs } from '../../src/shader-bench/tune/jobs.js';
import { search } from '../../src/shader-bench/tune/search.js';
import { useDevice } from './support.js';

describe('the search, on a simulated machine', () => {
  const start = { block: 256, vectors: 4 };
  const bowl = ({ block, vectors }) =>
    1 + Math.abs(Math.log2(block / 32)) + Math.abs(Math.log2(vectors / 128));

  async function searchOn(
    cost,
    { wrong = () => false, candidates = Infinity, clock = { timings: 0, budget: Infinity } } = {},
  ) {
    let live = 0;
    const context = {
      allows: (entry) => Object.values(entry).every((value) => value >= 1 && value <= 1024),
      async prepare(entry) {
        candidates--;
        if (wrong(entry)) return 'a wrong answer';
        live++;
        return {
          time: async () => (clock.timings++, cost(entry)),
          dispose: async () => void live--,
        };
      },
      hasTime: () => candidates > 0,
      isOverBudget: () => clock.timings >= clock.budget,
      onRejected() {},
    };
    const found = await search(context, start);
    expect(live).toBe(0);
    return found;
  }

  test('finds the best entry', async () => {
    expect(await searchOn(bowl)).toMatchObject({
      best: { block: 32, vectors: 128 },
      startMs: 9,
      bestMs: 1,
    });
  });

  test('never takes a wrong answer, however fast', async () => {
    const found = await searchOn(bowl, { wrong: ({ block }) => block < 64 });
    expect(found.best).toEqual({ block: 64, vectors: 128 });
    expect(found.rejected).toBeGreaterThan(0);
    expect(await searchOn(bowl, { wrong: () => true })).toBeUndefined();
    expect(await searchOn(bowl, { wrong: (entry) => entry === start })).toMatchObject({
      startMs: null,
      bestMs: 1,
    });
  });

  test('stays put for a small gain, and stops when time is up', async () => {
    expect((await searchOn((entry) => (entry === start ? 1 : 0.97))).best).toBe(start);
    expect(await searchOn(bowl, { candidates: 3 })).toMatchObject({
      candidates: 3,
      cutShort: true,
    });
  });

  test('takes at most three timings past the budget, wherever that ends', async () => {
    for (let budget = 0; budget < 40; budget++) {
      const clock = { timings: 0, budget };
      const found = await searchOn(bowl, { clock });
      expect(clock.timings).toBeLessThanOrEqual(budget + 3);
      expect(found).toMatchObject({ startMs: 9, bestMs: bowl(found.best), cutShort: true });
    }
  });
});

test.each(Object.keys(tuningJobs))(
  'the %s job tells a right answer from one wrong number',
  async (kernel) => {
    const job = tuningJobs[kernel](4096);
    const cx = await createContext({ backend: 'cpu', threads: 1 });
    const answer = await job.build(cx).read();
    expect(job.isCorrect(answer)).toBe(true);
    answer[answer.length - 1]++;
    expect(job.isCorrect(answer)).toBe(false);
    expect(await prepareCandidate(cx, { ...job, build: (cx) => job.build(cx).add(1) })).toBe(
      'a wrong answer',
    );
  },
);

describe('tune', () => {
  const device = useDevice();

  test('gives a file whose entry a context then uses', async () => {
    const result = await tune({
      device: device(),
      only: ['map'],
      start: 'discrete',
    });
    const tuning = JSON.stringify(result);
    const [{ kernel, start, best, rejected }] = result.measurements;
    expect([kernel, start, rejected]).toEqual(['map', { block: 256, vectors: 1 }, 0]);
    expect([best, policies[describeAdapter(device()).class].map]).toContainEqual(result.policy.map);

    const cx = await createContext({ backend: 'gpu', device: device(), tuning });
    expect(cx.info.notes).toEqual([]);
    expect(
      cx
        .zeros([1 << 20])
        .add(1)
        .explain().kernels[0].block[0],
    ).toBe(result.policy.map.block);
    await cx.dispose();
  });

  /** Tunes on a clock that leaps past the budget when `label` is first reported. */
  function tuneUntil(label, options) {
    const now = performance.now.bind(performance);
    let leap = 0;
    const clock = vi.spyOn(performance, 'now').mockImplementation(() => now() + leap);
    onTestFinished(() => clock.mockRestore());
    const onProgress = (progress) => void (progress.label.startsWith(label) && (leap = 2e9));
    return tune({ device: device(), budgetMs: 1e9, onProgress, ...options });
  }

  test('the crossover stops when the budget is spent', async () => {
    const { costs, notes } = await tuneUntil('crossover', { only: ['crossover'] });
    expect(Object.keys(costs)).toEqual(['gpuBytesPerMs', 'cpuBytesPerMs']);
    expect(notes.join()).toContain('ran out during crossover');
  });

  test("with no time to compare, the adapter's own entry is kept", async () => {
    const own = policies[describeAdapter(device()).class].map;
    const start = own === policies.discrete.map ? 'integrated' : 'discrete';
    const { policy, measurements } = await tuneUntil('map', { only: ['map', 'sort'], start });
    expect(measurements).toMatchObject([{ kernel: 'map', candidates: 1, cutShort: true }]);
    expect(policy).toEqual({ map: own });
  });

  test('a signal stops it, and wrong options are refused', async () => {
    const controller = new AbortController();
    const stopped = tune({
      device: device(),
      signal: controller.signal,
      onProgress: () => controller.abort('enough'),
    });
    await expect(stopped).rejects.toBe('enough');
    await expect(tune({ only: ['fft'] })).rejects.toThrow(/only takes scan, .*not fft/);
    await expect(tune({ budgetMs: -1 })).rejects.toThrow(/budgetMs must be a number of at least 1/);
  });
});
