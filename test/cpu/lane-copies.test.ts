// A tally's lanes use copies of a small table always, and of a larger one while their keys meet.
import { test } from 'vitest';
import { expectCall } from '../oracle/calls.js';
import { fill } from '../oracle/plain.js';
import { Random } from '../oracle/sampling.js';
import { openCpu } from './support.js';

test.each([
  ['add', 'int32', []],
  ['add', 'float64', [3]],
  ['min', 'float32', [2]],
  ['max', 'uint32', []],
  ['set', 'int16', []],
])(
  '%s of %s rows of %j is right as keys go from spread to equal and back',
  async (op, dtype, row) => {
    const { cx } = await openCpu(2);
    const random = new Random();
    for (const bins of [7, 3001]) {
      const isRun = (i) => Math.floor(i / 5000) % 2 === 1;
      const keys = fill('int32', [200_003], (i) =>
        isRun(i) ? Math.floor(i / 700) % bins : random.integer(0, bins - 1),
      );
      const [base, values] = [bins, keys.shape[0]].map((n) =>
        random.integers(dtype, [n, ...row], 1, 30_000),
      );
      await expectCall(cx, 'scatter', [base, keys, values, { op }]);
    }
  },
);
