// What the readers share: their options, their errors, and their size limits.
import { isErrorNamed, LaneworkError, messageOf } from '../errors.js';
import {
  type AnyDType,
  bytesOf,
  bytesPerElement,
  checkDType,
  type DType,
  holds,
  isComplexDType,
  isFloat,
  realDType,
} from '../tensor/dtype.js';
import { checkLimits, formatShape, type Shape, sizeOf } from '../tensor/shape.js';

/** The contents of a file: a buffer, or a view of one such as a `Uint8Array` or Node's `Buffer`. */
export type Bytes = ArrayBufferLike | ArrayBufferView;

/** The options that every reader takes. */
export interface ReadOptions {
  /** The file's name in errors and warnings. Default: the function's name, or that of a `File`. */
  name?: string;
  /**
   * Converts the values to this dtype. Floats are rounded; any other value that does not fit is a
   * `dtype` error. Default: the file's own dtype, or float64 for text.
   */
  dtype?: DType;
  /** Receives each warning, such as for an empty cell read as NaN. Default `console.warn`. */
  onWarning?: (message: string) => void;
}

/** The options of the readers of .npy and .npz files. */
export interface NpyOptions extends Omit<ReadOptions, 'dtype'> {
  /**
   * Converts the values to this dtype, as for any reader. A complex array stays complex: float32 and
   * complex64 both give complex64. Default: the file's own dtype.
   */
  dtype?: AnyDType;
}

/** The file being read: its name for messages, the requested dtype, and where warnings go. */
export interface Input {
  name: string;
  dtype: DType | undefined;
  /** A complex dtype was asked for, and `dtype` is that of its parts. */
  wantsComplex?: boolean;
  warn(message: string): void;
}

export const maxArrayBytes = 2 ** 32;

/** Writes an option as the user would, for the fix that a message suggests. */
export type Spell = (option: string, value?: string | number | boolean) => string;

export const spellAsObject: Spell = (option, value) =>
  value === undefined ? `the ${option} option` : `{ ${option}: ${JSON.stringify(value)} }`;

export function inputOf(fallbackName: string, options: ReadOptions): Input {
  const { name = fallbackName, dtype, onWarning = console.warn } = options;
  return { name, dtype: dtype === undefined ? dtype : checkDType(name, dtype), warn: onWarning };
}

export function npyInputOf(fallbackName: string, options: NpyOptions): Input {
  const { dtype } = options;
  const input = inputOf(fallbackName, { ...options, dtype: dtype && realDType(dtype) });
  return { ...input, wantsComplex: isComplexDType(dtype) };
}

export function toBytes(input: Input, bytes: Bytes): Uint8Array {
  if (ArrayBuffer.isView(bytes)) return bytesOf(bytes);
  if (typeof bytes?.byteLength === 'number') return new Uint8Array(bytes);
  throw formatError(input, `expected the file's bytes, as a Uint8Array or an ArrayBuffer.`);
}

export function formatError(input: Input, problem: string, cause?: unknown): LaneworkError {
  return new LaneworkError('format', `${input.name}: ${problem}`, cause ? { cause } : undefined);
}

export const showCount = (count: number): string => count.toLocaleString('en-US');

/** In the decimal units in which a memory limit is given. */
export function showBytes(bytes: number): string {
  const [unit, size] = bytes >= 1e9 ? ['GB', 1e9] : bytes >= 1e6 ? ['MB', 1e6] : ['kB', 1e3];
  return `${Number((bytes / size).toPrecision(3))} ${unit}`;
}

export const plural = (count: number, noun: string): string =>
  `${showCount(count)} ${noun}${count === 1 ? '' : 's'}`;

/** Text from a file, short and with no control characters, for use in a message. */
export function quote(text: string): string {
  const short = text.length > 40 ? `${text.slice(0, 37)}...` : text;
  return JSON.stringify(short).replace(/\p{Cc}/gu, '\ufffd');
}

export function quoteList(names: readonly string[]): string {
  const rest = names.length > 20 ? ` and ${showCount(names.length - 20)} more` : '';
  return names.slice(0, 20).map(quote).join(', ') + rest;
}

/** Rejects an array that no tensor could hold, before it is allocated. */
export function checkSize(input: Input, shape: Shape, dtype: DType): void {
  checkLimits(input.name, shape);
  const size = sizeOf(shape) * bytesPerElement(dtype);
  if (size <= maxArrayBytes) return;
  throw new LaneworkError(
    'limit',
    `${input.name}: ${formatShape(shape)} of ${dtype} takes ${showCount(size)} bytes, and the limit is 4 GiB. Split it into smaller arrays.`,
  );
}

export function checkFileSize({ name }: Input, size: number, limit: number): void {
  if (size <= limit) return;
  const shown = limit < 2 ** 30 ? `${limit / 2 ** 20} MiB` : `${Math.round(limit / 2 ** 30)} GiB`;
  throw new LaneworkError('limit', `${name}: it exceeds the limit of ${shown}.`);
}

/** Rejects a requested dtype that would drop the imaginary parts, or make them up. */
export function checkComplexity(input: Input, isComplex: boolean): void {
  if (isComplex ? !input.dtype || isFloat(input.dtype) : !input.wantsComplex) return;
  const problem = isComplex
    ? `the array is complex, and ${input.dtype} has no imaginary part`
    : 'the array is real. Load it as it is, and cast it with astype';
  throw new LaneworkError('dtype', `${input.name}: ${problem}.`);
}

/** Whether an allocation failed, going by the messages of V8, SpiderMonkey or JavaScriptCore. */
const isOutOfMemory = (error: unknown): boolean =>
  isErrorNamed(error, 'RangeError') && /allocation failed|out of memory/i.test(error.message);

/** Runs a library's decoder. `problem` describes its failure: "the image is damaged". */
export function wrapDecodeErrors<T>(input: Input, problem: string, decode: () => T): T {
  try {
    return decode();
  } catch (error) {
    if (error instanceof LaneworkError) throw error;
    if (isOutOfMemory(error)) {
      const message = `${input.name}: there is not enough memory to unpack it. Split it into smaller arrays.`;
      throw new LaneworkError('limit', message, { cause: error });
    }
    throw formatError(input, `${problem} (${messageOf(error)}).`, error);
  }
}

/** Whether `dtype` can represent `value`, allowing for float rounding. */
export function canRepresent(dtype: DType, value: number): boolean {
  if (dtype !== 'float32') return holds(dtype, value);
  return Number.isFinite(Math.fround(value)) || !Number.isFinite(value);
}

/** Throws at the first value that `dtype` cannot hold. `first` is the file index of `values[0]`. */
export function checkValues(
  input: Input,
  values: ArrayLike<number>,
  dtype: DType,
  first = 0,
): void {
  for (let i = 0; i < values.length; i++) {
    if (canRepresent(dtype, values[i])) continue;
    throw new LaneworkError(
      'dtype',
      `${input.name}: element ${first + i} is ${values[i]}, which ${dtype} cannot hold. Load it as float64, and cast it afterwards.`,
    );
  }
}
