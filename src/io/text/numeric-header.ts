// Tells whether a first row of numbers is so unlike the rows below that it could be their header.
import { isNumeral, parseWithMark } from './cells.js';
import type { Row } from './rows.js';

const isWhole = (cell: string): boolean => /^-?\d+$/.test(cell);
const isYear = (cell: string): boolean => /^(?:19|20)\d\d$/.test(cell);
const valueOf = (cell: string): number =>
  (parseWithMark('.', cell) ?? parseWithMark(',', cell))?.value ?? NaN;

function isEvenlySpaced(values: number[]): boolean {
  const step = values[1] - values[0];
  return values.every(
    (value, i) => Math.abs(value - values[0] - i * step) <= 1e-6 * Math.abs(step),
  );
}

/** Whether `value` is below all of `others`, by more than half of their range. */
function isFarBelow(value: number, others: number[]): boolean {
  if (others.length < 8) return false;
  const [least, most] = [Math.min, Math.max].map((pick) => others.reduce((a, b) => pick(a, b)));
  return least - value > Math.max((most - least) / 2, 4);
}

/** `unnamed` is the count of empty cells that start the row, as above a row index. */
export function mayBeNumericHeader(first: Row, rows: Row[], unnamed: number): boolean {
  const names = first.cells.slice(unnamed, first.filled);
  if (names.length === 0 || !names.every(isNumeral)) return false;
  if (new Set(names).size < names.length) return false;
  if (unnamed > 0) return names.every(isWhole) || isEvenlySpaced(names.map(valueOf));

  // A few rows tell as much as the whole sample, which may be very wide.
  const below = rows.slice(0, Math.ceil(10_000 / names.length)).map(({ cells }) => cells);
  const numerals = below.flat().filter(isNumeral);
  const fractions = numerals.filter((cell) => !isWhole(cell)).length;
  // pandas numbers the columns that have no names.
  const countsFromZero = names.every((name, column) => name === String(column));
  if (countsFromZero && isFarBelow(names.length - 1, numerals.map(valueOf))) return true;
  if (names.length === 1) {
    const enough = countsFromZero || isYear(names[0]) ? 2 : 8;
    return isWhole(names[0]) && fractions === numerals.length && fractions >= enough;
  }
  if (names.every(isWhole) && fractions > 0.75 * numerals.length) return true;
  if (names.every(isYear) && numerals.length > 0 && !numerals.some(isYear)) return true;
  const hasFractions = (column: number): boolean => {
    const cells = below.map((row) => row[column] ?? '').filter(isNumeral);
    return cells.length > 1 && !cells.some(isWhole);
  };
  if (countsFromZero && names.some((_, column) => hasFractions(column))) return true;

  // That leaves an axis, such as wavelengths, above values that are no such thing.
  const axis = names.map(valueOf);
  if (axis.length < 3 || below.length < 2 || !isEvenlySpaced(axis)) return false;
  if (countsFromZero) return !isEvenlySpaced(below[0].slice(0, axis.length).map(valueOf));
  const least = Math.min(axis[0], axis.at(-1)!);
  return numerals.length > 0 && numerals.every((cell) => 2 * Math.abs(valueOf(cell)) < least);
}
