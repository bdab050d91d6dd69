import { expect, test } from 'vitest';
import { Harness } from '../bench/harness/harness.js';
import { inRounds } from '../bench/harness/rounds.js';
import { ROUNDS } from '../bench/harness/timing.js';

/** Each contender is a function from the number of turns so far to its time. */
async function race(times) {
  const harness = new Harness({});
  const [turns, closed] = [[], []];
  const run = inRounds(harness, ({ contender }) => ({
    begin: async () => ({ setup: contender }),
    sample: async () => [times[contender](turns.push(contender))],
    close: async () => void closed.push(contender),
  }));
  const names = Object.keys(times);
  const outcomes = await run(
    ...names.map((contender) => ({ jobId: 'copy', contender, sampleMs: 1 })),
  );
  expect(closed).toEqual(names);
  return { outcomes, turns, failures: harness.failures };
}

test('a machine that slows down steadily does not change a ratio', async () => {
  const { outcomes, turns } = await race({
    lanework: (turn) => 9 + turn,
    loop: (turn) => 2 * (9 + turn),
  });
  expect(turns.slice(0, 4)).toEqual(['lanework', 'loop', 'loop', 'lanework']);
  const [ours, loop] = outcomes.map(({ value }) => value);
  expect(ours).toMatchObject({ samples: ROUNDS, setup: 'lanework' });
  expect(loop.medianMs / ours.medianMs).toBeCloseTo(2, 1);
});

test('one stalled sample is not taken for the figure', async () => {
  const { outcomes } = await race({ lanework: (turn) => (turn === 1 ? 1100 : 100) });
  expect(outcomes[0].value).toMatchObject({ medianMs: 100, samples: 6 });
});

test("a slow rival gets fewer turns, and only lanework's failure fails the run", async () => {
  const fails = () => {
    throw new Error('wrong answer');
  };
  const { outcomes, turns, failures } = await race({
    lanework: fails,
    tfjs: fails,
    loop: () => 2000,
  });
  expect(turns).toEqual(['lanework', 'tfjs', 'loop', 'loop', 'loop']);
  expect(outcomes.map(({ failure }) => failure)).toEqual([
    'wrong answer',
    'wrong answer',
    undefined,
  ]);
  expect(failures).toEqual(['copy: lanework: wrong answer']);
});
