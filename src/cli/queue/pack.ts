// Arrays as bytes, so that every bit travels. The layout is the length of a JSON header, the
// header, and each array's elements. Each part is padded to a multiple of 8 bytes.
import { type AnyArray, decodedArray, toRowMajor } from '../../io/array.js';
import {
  type AnyDType,
  anyDTypes,
  bytesOf,
  bytesPerElement,
  isComplexDType,
  realDType,
  viewAs,
} from '../../tensor/dtype.js';
import { sizeOf } from '../../tensor/shape.js';
import { checked, isCount, listOf, malformed, oneOf, pairOf } from './checks.js';

interface Header {
  about: unknown;
  arrays: [AnyDType, number[]][];
}

const lengthBytes = 8;
const padded = (length: number): number => Math.ceil(length / 8) * 8;

export function pack(about: unknown, arrays: readonly AnyArray[]): Buffer<ArrayBuffer> {
  const header = { about, arrays: arrays.map(({ dtype, shape }) => [dtype, shape]) };
  const text = Buffer.from(JSON.stringify(header));
  const parts = [text, ...arrays.map((array) => bytesOf(toRowMajor('queue', array).data))];
  const bytes = Buffer.alloc(parts.reduce((sum, part) => sum + padded(part.length), lengthBytes));
  bytes.writeUInt32LE(text.length);
  let offset = lengthBytes;
  for (const part of parts) {
    bytes.set(part, offset);
    offset += padded(part.length);
  }
  return bytes;
}

/** The arrays may be views of `packed`. `what` names it in an error. */
export function unpack(what: string, packed: Uint8Array): { about: unknown; arrays: AnyArray[] } {
  const bytes = packed.byteOffset % 8 === 0 ? packed : new Uint8Array(packed);
  let offset = 0;
  const take = (length: number): Buffer => {
    if (!(offset + padded(length) <= bytes.length)) throw malformed(what, 'length');
    const part = Buffer.from(bytes.buffer, bytes.byteOffset + offset, length);
    offset += padded(length);
    return part;
  };
  const text = take(take(lengthBytes).readUInt32LE()).toString();
  let json: unknown;
  try {
    json = JSON.parse(text);
  } catch {
    throw malformed(what, 'header');
  }
  const header = checked<Header>(what, json, {
    about: () => true,
    arrays: listOf(pairOf(oneOf(anyDTypes), listOf(isCount))),
  });
  const arrays = header.arrays.map(([dtype, shape]) => {
    const part = realDType(dtype);
    const length = sizeOf(shape) * (isComplexDType(dtype) ? 2 : 1) * bytesPerElement(part);
    return decodedArray(viewAs(part, take(length)), shape, dtype);
  });
  if (offset !== bytes.length) throw malformed(what, 'length');
  return { about: header.about, arrays };
}
