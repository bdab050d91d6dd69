// An algorithm writes a fused program several times over, and an engine limits a function's locals.
import { expect, test } from 'vitest';
import { openCpu } from './support.js';

const N = 20_480;
const data = Float64Array.from({ length: N }, (_, i) => 0.5 + (i % 7) / 100);
const repeated = (times, step) => (start, x) =>
  Array.from({ length: times }).reduce((value) => step(value, x), start);

test('a scan compiles between two long chains of float64 sines', async () => {
  const { cx } = await openCpu();
  const x = cx.tensor(data);
  const chain = repeated(6, (value, term) => value.sin().add(term));
  const plain = repeated(6, (value, term) => Math.sin(value) + term);
  const actual = await chain(chain(x, x).cumsum(), x).read();
  let total = 0;
  const errors = data.map((term, i) => actual[i] - plain((total += plain(term, term)), term));
  expect(errors.findIndex((error) => !(Math.abs(error) < 1e-7))).toBe(-1);
});

test.each([undefined, N / 8])('rows of long chains are compacted, with size %s', async (size) => {
  const { cx } = await openCpu();
  const x = cx.tensor(data);
  const rows = repeated(30, (value, term) => value.abs().pow(term))(x, x).reshape([-1, 8]);
  const plain = repeated(30, (value, term) => Math.abs(value) ** term);
  const actual = await rows.compact(x.slice('::8').gt(0), { size }).read();
  expect(actual).toHaveLength(N);
  expect(data.findIndex((term, i) => !(Math.abs(actual[i] - plain(term, term)) < 1e-12))).toBe(-1);
});
