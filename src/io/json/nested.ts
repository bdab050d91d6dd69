// Nested lists as a row-major array.
import { LaneworkError } from '../../errors.js';
import { newArray } from '../../tensor/dtype.js';
import { MAX_RANK, sizeOf } from '../../tensor/shape.js';
import { type DecodedArray, decodedArray } from '../array.js';
import { checkSize, formatError, type Input, plural, quote } from '../input.js';

/** Values, and how messages show the place of one, given its indices. */
export interface Nest {
  values: unknown;
  placeOf(indices: readonly number[]): string;
}

const words = new Map([
  ['NaN', NaN],
  ['Infinity', Infinity],
  ['-Infinity', -Infinity],
]);

export const showIndices = (indices: readonly number[]): string =>
  indices.map((index) => `[${index}]`).join('');

function describe(value: unknown): string {
  if (Array.isArray(value)) return `a list of ${plural(value.length, 'item')}`;
  if (typeof value === 'string') return `the text ${quote(value)}`;
  if (value === undefined) return 'missing';
  return typeof value === 'object' && value ? 'an object' : String(value);
}

/** The lengths of the first list at each depth. One more axis is allowed, for complex pairs. */
function leadingShape(input: Input, values: unknown): number[] {
  const shape: number[] = [];
  for (let list = values; Array.isArray(list); list = list[0]) {
    if (shape.push(list.length) <= MAX_RANK + 1) continue;
    const problem = `the lists are nested past the limit of ${MAX_RANK} axes.`;
    throw new LaneworkError('limit', `${input.name}: ${problem}`);
  }
  return shape;
}

/** Calls `visit` for each innermost list, once its length is checked. */
function eachRow(
  input: Input,
  { values, placeOf }: Nest,
  shape: readonly number[],
  visit: (row: unknown[], indices: readonly number[]) => void,
): void {
  const indices: number[] = [];
  const walk = (list: unknown): void => {
    const length = shape[indices.length];
    if (!Array.isArray(list) || list.length !== length) {
      const first = placeOf(indices.map(() => 0));
      throw formatError(
        input,
        `the lists are ragged: ${placeOf(indices)} is ${describe(list)}, but ${first} is a list of ${plural(length, 'item')}.`,
      );
    }
    if (indices.length === shape.length - 1) return visit(list, indices);
    for (let i = 0; i < length; i++) {
      indices.push(i);
      walk(list[i]);
      indices.pop();
    }
  };
  walk(values);
}

/** Gives float64, or bool if every value is `true` or `false`. */
export function flattenNest(input: Input, nest: Nest): DecodedArray {
  const shape = leadingShape(input, nest.values);
  // Before the array is allocated: ragged lists can imply far more elements than the file holds.
  if (shape.length > 0) eachRow(input, nest, shape, () => {});
  checkSize(input, shape, 'float64');
  const data = newArray('float64', sizeOf(shape));
  let [at, booleans, nulls, firstNull] = [0, 0, 0, ''];

  const numberOf = (value: unknown, indices: readonly number[]): number => {
    if (typeof value === 'number') return value;
    if (typeof value === 'boolean') {
      booleans++;
      return Number(value);
    }
    if (value === null) {
      if (nulls++ === 0) firstNull = nest.placeOf(indices);
      return NaN;
    }
    const word = words.get(value as string);
    if (word !== undefined) return word;
    const start = Array.isArray(value) ? 'the lists are ragged: ' : '';
    const place = nest.placeOf(indices);
    throw formatError(input, `${start}${place} is ${describe(value)}, where a number belongs.`);
  };
  if (shape.length === 0) data[0] = numberOf(nest.values, []);
  else {
    eachRow(input, nest, shape, (row, indices) => {
      for (let i = 0; i < row.length; i++) {
        const value = row[i];
        data[at++] = typeof value === 'number' ? value : numberOf(value, [...indices, i]);
      }
    });
  }
  if (nulls > 0) {
    const read = nulls === 1 ? 'was read as NaN,' : 'were read as NaN, the first';
    input.warn(`${input.name}: ${plural(nulls, 'null')} ${read} at ${firstNull}.`);
  }
  const isBool = booleans > 0 && booleans === data.length;
  return isBool
    ? decodedArray(Uint8Array.from(data), shape, 'bool')
    : decodedArray(data, shape, 'float64');
}
