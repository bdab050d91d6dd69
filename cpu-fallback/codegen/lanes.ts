// Four lanes of a value: one v128, or two for f64. A bool lane is all ones or all zeros.
import type { ScalarType } from '../../src/ir/value.js';
import { bytesPerElement, type DType } from '../../src/tensor/dtype.js';
import { range } from '../../src/tensor/shape.js';
import { i16x8, i32x4, v128, type Code, type Term } from '../wasm/instructions.js';

export type Lanes = readonly Code[];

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
    const words = [2 * (first % 2), 4 + 2 * (second % 2)].flatMap((word) => [word, word + 1]);
    return pickWords(halves[first >> 1], halves[second >> 1], words);
  });
}

export function blend(mask: Code, whenTrue: Lanes, whenFalse: Lanes): Lanes {
  const maskFor = (half: number): Code =>
    whenTrue.length === 1
      ? mask
      : pickWords(mask, mask, [2 * half, 2 * half, 2 * half + 1, 2 * half + 1]);
  return whenTrue.map((part, half) => v128.bitselect(part, whenFalse[half], maskFor(half)));
}

export const liveMask = (live: Term): Code => i32x4.lt(i32x4.of(0, 1, 2, 3), i32x4.splat(live));

/** From elements packed at the bottom of a vector. */
function widen(dtype: DType, packed: Code): Code {
  const extend = dtype.startsWith('int') ? 'extendLow' : 'extendLowU';
  const size = bytesPerElement(dtype);
  if (size >= 4) return packed;
  return i32x4[extend](size === 1 ? i16x8[extend](packed) : packed);
}

export function loadRun(dtype: DType, address: Term, offset = 0): Lanes {
  const size = bytesPerElement(dtype);
  if (size < 4) return [widen(dtype, v128.loadLow(4 * size, address, offset))];
  return range(size / 4).map((half) => v128.load(address, offset + 16 * half));
}

export function loadSplat(dtype: DType, address: Term): Lanes {
  const size = bytesPerElement(dtype);
  return range(size === 8 ? 2 : 1).map(() => widen(dtype, v128.loadSplat(size, address)));
}

export function loadEach(dtype: DType, addresses: readonly Term[]): Lanes {
  const size = bytesPerElement(dtype);
  const groups = size === 8 ? [addresses.slice(0, 2), addresses.slice(2)] : [addresses];
  return groups.map(([first, ...rest]) => {
    const start = size < 4 ? v128.loadSplat(size, first) : v128.loadLow(size, first);
    return widen(
      dtype,
      rest.reduce<Code>((vector, address, i) => v128.loadLane(size, address, vector, i + 1), start),
    );
  });
}

/** Stores keep the low bytes of a narrow lane. */
export function storeRun(size: number, address: Term, lanes: Lanes, offset = 0): Code {
  if (size >= 4) return lanes.map((half, i) => v128.store(address, half, offset + 16 * i));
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
