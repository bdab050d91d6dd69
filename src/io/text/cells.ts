// Parses and classifies a single cell. decimal.ts infers the file's decimal mark.
import { isSpreadsheetError } from './rows.js';

export type Mark = '.' | ',';

export interface ParsedNumber {
  value: number;
  /** The thousands separator could also be a decimal mark or a delimiter, as in 1,234 or 1 234. */
  ambiguous: boolean;
}

const keywords = new Map([
  ['nan', NaN],
  ['inf', Infinity],
  ['infinity', Infinity],
  ['∞', Infinity],
  ['true', 1],
  ['false', 0],
]);

/** The common number formats, for the fast path. */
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
// No number is this long, so longer cells skip the regular expression.
const maxNumberLength = 2000;

export const otherMark = (mark: Mark): Mark => (mark === '.' ? ',' : '.');

/** Parses the cell with this decimal mark. Undefined if it is not a number with that mark. */
export function parseWithMark(mark: Mark, cell: string): ParsedNumber | undefined {
  const match = cell.length <= maxNumberLength && patterns[mark].exec(cell);
  if (!match) return undefined;
  const [, sign, whole, separator, fraction, exponent = '0'] = match;
  // "1." is a number, but "1," is an item in a list.
  if (!fraction && (!whole || cell.endsWith(','))) return undefined;
  const digits = separator ? whole.replaceAll(separator, '') : whole;
  const value = Number(`${sign}${digits}.${fraction ?? ''}e${exponent}`.replaceAll('−', '-'));
  const bare = fraction === undefined && digits.length <= 6;
  return { value, ambiguous: bare && /[., ]/.test(separator ?? '') };
}

/** `nan`, `-inf`, `True` and so on, in any letter case. */
export function parseKeyword(cell: string): number | undefined {
  const value = keywords.get(
    cell
      .slice(0, 10)
      .toLowerCase()
      .replace(/^[-+−](?=[ni∞])/, ''),
  );
  return value !== undefined && /^[-−]/.test(cell) ? -value : value;
}

/** The decimal mark that the cell requires. Undefined if it parses with both, or with neither. */
export function impliedMark(cell: string): Mark | undefined {
  if (!cell.includes('.') && !cell.includes(',')) return undefined;
  const [point, comma] = [parseWithMark('.', cell), parseWithMark(',', cell)];
  return !point === !comma ? undefined : point ? '.' : ',';
}

export const isNumeral = (cell: string): boolean =>
  plainNumber['.'].test(cell) || !!(parseWithMark('.', cell) ?? parseWithMark(',', cell));

export const isNumber = (cell: string): boolean =>
  isNumeral(cell) || parseKeyword(cell) !== undefined;

/** A word that programs write for a missing value. Only the `missing` option makes it NaN. */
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
