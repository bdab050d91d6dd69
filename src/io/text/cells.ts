// What a cell can be, taken by itself. Which decimal mark a file uses is settled in decimal.ts.
import { isSpreadsheetError } from './rows.js';

export type Mark = '.' | ',';

export interface Reading {
  value: number;
  /** The whole part is grouped in a way that could be something else, as in 1,234 or 1 234. */
  doubtful: boolean;
}

const words = new Map([
  ['nan', NaN],
  ['inf', Infinity],
  ['infinity', Infinity],
  ['∞', Infinity],
  ['true', 1],
  ['false', 0],
]);

/** The usual spellings, which are quick to read. */
export const plainNumber = {
  '.': /^[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?$/,
  ',': /^[-+]?(?:\d+(?:,\d+)?|,\d+)(?:[eE][-+]?\d+)?$/,
  none: /^[-+]?\d+$/,
};

// Fortran writes D for the exponent of a double, and typeset text has its own minus sign.
function numberPattern(mark: Mark): RegExp {
  const separator = `[${mark === '.' ? ',' : '.'} '’\u00a0\u2009\u202f]`;
  const whole = String.raw`\d*|[1-9]\d{0,2}(${separator})\d{3}(?:\3\d{3})*`;
  return new RegExp(String.raw`^([-+−]?)(${whole})(?:[${mark}](\d*))?(?:[eEdD]([-+−]?\d+))?$`);
}
const patterns = { '.': numberPattern('.'), ',': numberPattern(',') };
// No number is this long, and a pattern need not be tried on a paragraph.
const maxNumberLength = 2000;

export const otherMark = (mark: Mark): Mark => (mark === '.' ? ',' : '.');

/** The cell as digits with this decimal mark, if it can be read so. */
export function readWith(mark: Mark, cell: string): Reading | undefined {
  const match = cell.length <= maxNumberLength && patterns[mark].exec(cell);
  if (!match) return undefined;
  const [, sign, whole, separator, fraction, exponent = '0'] = match;
  // "1." is a number, but "1," is an item in a list.
  if (!fraction && (!whole || cell.endsWith(','))) return undefined;
  const digits = separator ? whole.replaceAll(separator, '') : whole;
  const value = Number(`${sign}${digits}.${fraction ?? ''}e${exponent}`.replaceAll('−', '-'));
  const bare = fraction === undefined && digits.length <= 6;
  return { value, doubtful: bare && /[., ]/.test(separator ?? '') };
}

/** `nan`, `-inf`, `True` and so on, in any letter case. */
export function readWord(cell: string): number | undefined {
  const value = words.get(
    cell
      .slice(0, 10)
      .toLowerCase()
      .replace(/^[-+−](?=[ni∞])/, ''),
  );
  return value !== undefined && /^[-−]/.test(cell) ? -value : value;
}

/** The one decimal mark under which the cell is a number, if it is not a number under both. */
export function markShownBy(cell: string): Mark | undefined {
  if (!cell.includes('.') && !cell.includes(',')) return undefined;
  const [point, comma] = [readWith('.', cell), readWith(',', cell)];
  return !point === !comma ? undefined : point ? '.' : ',';
}

export const isDigits = (cell: string): boolean =>
  plainNumber['.'].test(cell) || !!(readWith('.', cell) ?? readWith(',', cell));

export const isNumber = (cell: string): boolean => isDigits(cell) || readWord(cell) !== undefined;

/** A word that programs write for a missing value. It is read as one only on request. */
export const looksMissing = (cell: string): boolean =>
  /^(?:n\/?a|<na>|null|none|nil|missing|\\N|[-–—?.]+)$/i.test(cell) || isSpreadsheetError(cell);

export const looksLikeDate = (cell: string): boolean =>
  /^(?:\d{1,4}([-/.])\d{1,2}\1\d{1,4}(?:[ T]|$)|\d{1,2}:\d\d|\d{1,2}[- ]\p{L}{3,9}[- ]\d{2})/u.test(
    cell,
  );

export const looksLikeTotal = (cell: string): boolean =>
  /^(?:(?:grand |sub)?totale?s?|sum(?:me|ma)?|average|mean|gesamt|somme|итого|合计|合計):?$/i.test(
    cell,
  );

/** Whether the cell could name a column. */
export const isName = (cell: string): boolean =>
  /\p{L}|^[%#]$/u.test(cell) && !isNumber(cell) && !looksMissing(cell) && !looksLikeDate(cell);
