// Every rule against the same formula in memory, whose own results are held to NumPy's elsewhere.
import { expect, test } from 'vitest';
import { onEachBackend } from '../support/contexts.js';
import { arrays, formulas } from './formulas.js';
import { inOrder, queued, sourcesOf, streamed } from './support.js';

const cases = Object.entries(formulas).flatMap(([cut, texts]) => texts.map((text) => [text, cut]));

const namedIn = (text) =>
  Object.fromEntries(Object.entries(arrays).filter(([name]) => text.match(`\\b${name}\\b`)));

async function inMemory(cx, text) {
  const tensors = Object.entries(namedIn(text)).map(([name, value]) => [
    name,
    value.data ? cx.tensor(value.data, value.shape, value.dtype) : value,
  ]);
  const result = await cx.formula(text, Object.fromEntries(tensors)).compute();
  const expected = { values: [...(await result.read())], shape: result.shape, dtype: result.dtype };
  for (const [, tensor] of [...tensors, ['', result]]) tensor.dispose?.();
  return expected;
}

/** Sums are added in another order, so floats agree to a few roundings of the largest. */
function expectClose(actual, expected) {
  expect([actual.shape, actual.dtype]).toEqual([expected.shape, expected.dtype]);
  if (!/float|complex/.test(expected.dtype)) return expect(actual.values).toEqual(expected.values);
  const largest = Math.max(0, ...expected.values.filter(Number.isFinite).map(Math.abs));
  const wrong = expected.values.findIndex((value, i) => {
    const own = actual.values[i];
    return !Object.is(own, value) && !(Math.abs(own - value) <= 1e-5 * largest);
  });
  expect(wrong, `${actual.values[wrong]} for ${expected.values[wrong]}`).toBe(-1);
}

onEachBackend('a formula in pieces', (context, side) => {
  test.each(cases)('%s cuts "%s"', async (text, cut) => {
    const cx = context();
    const expected = await inMemory(cx, text);
    const before = cx.stats().liveBytes;
    // With 1,196 bytes, a vector's last piece has one row.
    for (const pieceBytes of side === 'cpu' ? [200, 1196] : [600]) {
      const here = await streamed(cx, text, sourcesOf(namedIn(text)), { pieceBytes });
      expectClose(here, expected);
      if (pieceBytes > 200) continue;
      expect(here.cut).toBe(cut);
      const { values } = await queued(cx, text, namedIn(text), { pieceBytes });
      expect(values).toEqual(here.values);
      expectClose(
        await streamed(cx, text, sourcesOf(namedIn(text), inOrder), { pieceBytes }),
        expected,
      );
    }
    expect(cx.stats().liveBytes).toBe(before);
  });
});
