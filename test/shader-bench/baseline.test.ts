import { expect, test } from 'vitest';
import { checkAgainst, checkSameSize, parseBaseline } from '../../src/shader-bench/baseline.js';

const reportOf = (...rows) => ({
  version: 1,
  adapter: { vendor: 'v', architecture: 'a', device: 'd' },
  timer: 'clock',
  size: [100],
  results: rows.map(([constants, medianMs]) => ({ shader: 0, constants, medianMs })),
});
const saved = (report) => parseBaseline('old.json', JSON.stringify(report));
const old = saved(reportOf([{ A: 1, B: 2 }, 10], [{ A: 2, B: 2 }, 20], [{ A: 3, B: 2 }, null]));

test('rows are matched by their constants, in any order', () => {
  const now = reportOf([{ B: 2, A: 2 }, 10], [{ B: 2, A: 1 }, 10.9], [{ B: 2, A: 3 }, 99]);
  expect(checkAgainst(old, now, 10)).toMatchObject({
    passed: true,
    rows: [{ ratio: 0.5 }, { ratio: 1.09 }, { ratio: null }],
    notes: [],
  });
  expect(checkAgainst(old, now, 5).rows.map(({ regressed }) => regressed)).toEqual([
    false,
    true,
    false,
  ]);
});

test('a row that no longer runs fails, and so does a baseline with nothing in common', () => {
  expect(checkAgainst(old, reportOf([{ A: 1, B: 2 }, null]), 10).passed).toBe(false);
  expect(checkAgainst(old, reportOf([{}, 1]), 10)).toMatchObject({
    passed: false,
    notes: [expect.stringMatching(/No row of old.json/)],
  });
});

test('another size is refused, and another adapter or timer is pointed out', () => {
  expect(() => checkSameSize(old, [10, 10])).toThrow(/at size 100, and this run is at 10x10/);
  const now = {
    ...reportOf([{ A: 1, B: 2 }, 1]),
    adapter: { vendor: 'w' },
    timer: 'timestamp-query',
  };
  expect(checkAgainst(old, now, 10).notes.join()).toMatch(
    /1 of the 2 rows.*another adapter.*another timer/,
  );
});

test.each([
  ['', /it is empty/],
  ['{"results": [', /it is not JSON/],
  ['null', /no list of results/],
  ['{"version": 2, "results": []}', /its version is 2/],
  ['{"results": [null]}', /results\[0\].medianMs is not a positive number/],
  ['{"results": [{"medianMs": "3"}]}', /results\[0\].medianMs is not a positive number/],
  ['{"results": [{"medianMs": 3, "constants": 1}]}', /constants is not an object/],
  ['{"results": [{"medianMs": 3}, {"medianMs": 4}]}', /results\[1\] repeats/],
])('%j is refused', (text, message) => {
  expect(() => parseBaseline('old.json', text)).toThrow(message);
});
