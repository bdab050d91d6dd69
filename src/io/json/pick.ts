// Finds the wanted numbers in a JSON document: a nested list, an object of lists, or records.
import { LaneworkError } from '../../errors.js';
import { itemsOf } from '../../tensor/shape.js';
import { formatError, plural, quote, quoteList } from '../input.js';
import type { OpenInput } from '../open-options.js';
import { type Nest, showIndices } from './nested.js';

type Fields = Record<string, unknown>;
type Column = string | number;

export const isObject = (value: unknown): value is Fields =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

const showKey = (key: string): string => `[${quote(key)}]`;

/** A name in any letter case comes before a position from 1, as in a text table. */
function findKey(input: OpenInput, keys: readonly string[], column: Column): string {
  const name = String(column);
  if (typeof column === 'string') {
    if (keys.includes(name)) return name;
    const alike = keys.filter((key) => key.toLowerCase() === name.toLowerCase());
    if (alike.length === 1) return alike[0];
  }
  // JavaScript moves keys that are whole numbers to the front, so their places in the file are lost.
  const hasPositions = /^\d+$/.test(name) && !keys.some((key) => /^\d+$/.test(key));
  if (hasPositions && keys[Number(name) - 1] !== undefined) return keys[Number(name) - 1];
  throw formatError(input, `no key is named ${quote(name)}. The keys are ${quoteList(keys)}.`);
}

/** One column is a vector, and several are a table. */
function tableOf(
  rows: number,
  columns: number,
  cell: (row: number, column: number) => unknown,
  place: (row: number, column: number) => string,
): Nest {
  const values = Array.from({ length: rows }, (_, row) =>
    columns === 1 ? cell(row, 0) : Array.from({ length: columns }, (_, i) => cell(row, i)),
  );
  const placeOf = ([row = 0, ...rest]: readonly number[]): string =>
    place(row, columns === 1 ? 0 : (rest.shift() ?? 0)) + showIndices(rest);
  return { values, placeOf };
}

function pickFromObject(input: OpenInput, object: Fields, columns?: Column[]): Nest {
  const all = Object.keys(object);
  if (all.length === 0) throw formatError(input, 'the JSON object is empty.');
  // Its rows are keyed by their index, and JavaScript would reorder those that are whole numbers.
  if (Object.values(object).every(isObject)) {
    const advice = "If pandas wrote it, use to_json(orient='records').";
    throw formatError(input, `it holds objects, and not lists of numbers. ${advice}`);
  }
  if (!columns && all.length > 1) {
    throw new LaneworkError(
      'format',
      `${input.name} holds ${quoteList(all)}. Pick one, as in ${input.hint('columns', all[0])}.`,
    );
  }
  const keys = columns?.map((column) => findKey(input, all, column)) ?? all;
  if (keys.length === 1) {
    const [key] = keys;
    return { values: object[key], placeOf: (indices) => showKey(key) + showIndices(indices) };
  }
  const lists = keys.map((key) => {
    if (Array.isArray(object[key])) return object[key];
    throw formatError(
      input,
      `${quote(key)} is not a list, so it cannot be one of several columns.`,
    );
  });
  const odd = lists.findIndex(({ length }) => length !== lists[0].length);
  if (odd >= 0) {
    const [first, other] = [0, odd].map(
      (i) => `${quote(keys[i])} has ${plural(lists[i].length, 'item')}`,
    );
    throw formatError(input, `the columns differ in length: ${first}, and ${other}.`);
  }
  const place = (row: number, i: number): string => `${showKey(keys[i])}[${row}]`;
  return tableOf(lists[0].length, keys.length, (row, i) => lists[i][row], place);
}

function pickFromRecords(input: OpenInput, records: unknown[], columns?: Column[]): Nest {
  const found = new Set<string>();
  for (const [row, record] of records.entries()) {
    if (!isObject(record)) throw formatError(input, `[${row}] is not an object, as [0] is.`);
    for (const key in record) found.add(key);
  }
  const all = [...found];
  const keys = columns?.map((column) => findKey(input, all, column)) ?? all;
  if (keys.length === 0) throw formatError(input, 'the JSON objects are empty.');
  const place = (row: number, i: number): string => `[${row}]${showKey(keys[i])}`;
  const cell = (row: number, i: number): unknown => {
    const record = records[row] as Fields;
    const value = Object.hasOwn(record, keys[i]) ? record[keys[i]] : undefined;
    const isText = typeof value === 'string' && !/^(NaN|-?Infinity)$/.test(value);
    if (value !== undefined && (columns || !isText)) return value;
    const problem = isText ? `is the text ${quote(value)}` : 'is missing';
    const pick = columns ? '' : `, or pick among ${quoteList(all)} with ${input.hint('columns')}`;
    throw formatError(input, `${place(row, i)} ${problem}. Write a number or null${pick}.`);
  };
  return tableOf(records.length, keys.length, cell, place);
}

/** A flat list is one row, as a single line of a text table is. */
function pickFromRows(input: OpenInput, list: unknown[], columns: Column[]): Nest {
  const isFlat = !Array.isArray(list[0]);
  const rows = (isFlat ? [list] : list) as unknown[][];
  const width = rows[0].length;
  const odd = rows.findIndex((row) => !Array.isArray(row) || row.length !== width);
  if (odd >= 0) {
    const problem = `[${odd}] is not a list of ${plural(width, 'item')}, as [0] is.`;
    throw formatError(input, `the lists are ragged: ${problem}`);
  }
  const picked = columns.map((column) => {
    const index = /^\d+$/.test(String(column)) ? Number(column) - 1 : -1;
    if (index >= 0 && index < width) return index;
    throw formatError(
      input,
      `there is no column ${quote(String(column))}: the lists have no names, and ${plural(width, 'position')}.`,
    );
  });
  const place = (row: number, i: number): string =>
    showIndices(isFlat ? [picked[i]] : [row, picked[i]]);
  return tableOf(rows.length, picked.length, (row, i) => rows[row][picked[i]], place);
}

export function pickNest(input: OpenInput, document: unknown): Nest {
  const given = input.options.columns;
  const columns = given === undefined ? given : (itemsOf(given) as Column[]);
  if (columns?.length === 0) throw formatError(input, 'the list of columns is empty.');
  if (isObject(document)) return pickFromObject(input, document, columns);
  const list = Array.isArray(document) ? document : [document];
  if (isObject(list[0])) return pickFromRecords(input, list, columns);
  if (columns) return pickFromRows(input, list, columns);
  return { values: document, placeOf: (indices) => showIndices(indices) || 'the value' };
}
