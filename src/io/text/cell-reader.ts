// Gives the value of a wanted cell, or its error.
import { LaneworkError } from '../../errors.js';
import { isFloat } from '../../tensor/dtype.js';
import { canRepresent, quote } from '../input.js';
import { parseWithMark } from './cells.js';
import { NumberReader } from './decimal.js';
import { type CellPosition, showPosition, type TextInput } from './options.js';
import { textError } from './row-errors.js';
import { scanLongWhole } from './scan-number.js';
import type { Table } from './table.js';
import type { TableWarnings } from './warnings.js';

// Seven ASCII characters fit exactly in a float64.
const maxWordLength = 7;

export class CellReader {
  readonly #input: TextInput;
  readonly #table: Table;
  readonly #warnings: TableWarnings;
  readonly #missing: Set<string>;
  /** The values of short words such as `nan`, `NA` and `True`, by their packed characters. */
  readonly #words = new Map<number, number>();
  /** A cell with one of these values may be listed in `missing`, as -999 often is. */
  readonly #missingNumbers: number[];
  readonly numbers: NumberReader;
  /** `accepts` is true of every plain number. */
  readonly acceptsAll: boolean;

  constructor(input: TextInput, table: Table, warnings: TableWarnings) {
    this.#input = input;
    this.#table = table;
    this.#warnings = warnings;
    this.#missing = new Set(input.options.missing?.map((word) => word.trim()));
    this.numbers = new NumberReader(input, table.layout);
    this.#missingNumbers = [...this.#missing].flatMap((word) =>
      (['.', ','] as const).flatMap((mark) => parseWithMark(mark, word)?.value ?? []),
    );
    this.acceptsAll = table.dtype === 'float64' && this.#missingNumbers.length === 0;
  }

  /** Whether a plain number stands as it is: the dtype holds it, and it does not mean "missing". */
  accepts(value: number): boolean {
    return canRepresent(this.#table.dtype, value) && !this.#missingNumbers.includes(value);
  }

  #positionOf(line: number, column: number): CellPosition {
    return { line, column: column + 1, columnName: this.#table.layout.names?.[column] };
  }

  /** `column` counts from 0. */
  read(cell: string, line: number, column: number): number {
    const { dtype, layout } = this.#table;
    const absent = cell === '' || this.#missing.has(cell);
    const plain = absent ? undefined : this.numbers.readPlain(cell);
    if (plain !== undefined && Math.abs(plain) < 2 ** 53 && canRepresent(dtype, plain))
      return plain;

    const position = this.#positionOf(line, column);
    const isWhole = !absent && /^[-+]?\d{16,309}$/.test(cell);
    const value = absent ? NaN : isWhole ? Number(cell) : this.numbers.read(cell, position);
    if (value === undefined) throw textError(this.#input, layout, cell, position);
    const overflowed = Math.abs(value) === Infinity && /\d/.test(cell);
    if (overflowed || !canRepresent(dtype, value)) {
      const what = cell === '' ? 'an empty cell, which is NaN' : quote(cell);
      const advice = isFloat(dtype) ? 'It is too large.' : 'Load the file as float64.';
      const problem = `${dtype} cannot hold ${what}. ${advice}`;
      throw new LaneworkError('dtype', `${showPosition(this.#input, position)}: ${problem}`);
    }
    if (cell === '') this.#warnings.add('empty', position);
    if (isWhole && BigInt(cell) !== BigInt(value)) this.#warnings.add('rounded', position);
    return value;
  }

  /** As `read`, for a short cell in ASCII. */
  readAscii(bytes: Uint8Array, start: number, end: number, line: number, column: number): number {
    if (start === end) return this.read('', line, column);
    const long = scanLongWhole(bytes, start, end);
    if (long && this.accepts(long.value)) {
      if (!long.isExact) this.#warnings.add('rounded', this.#positionOf(line, column));
      return long.value;
    }

    let key = 0;
    if (end - start <= maxWordLength)
      for (let at = start; at < end; at++) key = key * 128 + bytes[at];
    const known = this.#words.get(key);
    if (known !== undefined) return known;

    const cell = String.fromCharCode(...bytes.subarray(start, end)).trim();
    const value = this.read(cell, line, column);
    const isWord = cell !== '' && (this.#missing.has(cell) || !/\d/.test(cell));
    if (key > 0 && isWord) this.#words.set(key, value);
    return value;
  }
}
