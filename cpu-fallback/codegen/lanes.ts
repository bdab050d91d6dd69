// Four lanes of a value: one v128, or two for f64. A bool lane is all ones or all zeros.
import type { ScalarType } from '../../src/ir/value.js';
import { bytesPerElement, type DType } from '../../src/tensor/dtype.js';
import { range } from '../../src/tensor/shape.js';
import type { FunctionBuilder } from '../wasm/function.js';
import { i16x8, i32x4, i64x2, v128, type Code, type Term } from '../wasm/instructions.js';

export type Lanes = readonly Code[];

export type Address = readonly [base: Term, offset: number];

export const LANES = range(4);
export const laneBytes = (type: ScalarType): number => (type === 'f64' ? 8 : 4);

export function splatConstant(value: number, type: ScalarType): Lanes {
  if (type === 'f64') return [0, 1].map(() => v128.constant(new Float64Array(2).fill(value)));
  if (type === 'f32') return [v128.constant(new Float32Array(4).fill(value))];
  return [v128.constant(new Int32Array(4).fill(type === 'bool' ? -value : value))];
}

/** Picks 32-bit words: 0 to 3 from `a`, and 4 to 7 from `b`. */
export function pickWords(a: Code, b: Code, words: readonly number[]): Code {
  return v128.shuffle(
    a,
    b,
    words.flatMap((word) => LANES.map((byte) => 4 * word + byte)),
  );
}

/** Picks lanes: 0 to 3 from `a`, and 4 to 7 from `b`. */
export function pickLanes(a: Lanes, b: Lanes, lanes: readonly number[]): Lanes {
  if (a.length === 1) return [pickWords(a[0], b[0], lanes)];
  const halves = [...a, ...b];
  return [0, 2].map((at) => {
    const [first, second] = [lanes[at], lanes[at + 1]];
    if (first % 2 === 0 && second === first + 1) return halves[first >> 1];
    const words = [2 * (first % 2), 4 + 2 * (second % 2)].flatMap((word) => [word, word + 1]);
    return pickWords(halves[first >> 1], halves[second >> 1], words);
  });
}

/** A block of four by four, with its rows as columns. */
export function transposed(f: FunctionBuilder, [a, b, c, d]: readonly Lanes[]): Lanes[] {
  const pick = (low: Lanes, high: Lanes, lanes: number[]): Lanes =>
    pickLanes(low, high, lanes).map((half) => f.vector(half));
  return [0, 2].flatMap((half) => {
    const pairs = [half, half + 4, half + 1, half + 5];
    const [top, bottom] = [pick(a, b, pairs), pick(c, d, pairs)];
    return [pick(top, bottom, [0, 1, 4, 5]), pick(top, bottom, [2, 3, 6, 7])];
  });
}

/** The lanes as scalars. Two 64-bit moves out of a vector are cheaper than four of 32. */
export const wordsOf = (vector: Code): Code[] => LANES.map((lane) => i64x2.word(vector, lane));

export function blend(mask: Code, whenTrue: Lanes, whenFalse: Lanes): Lanes {
  const maskFor = (half: number): Code =>
    whenTrue.length === 1
      ? mask
      : pickWords(mask, mask, [2 * half, 2 * half, 2 * half + 1, 2 * half + 1]);
  return whenTrue.map((part, half) => v128.bitselect(part, whenFalse[half], maskFor(half)));
}

export const liveMask = (live: Term): Code => i32x4.lt(i32x4.of(0, 1, 2, 3), i32x4.splat(live));

/** Extends narrow elements, packed in the low bytes of a vector, to 32-bit lanes. */
function widen(dtype: DType, packed: Code): Code {
  const extend = dtype.startsWith('int') ? 'extendLow' : 'extendLowU';
  const size = bytesPerElement(dtype);
  if (size >= 4) return packed;
  // One shuffle, where two extensions would be two.
  if (size === 1 && extend === 'extendLowU')
    return v128.swizzle(packed, i32x4.of(...LANES.map((lane) => lane - 256)));
  return i32x4[extend](size === 1 ? i16x8[extend](packed) : packed);
}

export function loadRun(dtype: DType, address: Term, offset = 0): Lanes {
  const size = bytesPerElement(dtype);
  if (size < 4) return [widen(dtype, v128.loadLow(4 * size, address, offset))];
  return range(size / 4).map((half) => v128.load(address, offset + 16 * half));
}

export function loadSplat(dtype: DType, address: Term, offset = 0): Lanes {
  const size = bytesPerElement(dtype);
  return range(size === 8 ? 2 : 1).map(() => widen(dtype, v128.loadSplat(size, address, offset)));
}

export function loadEach(dtype: DType, addresses: readonly Address[]): Lanes {
  const size = bytesPerElement(dtype);
  const groups = size === 8 ? [addresses.slice(0, 2), addresses.slice(2)] : [addresses];
  return groups.map(([first, ...rest]) => {
    const start = size < 4 ? v128.loadSplat(size, ...first) : v128.loadLow(size, ...first);
    const insert = (vector: Code, [base, offset]: Address, i: number): Code =>
      v128.loadLane(size, base, vector, i + 1, offset);
    return widen(dtype, rest.reduce(insert, start));
  });
}

/** One field of four narrow records that lie within a vector. The heap has room for the over-read. */
export function loadField(dtype: DType, address: Address, width: number): Lanes {
  const size = bytesPerElement(dtype);
  const bytes = range(16).map((byte) =>
    byte % 4 < size ? (byte >> 2) * width * size + (byte % 4) : 255,
  );
  const field = v128.swizzle(v128.load(...address), v128.constant(Uint8Array.from(bytes)));
  const spare = 32 - 8 * size;
  return [dtype.startsWith('int') ? i32x4.shr(i32x4.shl(field, spare), spare) : field];
}

/** Four whole narrow records, from a vector for each field. */
export function storeRecords(
  f: FunctionBuilder,
  size: number,
  [base, offset]: Address,
  fields: readonly Code[],
): void {
  const recordBytes = size * fields.length;
  const placed = fields.map((vector, field) => {
    const bytes = range(16).map((byte) => {
      const [lane, within] = [Math.floor(byte / recordBytes), (byte % recordBytes) - field * size];
      return lane < 4 && within >= 0 && within < size ? 4 * lane + within : 255;
    });
    return v128.swizzle(vector, v128.constant(Uint8Array.from(bytes)));
  });
  const records = f.vector(placed.reduce((a, b) => v128.or(a, b)));
  if (recordBytes === 4) return f.emit(v128.store(base, records, offset));
  f.emit(v128.storeLane(8, base, records, 0, offset));
  if (recordBytes === 3) f.emit(v128.storeLane(4, base, records, 2, offset + 8));
}

/** Stores keep the low bytes of a narrow lane. */
export function storeRun(size: number, address: Term, lanes: Lanes, offset = 0): Code {
  // The upper one first, or V8 keeps a second store beside a merged pair, in case that one traps.
  if (size >= 4)
    return lanes
      .map((half, i) => v128.store(address, half, offset + 16 * i))
      .reverse()
      .join('');
  const lowBytes = range(16).map((byte) => (4 * Math.floor(byte / size) + (byte % size)) % 16);
  return v128.storeLane(4 * size, address, v128.shuffle(lanes[0], lanes[0], lowBytes), 0, offset);
}

export function storeLane(
  size: number,
  address: Term,
  lanes: Lanes,
  lane: number,
  offset = 0,
): Code {
  if (size === 8) return v128.storeLane(8, address, lanes[lane >> 1], lane % 2, offset);
  return v128.storeLane(size, address, lanes[0], (4 * lane) / size, offset);
}
