// Takes lists, records and arrays apart.
import { isRecord } from '../expr/arguments.js';
import type { Item } from './item.js';
import type { Parsing } from './parsing.js';
import type { Token } from './tokens.js';

/** A record's value, as an item. */
export function member({ reader, scope }: Parsing, token: Token, value: unknown): Item {
  try {
    return scope.host.toItem(value);
  } catch (error) {
    throw reader.placed(token, error);
  }
}

/** The items of a list, or the values of a record, in order. */
export const membersOf = (parsing: Parsing, token: Token, group: Item): Item[] =>
  isRecord(group)
    ? Object.values(group).map((value) => member(parsing, token, value))
    : (group as Item[]);

/** `count` values. An array gives its rows, as in NumPy, so `i, j = nonzero(m)` works. */
export function unpack(parsing: Parsing, token: Token, item: Item, count: number): Item[] {
  const { reader, builder } = parsing;
  const check = (length: number, found: string): void => {
    if (length === count) return;
    const names = `${count} name${count === 1 ? '' : 's'}`;
    throw reader.fail(token, `cannot unpack ${found} into ${names}.`);
  };
  const values = (length: number): string => `${length} value${length === 1 ? '' : 's'}`;
  if (Array.isArray(item) || isRecord(item)) {
    const items = membersOf(parsing, token, item);
    const fields = isRecord(item) ? ` (${Object.keys(item).join(', ')})` : '';
    check(items.length, values(items.length) + fields);
    return items;
  }
  const [rows] = builder.node(token, item).shape;
  if (rows === undefined) check(NaN, '1 value with no axes');
  check(rows, `an array of length ${Number.isNaN(rows) ? 'that depends on data' : rows}`);
  return Array.from({ length: count }, (_, i) =>
    builder.apply(token, 'slice', [item], { axes: [i] }),
  );
}
