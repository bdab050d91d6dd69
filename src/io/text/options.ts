// The options of `decodeCsv`, and how messages refer to an option or a cell.
import { LaneworkError } from '../../errors.js';
import { formatError, type Input, inputOf, quote, type ReadOptions } from '../input.js';

/** The options of {@link decodeCsv}. */
export interface CsvOptions extends ReadOptions {
  /** The columns to read, by name in any letter case or by position from 1. Default: all. */
  columns?: string | number | readonly (string | number)[];
  /** One character. A space means any run of spaces and tabs. Default: detected. */
  delimiter?: string;
  /** The decimal mark. The other of the two is then a thousands separator. Default: detected. */
  decimal?: '.' | ',';
  /** Whether the table's first row holds the column names. Default: detected. */
  header?: boolean;
  /**
   * Whether an unnamed first column is a row index, as pandas and R write, to be left out. Default:
   * it is kept, with a warning. Positions in `columns` count it either way.
   */
  index?: boolean;
  /**
   * A `TextDecoder` label, such as `'shift_jis'`. A byte-order mark overrides it. Default: UTF-8
   * or UTF-16 if detected, and otherwise windows-1252.
   */
  encoding?: string;
  /** Strings to read as NaN, such as `['NA']`. An empty cell is always NaN. */
  missing?: readonly string[];
  /** Line numbers to skip, counted from 1, such as those of a row of units or totals. */
  ignoreLines?: readonly number[];
  /** @internal Formats an option for messages. The command line uses it to show flags. */
  spell?: (option: Hint, value?: string | number | boolean) => string;
}

export type Hint =
  'delimiter' | 'decimal' | 'header' | 'index' | 'encoding' | 'missing' | 'ignoreLines';

export interface TextInput extends Input {
  options: CsvOptions;
  /** An option as the user would write it, for the fix that a message suggests. */
  hint(option: Hint, value?: string | number | boolean): string;
}

function formatAsObject(option: Hint, value?: string | number | boolean): string {
  if (value === undefined) return `the ${option} option`;
  const isList = option === 'missing' || option === 'ignoreLines';
  return `{ ${option}: ${JSON.stringify(isList ? [value] : value)} }`;
}

export const isDelimiter = (text: unknown): boolean =>
  typeof text === 'string' && /^[^\p{L}\p{N}\p{Cs}"#.+\-\r\n\ufeff]$/u.test(text);

export function checkDelimiter(name: string, delimiter: unknown): void {
  if (isDelimiter(delimiter)) return;
  throw new LaneworkError(
    'format',
    `${name}: ${quote(String(delimiter))} cannot be a delimiter. Give one character that cannot appear in a number, such as a comma, a semicolon, a tab or a space.`,
  );
}

export function textInputOf(fallbackName: string, options: CsvOptions): TextInput {
  const input = inputOf(fallbackName, options);
  const { delimiter, decimal, missing = [], ignoreLines = [] } = options;
  if (delimiter !== undefined) checkDelimiter(input.name, delimiter);
  if (decimal !== undefined && decimal !== '.' && decimal !== ',') {
    throw formatError(input, `the decimal mark is "." or ",", not ${quote(String(decimal))}.`);
  }
  if (!Array.isArray(missing) || !missing.every((text) => typeof text === 'string')) {
    throw formatError(input, `the missing option is a list of strings, such as ["NA"].`);
  }
  if (!Array.isArray(ignoreLines) || !ignoreLines.every((n) => Number.isInteger(n) && n > 0)) {
    throw formatError(input, 'the ignoreLines option is a list of line numbers, counted from 1.');
  }
  return { ...input, options, hint: options.spell ?? formatAsObject };
}

/** Where a cell is. Both count from 1, as editors and spreadsheets do. */
export interface CellPosition {
  line: number;
  column: number;
  columnName?: string;
}

export function showPosition(input: Input, { line, column, columnName }: CellPosition): string {
  const name = columnName ? ` (${quote(columnName)})` : '';
  return `${input.name}, line ${line}, column ${column}${name}`;
}

export function errorAt(input: Input, position: CellPosition, problem: string): LaneworkError {
  return new LaneworkError('format', `${showPosition(input, position)}: ${problem}`);
}
