// Chooses a table's columns, by the rules of text tables.
import { formatError, quote, quoteList, spellAsObject } from '../input.js';
import { pickColumns } from '../text/columns.js';
import { parsing } from './damage.js';
import type { TableInput } from './options.js';
import type { Column, NumberColumn } from './table.js';

const isUnnamed = (name: string): boolean => /^(?:|Unnamed: 0|__index_level_\d+__)$/.test(name);

function indexHint({ options }: TableInput, value: boolean): string {
  return (options.spell ?? spellAsObject)('index', value);
}

/** The names that pandas' metadata lists as its index. A range index is not stored, and has none. */
function listedIndex(pandas: string | undefined): unknown[] {
  // Python's JSON may have NaN and Infinity, as among a frame's attributes.
  const json = (pandas ?? '{}').replace(/"(?:[^"\\]|\\.)*"|NaN|-?Infinity/g, (token) =>
    token[0] === '"' ? token : 'null',
  );
  try {
    const names: unknown = JSON.parse(json).index_columns;
    return Array.isArray(names) ? names : [];
  } catch {
    throw new Error("pandas' metadata is not a JSON object");
  }
}

/** The positions of the columns that are data, and not a row index. */
function dataColumns(input: TableInput, names: string[], listed: unknown[]): number[] {
  const { index } = input.options;
  const all = names.map((_, position) => position);
  if (index === false) return all;
  const stored = names.filter(
    (name) => listed.includes(name) || /^__index_level_\d+__$/.test(name),
  );
  const named = stored.filter((name) => !isUnnamed(name));
  if (named.length > 0 && !index) {
    input.warn(
      `${input.name}: pandas' row index, ${quoteList(named)}, was left out. Specify ${indexHint(input, false)} to keep it, or ${indexHint(input, true)} to confirm.`,
    );
  }
  const data = all.filter((position) => !stored.includes(names[position]));
  if (data[0] !== 0 || data.length === 1 || !isUnnamed(names[0])) return data;
  if (index) return data.slice(1);
  input.warn(
    `${input.name}: column 1 has no name, so it may be a row index, and it was read as data. Specify ${indexHint(input, true)} to leave it out, or ${indexHint(input, false)} to confirm.`,
  );
  return data;
}

/** The wanted columns, in the order asked for. `pandas` is the file's metadata of that name. */
export function pickNumberColumns<C extends NumberColumn>(
  input: TableInput,
  all: Column<C>[],
  pandas: string | undefined,
): C[] {
  const { columns } = input.options;
  const names = all.map(({ name }) => name);
  const positions =
    columns === undefined
      ? dataColumns(
          input,
          names,
          parsing(input, () => listedIndex(pandas)),
        )
      : pickColumns(
          { ...input, options: { columns }, hint: spellAsObject },
          { width: names.length, omitted: 0, names, codePageAssumed: false },
        );
  if (positions.length === 0) throw formatError(input, 'there are no columns to read.');

  return positions.map((position) => {
    const column = all[position];
    if (!('holds' in column)) return column;
    const numeric = all.filter((other) => !('holds' in other)).map(({ name }) => name);
    const advice = numeric.length
      ? `Pick columns by name or by number. Those that can be read are ${quoteList(numeric)}.`
      : 'No column has numbers that can be read.';
    throw formatError(
      input,
      `column ${position + 1} (${quote(column.name)}) holds ${column.holds}, which cannot be read as numbers. ${advice}`,
    );
  });
}
