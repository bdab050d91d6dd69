// Files of one shape, stacked on a new first axis. Only one is open at a time.
import { LaneworkError } from '../errors.js';
import {
  type AnyDType,
  bytesPerElement,
  isComplexDType,
  isFloat,
  newArray,
  rangeOf,
  realDType,
  type TypedArray,
} from '../tensor/dtype.js';
import { checkLimits, sizeOf } from '../tensor/shape.js';
import { showShape } from './array.js';
import { quoteList } from './input.js';
import type { OpenInput, OpenOptions } from './open-options.js';
import { numbersPerRow, rowCountOf, rowsWithin, withParts } from './rows.js';
import type { RowSource } from './source.js';

/** Opens one of the files, with these options and its own name. */
export type OpenMember = (index: number, options: OpenOptions) => Promise<RowSource>;

type Member = Pick<RowSource, 'name' | 'shape' | 'dtype' | 'names'>;

const batchNumbers = 2 ** 16;

async function using<T>(
  opening: Promise<RowSource>,
  use: (source: RowSource) => T | Promise<T>,
): Promise<T> {
  const source = await opening;
  try {
    return await use(source);
  } finally {
    await source.close?.();
  }
}

/** The source's shape, for which a file of unknown length is read from row `start` to its end. */
async function measure(source: RowSource, start = 0): Promise<number[]> {
  if (rowCountOf(source) !== null) return source.shape as number[];
  const width = numbersPerRow(source);
  const batchRows = Math.ceil(batchNumbers / (width || 1));
  const batch = newArray(realDType(source.dtype), batchRows * width);
  let rows = start;
  for (let count = batchRows; count === batchRows; rows += count) {
    count = await source.read(rows, batchRows, batch);
  }
  return [rows, ...(source.shape.slice(1) as number[])];
}

/** A length that is not known yet passes. */
function checkSameShape(first: Member, name: string, shape: Member['shape']): void {
  const agrees = (length: number | null, axis: number): boolean =>
    length === null || length === first.shape[axis];
  if (shape.length === first.shape.length && shape.every(agrees)) return;
  throw new LaneworkError(
    'shape',
    `${name} is ${showShape(shape)}, but ${first.name} is ${showShape(first.shape)}. Files that are stacked must have one shape.`,
  );
}

/** Columns are stacked by position. Other names may be meant, but the same ones in another order cannot be. */
function compareColumns(first: Member, { name, names }: Member): string | undefined {
  if (!first.names || !names) return undefined;
  const [own, wanted] = [names, first.names].map((all) => all.map((each) => each.toLowerCase()));
  if (own.every((each, i) => each === wanted[i])) return undefined;
  const problem = `${name} has the columns ${quoteList(names)}, but ${first.name} has ${quoteList(first.names)}.`;
  if (!own.every((each) => wanted.includes(each)))
    return `${problem} They are stacked by position.`;
  throw new LaneworkError('shape', `${problem} Pick them by name, to put them in one order.`);
}

function holdsEvery(wide: AnyDType, narrow: AnyDType): boolean {
  if (isComplexDType(wide) !== isComplexDType(narrow)) return false;
  const [to, from] = [realDType(wide), realDType(narrow)];
  if (isFloat(to)) return to === from || bytesPerElement(to) > bytesPerElement(from);
  return rangeOf(to).min <= rangeOf(from).min && rangeOf(to).max >= rangeOf(from).max;
}

/** The one of the files' dtypes that holds all the others. `kinds` has the first file of each. */
function joinDTypes(input: OpenInput, kinds: readonly Member[]): AnyDType {
  const widest = kinds.reduce((best, next) => (holdsEvery(next.dtype, best.dtype) ? next : best));
  const odd = kinds.find(({ dtype }) => !holdsEvery(widest.dtype, dtype));
  if (!odd) return widest.dtype;
  const advice =
    isComplexDType(odd.dtype) === isComplexDType(widest.dtype)
      ? `Neither holds every value of the other. Give ${input.hint('dtype', 'float64')}.`
      : 'Files that are stacked must be all real or all complex.';
  throw new LaneworkError(
    'dtype',
    `${odd.name} is ${odd.dtype}, but ${widest.name} is ${widest.dtype}. ${advice}`,
  );
}

/** Passes on each kind of warning for two files, since thousands may have the same one. */
function thinned(warn: (message: string) => void): (name: string, message: string) => void {
  const namesByKind = new Map<string, string[]>();
  return (name, message) => {
    const kind = message.replaceAll(name, '').replace(/"[^"]*"|[\d,.]+/g, '');
    const names = namesByKind.get(kind) ?? [];
    if (names.length === 2 || names.includes(name)) return;
    namesByKind.set(kind, [...names, name]);
    warn(names.length === 0 ? message : `${message} This is not repeated for further files.`);
  };
}

async function readMember(first: Member, source: RowSource, into: TypedArray): Promise<void> {
  checkSameShape(first, source.name, source.shape);
  const rows = rowCountOf(first)!;
  const found = await source.read(0, rows, into);
  const shape = found < rows ? [found, ...source.shape.slice(1)] : await measure(source, rows);
  checkSameShape(first, source.name, shape);
}

/**
 * Every file is opened once here, so that the dtype is settled and a wrong shape is found at once.
 * The length of a text file is checked when it is read.
 */
export async function openStack(
  input: OpenInput,
  files: number,
  open: OpenMember,
): Promise<RowSource> {
  const quiet = { ...input.options, onWarning() {} };
  const first: Member = await using(open(0, quiet), async (source) => {
    const { name, dtype, names } = source;
    return { name, dtype, names, shape: await measure(source) };
  });
  const shape = [files, ...(first.shape as number[])];
  checkLimits(input.name, withParts([1, ...shape.slice(1)], first.dtype));

  const kinds: Member[] = [];
  let heldBytes = 0;
  let doubt: string | undefined;
  for (let index = 0; index < files; index++) {
    await using(open(index, quiet), async (source) => {
      const { name, dtype } = source;
      const isAlike =
        source.shape.length === first.shape.length &&
        source.shape.every((length, axis) => axis === 0 || length === first.shape[axis]);
      checkSameShape(first, name, isAlike ? source.shape : await measure(source));
      const difference = compareColumns(first, source);
      doubt ??= difference;
      if (!kinds.some((kind) => kind.dtype === dtype)) kinds.push({ name, dtype, shape });
      heldBytes = Math.max(heldBytes, source.heldBytes);
    });
  }
  if (doubt) input.warn(doubt);
  const dtype = joinDTypes(input, kinds);
  const width = sizeOf(withParts(shape.slice(1), dtype));
  const warn = thinned(input.warn);

  async function readFile(index: number, into: TypedArray): Promise<void> {
    const warnings: string[] = [];
    const onWarning = (message: string): number => warnings.push(message);
    await using(open(index, { ...input.options, dtype, onWarning }), async (source) => {
      await readMember(first, source, into);
      for (const message of warnings) warn(source.name, message);
    });
  }
  return {
    name: input.name,
    dtype,
    shape,
    access: 'random',
    heldBytes,
    async read(start, count, into) {
      const found = rowsWithin(files, start, count);
      for (let i = 0; i < found; i++) {
        await readFile(start + i, into.subarray(i * width, (i + 1) * width));
      }
      return found;
    },
  };
}
