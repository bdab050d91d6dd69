// A .npy file as a source of rows.
import { LaneworkError } from '../../errors.js';
import {
  bytesOf,
  bytesPerElement,
  type DType,
  holds,
  type TypedArray,
} from '../../tensor/dtype.js';
import { checkLimits, isUnstorable, MAX_RANK, sizeOf } from '../../tensor/shape.js';
import { type Content, storedContent, type StreamedContent } from '../content.js';
import { forwardFile, openBytes, readFully } from '../file.js';
import { type Input, maxArrayBytes } from '../input.js';
import type { OpenInput } from '../open-options.js';
import { holding, numbersPerRow, rowCountOf, rowsWithin } from '../rows.js';
import type { RowSource } from '../source.js';
import { checkMemory, readWhole, type Reason, scanReason } from '../whole.js';
import { defaultDType, isStoredAs, loadsAs } from './body.js';
import { chunkBytes, ElementReader, type ReadBytes } from './element-reader.js';
import { is64BitInteger } from './elements.js';
import { FortranRows } from './fortran.js';
import {
  checkBodySize,
  dataBytes,
  headerEnd,
  type NpyHeader,
  readHeader,
  warnOfExcess,
} from './header.js';

/** Only the first axis may pass the limits of an array. */
function checkRowLimits({ name }: Input, { shape, type }: NpyHeader): void {
  const axes = type.isComplex ? shape.slice(0, -1) : shape;
  const isCountable = Number.isSafeInteger(sizeOf(shape.filter(Boolean)) * type.size);
  if (shape.length > MAX_RANK || isUnstorable(axes.slice(1)) || !isCountable) {
    checkLimits(name, shape);
  }
}

const needsScan = (input: Input, { type }: NpyHeader): boolean =>
  !input.dtype && is64BitInteger(type);

/** Reads every value, even past one that overflows int32, since the next may not be exact. */
async function scanIntegers(reader: ElementReader, count: number): Promise<DType> {
  let narrow = true;
  await reader.eachChunk(0, count, (values) => {
    for (let i = 0; narrow && i < values.length; i++) narrow = holds('int32', values[i]);
  });
  return narrow ? 'int32' : 'float64';
}

/** A stream shows its size only at its end, so that is when it is compared with the header. */
function streamReader(input: Input, header: NpyHeader, content: StreamedContent): ReadBytes {
  const file = forwardFile(content.stream);
  const end = header.dataStart + dataBytes(header);
  let hasEnded = false;
  return async (into, position) => {
    let done = 0;
    for (let bytesRead = 1; bytesRead > 0 && done < into.length; done += bytesRead) {
      ({ bytesRead } = await file.read(into, done, into.length - done, position + done));
    }
    if (done === into.length && position + done < end) return;
    const size = await content.finish(end + maxArrayBytes);
    if (size > end + maxArrayBytes) {
      throw new LaneworkError('limit', `${input.name}: more than 4 GiB follows the array.`);
    }
    checkBodySize(input, header, size);
    if (!hasEnded) warnOfExcess(input, header, size);
    hasEnded = true;
  };
}

/** Why a stream has to be held whole, if it does. */
function obstacle(input: OpenInput, header: NpyHeader, from: StreamedContent): Reason | undefined {
  if (header.fortranOrder) {
    const advice = 'save it as a plain file, or in C order';
    return { what: `an array in Fortran order from ${from.origin}`, advice };
  }
  return !from.stream.repeats && needsScan(input, header) ? scanReason(input) : undefined;
}

export async function openNpyBytes(input: OpenInput, bytes: Uint8Array): Promise<RowSource> {
  return holding(await openNpy(input, await storedContent(input, openBytes(bytes))), bytes.length);
}

export async function openNpy(input: OpenInput, content: Content): Promise<RowSource> {
  const end = headerEnd(input, content.head, content.file ? content.size : Infinity);
  const head = end <= content.head.length ? content.head : await content.peek(end);
  const header = readHeader(input, head, content.file ? content.size : head.length);
  if (content.file) checkBodySize(input, header, content.size);
  checkRowLimits(input, header);
  if (content.file) warnOfExcess(input, header, content.size);
  let part = defaultDType(input, header);

  const reason = !content.file && obstacle(input, header, content);
  if (reason) {
    checkMemory(input, reason, dataBytes(header));
    return openNpyBytes(input, await readWhole(input, content, reason));
  }

  const readBytes: ReadBytes = content.file
    ? (into, position) => readFully(input, content.file, into, position)
    : streamReader(input, header, content);
  const reader = new ElementReader(input, header, readBytes);
  if (needsScan(input, header)) part = await scanIntegers(reader, sizeOf(header.shape));

  const [shape, dtype] = loadsAs(header, part);
  const [rows, width] = [rowCountOf({ shape, dtype })!, numbersPerRow({ shape, dtype })];
  const fortran = header.fortranOrder && new FortranRows(reader, header, part, input.memory);
  const isDirect = isStoredAs(header, part);

  const readRows = (start: number, count: number, into: TypedArray): Promise<void> => {
    if (fortran) return fortran.read(start, count, into);
    const first = start * width;
    if (isDirect) return readBytes(bytesOf(into), header.dataStart + first * bytesPerElement(part));
    return reader.eachChunk(first, into.length, (values, at) => into.set(values, at - first));
  };
  return {
    name: input.name,
    dtype,
    shape,
    access: content.file ? 'random' : content.stream.repeats ? 'forward' : 'once',
    heldBytes:
      (isDirect ? 0 : reader.heldBytes) +
      (fortran ? fortran.heldBytes : 0) +
      (content.file ? 0 : chunkBytes),
    async read(start, count, into) {
      const found = rowsWithin(rows, start, count);
      if (found * width > 0) await readRows(start, found, into.subarray(0, found * width));
      return found;
    },
  };
}
