// The .npy header: a signature, a version, a length, and a Python dictionary as text.
import { LaneworkError } from '../../errors.js';
import { complexDType, type DType } from '../../tensor/dtype.js';
import { formatShape, sizeOf } from '../../tensor/shape.js';
import { checkSize, formatError, type Input, plural, quote, showCount } from '../input.js';
import { signatureOf, wrongFormat } from '../signature.js';
import { type ElementType, elementTypeOf, unsupportedKindError } from './elements.js';

export interface NpyHeader {
  type: ElementType;
  /** That of a complex array ends in 2, for its parts. */
  shape: number[];
  fortranOrder: boolean;
  dataStart: number;
}

/** The largest header that is accepted. */
export const maxHeaderBytes = 2 ** 20;

type Value = string | boolean | number[];

/** Parses the subset of Python's literal syntax that a header of a plain array uses. */
function parseDictionary(input: Input, text: string): Map<string, Value> {
  const tokens = /\s*('[^']*'|"[^"]*"|\w+|\S|$)/y;
  let token = '';
  const advance = (): string => {
    const previous = token;
    token = tokens.exec(text)![1];
    return previous;
  };
  const unexpected = (wanted: string): LaneworkError =>
    formatError(
      input,
      `the header is damaged: expected ${wanted}, found ${token ? quote(token) : 'its end'}.`,
    );
  const expect = (pattern: RegExp, wanted: string): string => {
    if (!pattern.test(token)) throw unexpected(wanted);
    return advance();
  };
  const string = (): string => expect(/^['"]./s, 'quoted text').slice(1, -1);
  const items = (close: string, item: () => void): void => {
    while (token !== close) {
      item();
      if (token !== close) expect(/^,$/, `a comma or ${close}`);
    }
    advance();
  };
  const value = (key: string): Value => {
    if (key === 'descr' && token === '[') throw unsupportedKindError(input, 'V');
    if (token === 'True' || token === 'False') return advance() === 'True';
    if (token !== '(') return string();
    advance();
    const lengths: number[] = [];
    // Python 2 wrote a long integer as 3L.
    items(')', () => lengths.push(parseInt(expect(/^\d+L?$/, 'the length of an axis'), 10)));
    return lengths;
  };

  const entries = new Map<string, Value>();
  advance();
  expect(/^\{$/, '{');
  items('}', () => {
    const key = string();
    expect(/^:$/, 'a colon');
    entries.set(key, value(key));
  });
  if (token) throw unexpected('nothing after the dictionary');
  return entries;
}

function locateText(input: Input, head: Uint8Array, fileSize: number): [number, number] {
  if (signatureOf(head) !== 'npy') throw formatError(input, wrongFormat('a .npy file', head));
  const truncatedError = (): LaneworkError =>
    formatError(input, `the file is truncated: it ends in its header, after ${fileSize} bytes.`);
  if (head.length < 12) throw truncatedError();

  const [major, minor] = head.subarray(6, 8);
  if (major < 1 || major > 3 || minor !== 0) {
    throw formatError(input, `.npy version ${major}.${minor} is unknown; 1.0 to 3.0 can be read.`);
  }
  const view = new DataView(head.buffer, head.byteOffset);
  const start = major === 1 ? 10 : 12;
  const end = start + (major === 1 ? view.getUint16(8, true) : view.getUint32(8, true));
  if (end > fileSize) throw truncatedError();
  if (end > maxHeaderBytes) {
    throw new LaneworkError(
      'limit',
      `${input.name}: the header takes ${showCount(end)} bytes, and the limit is 1 MiB.`,
    );
  }
  return [start, end];
}

/** Where the header ends, from the file's first 12 bytes. */
export const headerEnd = (input: Input, head: Uint8Array, fileSize: number): number =>
  locateText(input, head, fileSize)[1];

/** `head` is the start of the file, at least to the header's end if the file reaches that. */
export function readHeader(input: Input, head: Uint8Array, fileSize: number): NpyHeader {
  const [start, dataStart] = locateText(input, head, fileSize);
  // Browsers do not decode shared memory, hence the copy.
  const entries = parseDictionary(input, new TextDecoder().decode(head.slice(start, dataStart)));
  const descr = entries.get('descr');
  const fortranOrder = entries.get('fortran_order');
  const shape = entries.get('shape');
  if (
    entries.size !== 3 ||
    typeof descr !== 'string' ||
    typeof fortranOrder !== 'boolean' ||
    !Array.isArray(shape)
  ) {
    throw formatError(input, 'the header is damaged: it must give descr, fortran_order and shape.');
  }

  const type = elementTypeOf(input, descr);
  const stored = type.isComplex ? [...shape, 2] : shape;
  // With at most one axis longer than 1, the two orders are the same.
  const longAxes = shape.filter((length) => length > 1).length;
  return { type, shape: stored, fortranOrder: fortranOrder && longAxes > 1, dataStart };
}

export const dataBytes = ({ shape, type }: NpyHeader): number => sizeOf(shape) * type.size;

export function checkBodySize(input: Input, header: NpyHeader, fileSize: number): void {
  const { type, dataStart } = header;
  const [needed, present] = [dataBytes(header), fileSize - dataStart];
  if (!(needed > present)) return;
  const shape = type.isComplex ? header.shape.slice(0, -1) : header.shape;
  throw formatError(
    input,
    `the file is truncated or damaged: shape ${formatShape(shape.slice(0, 32))} of ${type.isComplex ? complexDType(type.stored as DType) : type.stored} needs ${plural(needed, 'byte')}, and it holds ${showCount(present)}.`,
  );
}

export function warnOfExcess(input: Input, header: NpyHeader, fileSize: number): void {
  const excess = fileSize - header.dataStart - dataBytes(header);
  if (excess > 0) {
    input.warn(`${input.name}: the ${plural(excess, 'byte')} after the first array were not read.`);
  }
}

/**
 * Parses the header, and checks that the file holds its array, and that a tensor could.
 * `head` is the file's first `maxHeaderBytes` bytes, or all of them.
 */
export function parseHeader(input: Input, head: Uint8Array, fileSize: number): NpyHeader {
  const header = readHeader(input, head, fileSize);
  checkBodySize(input, header, fileSize);
  checkSize(input, header.shape, 'uint8');
  warnOfExcess(input, header, fileSize);
  return header;
}
