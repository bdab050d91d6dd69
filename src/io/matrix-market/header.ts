// The banner and the size line of a Matrix Market file.
import { LaneworkError } from '../../errors.js';
import { type Input, quote, showCount } from '../input.js';

const choices = {
  object: ['matrix'],
  format: ['coordinate', 'array'],
  field: ['real', 'double', 'integer', 'unsigned-integer', 'complex', 'pattern'],
  symmetry: ['general', 'symmetric', 'skew-symmetric', 'hermitian'],
} as const;

export type Banner = { [Word in keyof typeof choices]: (typeof choices)[Word][number] };

export interface Header extends Banner {
  rows: number;
  columns: number;
  /** How many lines of values must follow. */
  entries: number;
}

/** A line that holds something: its number from 1, and its words. */
export interface Line {
  number: number;
  words: string[];
}

export const errorOn = (
  { name }: Input,
  line: Pick<Line, 'number'>,
  problem: string,
): LaneworkError => new LaneworkError('format', `${name}, line ${line.number}: ${problem}`);

export function parseBanner(input: Input, line: Line): Banner {
  const entries = Object.entries(choices).map(([kind, allowed], i) => {
    const word = line.words[i + 1]?.toLowerCase();
    if ((allowed as readonly string[]).includes(word)) return [kind, word];
    const found = word === undefined ? 'missing' : quote(word);
    throw errorOn(
      input,
      line,
      `the Matrix Market ${kind} is ${found}. It may be ${allowed.join(', ')}.`,
    );
  });
  const banner = Object.fromEntries(entries) as Banner;
  if (banner.field !== 'pattern' || banner.format === 'coordinate') return banner;
  throw errorOn(input, line, 'a pattern needs the coordinate format.');
}

export function parseSizes(input: Input, banner: Banner, line: Line): Header {
  const { words } = line;
  const names = ['rows', 'columns', ...(banner.format === 'coordinate' ? ['entries'] : [])];
  if (words.length !== names.length || !words.every((word) => /^\d{1,15}$/.test(word))) {
    const found = quote(words.join(' '));
    throw errorOn(input, line, `expected the sizes, as "${names.join(' ')}", but found ${found}.`);
  }
  const [rows, columns, listed] = words.map(Number);
  const { symmetry } = banner;
  if (symmetry !== 'general' && rows !== columns) {
    const size = `${showCount(rows)} x ${showCount(columns)}`;
    throw errorOn(input, line, `a ${symmetry} matrix must be square, and this is ${size}.`);
  }
  const triangle = (rows * (symmetry === 'skew-symmetric' ? rows - 1 : rows + 1)) / 2;
  const entries = listed ?? (symmetry === 'general' ? rows * columns : triangle);
  return { ...banner, rows, columns, entries };
}
