// Fills a dense matrix from the entries of a Matrix Market file.
import { newArray } from '../../tensor/dtype.js';
import { type AnyArray, decodedArray } from '../array.js';
import { formatError, type Input, quote, showCount } from '../input.js';
import { errorOn, type Header, type Line } from './header.js';

/** Fortran writes an exponent with D. */
const decimal = /^[-+]?(?:\d+\.?\d*|\.\d+)(?:[ed][-+]?\d+)?$/i;
const special = /^([-+]?)(?:(nan)|inf(?:inity)?)$/i;

const showEntries = (count: number): string =>
  `${showCount(count)} ${count === 1 ? 'entry' : 'entries'}`;

export class Matrix {
  readonly #input: Input;
  readonly #header: Header;
  readonly #parts: number;
  /** What each word of an entry is. */
  readonly #fields: string[];
  readonly #data: Float64Array;
  #count = 0;
  /** The next place in the array format, which goes down each column. */
  #row: number;
  #column = 0;
  #hasUpper = false;
  #hasLower = false;

  constructor(input: Input, header: Header) {
    const { format, field, rows, columns } = header;
    this.#input = input;
    this.#header = header;
    this.#parts = field === 'complex' ? 2 : 1;
    this.#fields = [
      ...(format === 'coordinate' ? ['row', 'column'] : []),
      ...(field === 'complex' ? ['real', 'imaginary'] : field === 'pattern' ? [] : ['value']),
    ];
    this.#data = newArray('float64', rows * columns * this.#parts);
    this.#row = this.#firstRow(0);
  }

  add(line: Line): void {
    const { format, field, rows, columns, entries } = this.#header;
    const { words } = line;
    if (++this.#count > entries) {
      const problem = `the size line calls for ${showEntries(entries)}, and this is one more.`;
      throw errorOn(this.#input, line, problem);
    }
    if (words.length !== this.#fields.length) {
      const problem = `expected "${this.#fields.join(' ')}", but found ${quote(words.join(' '))}.`;
      throw errorOn(this.#input, line, problem);
    }
    const re = field === 'pattern' ? 1 : this.#value(line, words[words.length - this.#parts]);
    const im = field === 'complex' ? this.#value(line, words[words.length - 1]) : 0;
    if (format === 'coordinate') {
      return this.#place(line, this.#index(line, 0, rows), this.#index(line, 1, columns), re, im);
    }
    this.#place(line, this.#row, this.#column, re, im);
    if (++this.#row === rows) this.#row = this.#firstRow(++this.#column);
  }

  finish(): AnyArray {
    const input = this.#input;
    const { rows, columns, entries, symmetry } = this.#header;
    if (this.#count < entries) {
      throw formatError(
        input,
        `the file is truncated: its size line calls for ${showEntries(entries)}, and it holds ${showCount(this.#count)}.`,
      );
    }
    if (this.#hasUpper && this.#hasLower) {
      input.warn(
        `${input.name}: a ${symmetry} file lists one triangle, but this has entries in both. Each was mirrored, so a pair that is listed twice is doubled.`,
      );
    }
    return decodedArray(this.#data, [rows, columns], this.#parts === 2 ? 'complex128' : 'float64');
  }

  #firstRow(column: number): number {
    const { symmetry } = this.#header;
    return symmetry === 'general' ? 0 : symmetry === 'skew-symmetric' ? column + 1 : column;
  }

  #index(line: Line, axis: number, length: number): number {
    const word = line.words[axis];
    const index = /^\+?\d+$/.test(word) ? Number(word) : NaN;
    if (index >= 1 && index <= length) return index - 1;
    const problem = `the ${this.#fields[axis]} is ${quote(word)}, and must be from 1 to ${length}.`;
    throw errorOn(this.#input, line, problem);
  }

  #value(line: Line, word: string): number {
    const input = this.#input;
    const isInteger = this.#header.field.endsWith('integer');
    if (!decimal.test(word)) {
      const [, sign, nan] = special.exec(word) ?? [];
      if (sign !== undefined && !isInteger) return nan ? NaN : Number(`${sign}Infinity`);
      const advice = /\d,\d/.test(word) ? ' Matrix Market has only the decimal point.' : '';
      throw errorOn(input, line, `${quote(word)} is not a number.${advice}`);
    }
    const plain = Number(word);
    const value = Number.isNaN(plain) ? Number(word.replace(/d/i, 'e')) : plain;
    if (!isInteger || Number.isSafeInteger(value)) return value;
    if (!Number.isInteger(value)) {
      throw errorOn(input, line, `${quote(word)} is not a whole number, as the banner says.`);
    }
    if (input.dtype || /[.ed]/i.test(word) || BigInt(word) === BigInt(value)) return value;
    const problem = `float64 does not hold ${quote(word)} exactly. Load it with dtype float64 to round it.`;
    throw errorOn(input, line, problem);
  }

  #place(line: Line, row: number, column: number, re: number, im: number): void {
    const { symmetry } = this.#header;
    const isSkew = symmetry === 'skew-symmetric';
    if (isSkew && row === column && (re !== 0 || im !== 0)) {
      throw errorOn(this.#input, line, 'the diagonal of a skew-symmetric matrix must be 0.');
    }
    this.#accumulate(row, column, re, im);
    if (symmetry === 'general' || row === column) return;
    this.#accumulate(column, row, isSkew ? -re : re, symmetry === 'symmetric' ? im : -im);
    if (row < column) this.#hasUpper = true;
    else this.#hasLower = true;
  }

  /** Entries at one place add up, as in SciPy. */
  #accumulate(row: number, column: number, re: number, im: number): void {
    const at = (row * this.#header.columns + column) * this.#parts;
    this.#data[at] += re;
    if (this.#parts === 2) this.#data[at + 1] += im;
  }
}
