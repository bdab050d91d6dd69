// The byte-level reader, against the engine's own conversion and the general path.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { refusal } from './support.js';
import { read, refused } from './text-support.js';

function expectNearest(cells: string[]): void {
  const { values } = read(cells.join('\n'), { decimal: '.', header: false });
  expect(cells.filter((cell, i) => !Object.is(values[i], Number(cell)))).toEqual([]);
}

const sample = <T>(arbitrary: fc.Arbitrary<T>, numRuns: number): T[] =>
  fc.sample(arbitrary, { seed: 1, numRuns, unbiased: true });
const significand = fc.bigInt({ min: 2n ** 52n, max: 2n ** 53n - 1n });

test('numbers of any length and exponent are correctly rounded', () => {
  const parts = fc.tuple(
    fc.bigInt({ min: 10n ** 34n, max: 10n ** 35n }),
    fc.integer({ min: 1, max: 35 }),
    fc.nat(20),
    fc.integer({ min: -340, max: 280 }),
  );
  expectNearest(
    sample(parts, 10_000).flatMap(([number, length, point, exponent]) => {
      const digits = String(number).slice(0, length);
      const fixed = `${digits.slice(0, point)}.${digits.slice(point)}`;
      return [fixed, `-${fixed}e${exponent}`, `0.${'0'.repeat(point)}${digits}`];
    }),
  );
});

test('so are ties, and numbers next to them', () => {
  expectNearest(
    sample(fc.tuple(significand, fc.integer({ min: 1, max: 18 })), 3000).flatMap(
      ([bits, shift]) => {
        const tie = (2n * bits + 1n) * 5n ** BigInt(shift);
        return [tie - 1n, tie, tie + 1n].map((digits) => `${digits}e-${shift}`);
      },
    ),
  );
  expectNearest(['5e-324', '2.2250738585072011e-308', '1.7976931348623157e308', '1e23', '-0.0e9']);
});

test('a long whole number gets a warning exactly if it is rounded', () => {
  const exact = sample(fc.tuple(significand, fc.bigInt(1n, 30n)), 500).map(([n, by]) => n << by);
  const rounded = exact.map((number) => number + 1n);
  expectNearest([...exact, ...rounded].map(String));
  expect(read(exact.join('\n')).warnings).toEqual([]);
  expect(read(rounded.join('\n')).warnings).toEqual([expect.stringMatching(/rounded.*499 more/)]);
});

test('a comma that delimits is a decimal mark only inside quotes', () => {
  const text = 'a,b,c\n"0,5",1,2\n3,4,5,\n';
  expect(read(text).values).toEqual([0.5, 1, 2, 3, 4, 5]);
  expect(read(`${text}6,7,8,,\n`, { columns: 'a' }).values).toEqual([0.5, 3, 6]);
  expect(refused(`${text}6,7,8,9\n`)).toContain('this row has 4 cells');
});

test('a row means the same whichever path reads it', () => {
  const plainCell = fc.constantFrom('7', '-2.50', '1.234', '3e2', '"4"', ' 5 ', '', 'nan', '1D2');
  const oddCell = fc.constantFrom(
    ...['1,234', '0,5', '1.', '1,', '.', '1e', '-999', 'NA', '#N/A', '# c', '""', ' "6" ', '"7" '],
    ...['"a""b"', '"1"x', '"a\nb"', '\ufeff8', '−9', '1 234', '9007199254740993', '1e999', 'Total'],
  );
  const cell = fc.oneof({ arbitrary: plainCell, weight: 8 }, { arbitrary: oddCell, weight: 1 });
  const tables = fc.record({
    rows: fc.array(fc.tuple(cell, cell, cell), { minLength: 1, maxLength: 4 }),
    delimiter: fc.constantFrom(',', ';', '\t', ' '),
    columns: fc.constantFrom([1, 2, 3], [3, 1], [2]),
    dtype: fc.constantFrom('float64' as const, 'float32' as const),
  });
  for (const { rows, ...given } of sample(tables, 600)) {
    const options = { ...given, header: true, missing: ['NA', '-999'] };
    const lines = [['a', 'b', 'c'], ...rows].map((row) => row.join(given.delimiter));
    // A byte-order mark is dropped, but sends its line down the general path.
    const [fast, general] = ['\n', '\n\ufeff'].map((lineEnd) => {
      let table: unknown;
      const message = refusal(() => (table = read(lines.join(lineEnd), options)));
      return table ?? message;
    });
    expect(fast, lines.join('\n')).toEqual(general);
  }
});
