// The hybrid of run lengths and bit packing, which holds levels, dictionary indices and booleans.
import { readRleBitPackedHybrid } from 'hyparquet/src/encoding.js';
import { readVarInt } from 'hyparquet/src/thrift.js';
import { viewOf } from '../columns/region.js';

/** The library's decoder keeps its bits in one 32-bit word. */
const maxBitWidth = 24;

/** The library trusts each run's length, and a false one would keep it busy for hours. */
function checkRuns(view: DataView, bitWidth: number, count: number): void {
  const reader = { view, offset: 0 };
  for (let left = count; left > 0;) {
    const head = readVarInt(reader);
    const isPacked = (head & 1) === 1;
    const length = isPacked ? 8 * (head >>> 1) : head >>> 1;
    reader.offset += isPacked ? (length * bitWidth) / 8 : Math.ceil(bitWidth / 8);
    // Only a packed run is padded.
    if (reader.offset > view.byteLength || (!isPacked && length > left))
      throw new Error('a run of values is too long');
    left -= length;
  }
}

export function decodeHybrid<T extends Uint8Array | Int32Array>(
  bytes: Uint8Array,
  bitWidth: number,
  into: T,
): T {
  if (bitWidth === 0) return into.fill(0) as T;
  if (bitWidth > maxBitWidth) throw new Error(`an index has ${bitWidth} bits`);
  const view = viewOf(bytes);
  checkRuns(view, bitWidth, into.length);
  readRleBitPackedHybrid({ view, offset: 0 }, bitWidth, into, bytes.length);
  return into;
}

/** Whether the levels are one run of `level`, as in a page with no nulls. */
export function isOneRun(bytes: Uint8Array, level: number, count: number): boolean {
  if (bytes.length === 0) return false;
  const reader = { view: viewOf(bytes), offset: 0 };
  return readVarInt(reader) === 2 * count && bytes[reader.offset] === level;
}

/** Cuts off a part that starts with its length. Gives it, and the rest. */
export function splitPrefixed(bytes: Uint8Array): [Uint8Array, Uint8Array] {
  const end = 4 + viewOf(bytes).getUint32(0, true);
  if (end > bytes.length) throw new Error('a page is too short');
  return [bytes.subarray(4, end), bytes.subarray(end)];
}
