// Finds the end of a struct in Thrift's compact protocol. The library allocates whatever length a
// list claims, so it is given only structs that are known to be whole.
import type { DataReader } from 'hyparquet';
import { readVarInt } from 'hyparquet/src/thrift.js';
import { viewOf } from '../columns/region.js';

const kinds = { stop: 0, false: 2, byte: 3, long: 6, double: 7, binary: 8, list: 9, struct: 12 };
const longList = 15;

function skipValue(reader: DataReader, kind: number): void {
  const next = (): number => reader.view.getUint8(reader.offset++);
  if (kind === kinds.stop) throw new Error('its metadata has a list of nothing');
  if (kind <= kinds.byte) next();
  else if (kind <= kinds.long) readVarInt(reader);
  else if (kind === kinds.double) reader.offset += 8;
  else if (kind === kinds.binary) {
    const length = readVarInt(reader) >>> 0;
    reader.offset += length;
  } else if (kind === kinds.list) {
    const head = next();
    const length = head >> 4 === longList ? readVarInt(reader) >>> 0 : head >> 4;
    for (let i = 0; i < length; i++) skipValue(reader, head & 15);
  } else if (kind === kinds.struct) {
    for (let head = next(); (head & 15) !== kinds.stop; head = next()) {
      if (head >> 4 === 0) readVarInt(reader);
      // A boolean field's value is in its kind.
      if ((head & 15) > kinds.false) skipValue(reader, head & 15);
    }
  } else throw new Error('its metadata has a field of an unknown type');
}

/** The length of the struct that `bytes` starts with, or undefined if it runs past them. */
export function structLength(bytes: Uint8Array): number | undefined {
  const reader = { view: viewOf(bytes), offset: 0 };
  try {
    skipValue(reader, kinds.struct);
    return reader.offset;
  } catch (error) {
    if (reader.offset >= bytes.length) return undefined;
    throw error;
  }
}
