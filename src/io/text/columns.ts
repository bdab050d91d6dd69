// Resolves the `columns` option to column indices.
import { formatError, plural, quote, quoteList } from '../input.js';
import type { CsvOptions, TextInput } from './options.js';

const normalise = (name: string): string =>
  name.normalize('NFKC').trim().replace(/\s+/g, ' ').toUpperCase().toLowerCase();

/** Whether `columns` asks for `cell` by name. Positions do not count. */
export function isRequestedName(columns: CsvOptions['columns'], cell: string): boolean {
  return [columns ?? []]
    .flat()
    .some(
      (name) =>
        typeof name === 'string' && !/^\d*$/.test(name) && normalise(name) === normalise(cell),
    );
}

interface Columns {
  width: number;
  /** How many of the first columns are left out, unless they are picked. */
  omitted: number;
  names: string[] | undefined;
  codePageAssumed: boolean;
}

function indexesOf(names: string[], matches: (name: string) => boolean): number[] {
  return names.flatMap((name, index) => (matches(name) ? [index] : []));
}

function findColumn(input: TextInput, table: Columns, wanted: string | number): number {
  const { width, names } = table;
  if (typeof wanted === 'string' && names) {
    let found = indexesOf(names, (name) => name === wanted);
    if (found.length === 0)
      found = indexesOf(names, (name) => normalise(name) === normalise(wanted));
    if (found.length === 1) return found[0];
    if (found.length > 1) {
      const [one, two] = found.map((index) => index + 1);
      const problem = `columns ${one} and ${two} are both named ${quote(wanted)}. Pick one by its number.`;
      throw formatError(input, problem);
    }
  }

  const ifHeader = `If its first row is a header, specify ${input.hint('header', true)}.`;
  if (typeof wanted !== 'string' || /^\d+$/.test(wanted)) {
    const position = Number(wanted);
    if (Number.isInteger(position) && position >= 1 && position <= width) return position - 1;
    const problem = `there is no column ${String(wanted)}: the table has ${plural(width, 'column')}, counted from 1.`;
    throw formatError(input, names || position < 1 ? problem : `${problem} ${ifHeader}`);
  }
  let advice = `The table has no header, so pick a column by number, from 1 to ${width}. ${ifHeader}`;
  if (names) advice = `The columns are ${quoteList(names)}.`;
  if (names && table.codePageAssumed) {
    advice += ` The file is not UTF-8, and was read as windows-1252; specify its code page with ${input.hint('encoding')}.`;
  }
  throw formatError(input, `no column is named ${quote(wanted)}. ${advice}`);
}

/** The wanted columns' indices, from 0, in the order asked for. */
export function pickColumns(input: TextInput, table: Columns): number[] {
  const { columns } = input.options;
  const { width, omitted } = table;
  if (columns === undefined)
    return Array.from({ length: width - omitted }, (_, at) => omitted + at);
  return [columns].flat().map((wanted) => findColumn(input, table, wanted));
}
