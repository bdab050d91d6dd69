// The WebAssembly instructions that the kernels use, as functions from operands to code.

/** Bytes, one to a character. A kernel is written once, by cold code, and strings join natively. */
export type Code = string;
/** A number stands for an i32 constant. */
export type Term = Code | number;

/** Never a literal, which a minifier would write raw, at the mercy of a page's encoding. */
export const bytes = String.fromCharCode;

export const unsignedLeb = (value: number): Code =>
  value < 128 ? bytes(value) : bytes((value & 127) | 128) + unsignedLeb(value >>> 7);

const signedLeb = (value: number): Code =>
  value >= -64 && value < 64
    ? bytes(value & 127)
    : bytes((value & 127) | 128) + signedLeb(value >> 7);

export const code = (term: Term): Code =>
  typeof term === 'number' ? bytes(0x41) + signedLeb(term | 0) : term;

export type Instruction = (...operands: Term[]) => Code;
const operator =
  (opcode: Code): Instruction =>
  (a = '', b = '', c = '') =>
    code(a) + code(b) + code(c) + opcode;
const plain = (...opcode: number[]): Instruction => operator(bytes(...opcode));
const prefixed = (opcode: number): Code => bytes(0xfd) + unsignedLeb(opcode);
const simd = (opcode: number): Instruction => operator(prefixed(opcode));

function family<K extends string>(
  make: (opcode: number) => Instruction,
  opcodes: Record<K, number>,
) {
  const entries = Object.entries<number>(opcodes).map(([name, opcode]) => [name, make(opcode)]);
  return Object.fromEntries(entries) as Record<K, Instruction>;
}

/** A memory instruction with no promise of alignment. `operand` follows the address. */
const access = (opcode: Code, address: Term, operand: Term, offset: number): Code =>
  code(address) + code(operand) + opcode + bytes(0) + unsignedLeb(offset);
const loading =
  (opcode: Code) =>
  (address: Term, offset = 0): Code =>
    access(opcode, address, '', offset);
const storing =
  (opcode: Code) =>
  (address: Term, value: Term, offset = 0): Code =>
    access(opcode, address, value, offset);
const extracting =
  (opcode: number) =>
  (vector: Code, lane: number): Code =>
    vector + prefixed(opcode) + bytes(lane);

// prettier-ignore
export const i32 = {
  ...family(plain, {
    eqz: 0x45, eq: 0x46, lt: 0x48, ltU: 0x49, gt: 0x4a, gtU: 0x4b, le: 0x4c, leU: 0x4d,
    clz: 0x67, ctz: 0x68, popcnt: 0x69, add: 0x6a, sub: 0x6b, mul: 0x6c, divU: 0x6e, remU: 0x70,
    and: 0x71, or: 0x72, shl: 0x74, shr: 0x75, shrU: 0x76, rotr: 0x78,
  }),
  load: loading(bytes(0x28)),
  store: storing(bytes(0x36)),
  atomicLoad: plain(0xfe, 0x10, 2, 0),
  atomicExchange: plain(0xfe, 0x41, 2, 0),
};

export const atomicFence = bytes(0xfe, 0x03, 0);

/** Each takes the target, the source or a byte, and the length. */
export const memory = { copy: plain(0xfc, 10, 0, 0), fill: plain(0xfc, 11, 0) };

/** whenTrue, whenFalse, condition. */
export const select = plain(0x1b);

// prettier-ignore
export const f32 = { ...family(plain, { add: 0x92, min: 0x96, max: 0x97 }), load: loading(bytes(0x2a)), store: storing(bytes(0x38)) };
// prettier-ignore
export const f64 = { ...family(plain, { add: 0xa0, min: 0xa4, max: 0xa5 }), load: loading(bytes(0x2b)), store: storing(bytes(0x39)) };

// prettier-ignore
export const v128 = {
  ...family(simd, { not: 0x4d, and: 0x4e, andNot: 0x4f, or: 0x50, xor: 0x51, bitselect: 0x52, anyTrue: 0x53, swizzle: 0x0e }),
  load: loading(prefixed(0x00)),
  store: storing(prefixed(0x0b)),
  constant: (lanes: ArrayBufferView): Code => prefixed(0x0c) + bytes(...new Uint8Array(lanes.buffer)),
  shuffle: (a: Code, b: Code, picks: readonly number[]): Code => a + b + prefixed(0x0d) + bytes(...picks),
  // The rest move lanes of `size` bytes.
  loadSplat: (size: number, address: Term, offset = 0): Code =>
    access(prefixed(0x07 + Math.log2(size)), address, '', offset),
  loadLow: (size: number, address: Term, offset = 0): Code =>
    access(prefixed(size === 4 ? 0x5c : 0x5d), address, '', offset),
  loadLane: (size: number, address: Term, vector: Code, lane: number, offset = 0): Code =>
    access(prefixed(0x54 + Math.log2(size)), address, vector, offset) + bytes(lane),
  storeLane: (size: number, address: Term, vector: Code, lane: number, offset = 0): Code =>
    access(prefixed(0x58 + Math.log2(size)), address, vector, offset) + bytes(lane),
};

export const i8x16 = family(simd, { bitmask: 0x64, narrow: 0x65 });
export const i16x8 = family(simd, { narrow: 0x85, extendLow: 0x87, extendLowU: 0x89 });
export const i64x2 = {
  ...family(simd, { shl: 0xcb, mulLowU: 0xde, mulHighU: 0xdf }),
  /** One of the four 32-bit words, by way of its 64-bit lane. */
  word: (vector: Code, word: number): Code =>
    extracting(0x1d)(vector, word >> 1) + (word % 2 ? bytes(0x42, 32, 0x88, 0xa7) : bytes(0xa7)),
};

// prettier-ignore
export const i32x4 = {
  ...family(simd, {
    splat: 0x11, eq: 0x37, lt: 0x39, ltU: 0x3a, le: 0x3d, leU: 0x3e, abs: 0xa0, neg: 0xa1,
    bitmask: 0xa4, extendLow: 0xa7, extendLowU: 0xa9, shl: 0xab, shr: 0xac, shrU: 0xad,
    add: 0xae, sub: 0xb1, mul: 0xb5, min: 0xb6, minU: 0xb7, max: 0xb8, maxU: 0xb9,
    fromF32: 0xf8, fromF32U: 0xf9, fromF64: 0xfc, fromF64U: 0xfd,
  }),
  lane: extracting(0x1b),
  withLane: (vector: Code, lane: number, value: Term): Code => vector + code(value) + prefixed(0x1c) + bytes(lane),
  of: (...lanes: number[]): Code => v128.constant(Int32Array.from(lanes)),
};

// prettier-ignore
export const f32x4 = {
  ...family(simd, {
    eq: 0x41, ne: 0x42, lt: 0x43, le: 0x45, ceil: 0x67, floor: 0x68, trunc: 0x69, nearest: 0x6a,
    abs: 0xe0, neg: 0xe1, sqrt: 0xe3, add: 0xe4, sub: 0xe5, mul: 0xe6, div: 0xe7, min: 0xe8, max: 0xe9,
    atMost: 0xea, atLeast: 0xeb, fromI32: 0xfa, fromI32U: 0xfb, fromF64: 0x5e, relaxedMulAdd: 0x105,
  }),
  lane: extracting(0x1f),
};

// prettier-ignore
export const f64x2 = {
  ...family(simd, {
    eq: 0x47, ne: 0x48, lt: 0x49, le: 0x4b, ceil: 0x74, floor: 0x75, trunc: 0x7a, nearest: 0x94,
    abs: 0xec, neg: 0xed, sqrt: 0xef, add: 0xf0, sub: 0xf1, mul: 0xf2, div: 0xf3, min: 0xf4, max: 0xf5,
    atMost: 0xf6, atLeast: 0xf7, fromI32: 0xfe, fromI32U: 0xff, fromF32: 0x5f, relaxedMulAdd: 0x107,
  }),
  lane: extracting(0x21),
};

/** The unsigned minimum of two i32. Each is evaluated twice. */
export const minU = (a: Term, b: Term): Code => select(a, b, i32.ltU(a, b));
