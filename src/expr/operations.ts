// The table of elementwise operations. A new one is a row here and a method of Expr.
import { floorDiv, mod } from '../ir/math/division.js';
import * as exponential from '../ir/math/exponential.js';
import { isFinite, unless } from '../ir/math/float.js';
import { integerPow, shiftLeft, shiftRight } from '../ir/math/integer.js';
import * as trigonometric from '../ir/math/trigonometric.js';
import { isFloatType, literal, select, type Op, type Value } from '../ir/value.js';

/**
 * How operands are promoted. `arithmetic` and `shift` widen narrow integers; `same` and `bitwise`
 * keep them; `float` makes floats; `compare` and `test` give bool.
 */
export type Rule = 'arithmetic' | 'shift' | 'same' | 'bitwise' | 'float' | 'compare' | 'test';

export interface Row {
  readonly rule: Rule;
  readonly arity: number;
  readonly cost: number;
  readonly codeSize?: number;
  readonly lower: (...args: Value[]) => Value;
  /** The operation on JavaScript numbers, which keep their full precision. */
  readonly fold?: (...args: number[]) => number | boolean;
}

type Spec = [rule: Rule, lower: Row['lower'], fold?: Row['fold'], cost?: number, codeSize?: number];

const ofArity =
  (arity: number) =>
  (...[rule, lower, fold, cost = 1, codeSize]: Spec): Row => ({
    rule,
    arity,
    lower,
    fold,
    cost,
    codeSize,
  });
const unary = ofArity(1);
const binary = ofArity(2);

const isFloat = (x: Value): boolean => isFloatType(x.type);
const rounding = (op: Op) => (x: Value) => (isFloat(x) ? x.apply(op) : x);
const roundToEven = (x: number): number =>
  Math.abs(x % 1) === 0.5 ? 2 * Math.round(x / 2) : Math.round(x);
const flooredRemainder = (a: number, b: number): number =>
  a % b !== 0 && a < 0 !== b < 0 ? (a % b) + b : a % b;

const onBits =
  (combine: (a: bigint, b: bigint) => bigint) =>
  (a: number, b: number): number =>
    Number(combine(BigInt(a), BigInt(b)));

/** Compares int32 with uint32 exactly: a negative int32 is the lesser. */
const comparison =
  (compare: (a: Value, b: Value) => Value, ifLess: number, ifGreater: number) =>
  (a: Value, b: Value): Value => {
    if (a.type === b.type) return compare(a, b);
    const [signed, outcome] = a.type === 'i32' ? [a, ifLess] : [b, ifGreater];
    return select(signed.lt(0), outcome, compare(a.bitcast('u32'), b.bitcast('u32')));
  };

// prettier-ignore
export const operations = {
  add: binary('arithmetic', (a, b) => a.add(b), (a, b) => a + b),
  sub: binary('arithmetic', (a, b) => a.sub(b), (a, b) => a - b),
  mul: binary('arithmetic', (a, b) => a.mul(b), (a, b) => a * b),
  div: binary('float', (a, b) => a.div(b), (a, b) => a / b, 4),
  floorDiv: binary('arithmetic', floorDiv, (a, b) => Math.round((a - flooredRemainder(a, b)) / b), 30),
  mod: binary('arithmetic', mod, flooredRemainder, 30),
  pow: binary('arithmetic', (a, b) => (isFloat(a) ? exponential.pow : integerPow)(a, b), Math.pow, 150),
  neg: unary('arithmetic', (x) => x.neg(), (x) => -x),
  abs: unary('arithmetic', (x) => (x.type === 'u32' ? x : x.abs()), Math.abs),
  sign: unary('arithmetic', (x) => unless(x, [x.gt(0), 1], [x.eq(0), 0], [x.lt(0), -1]), Math.sign, 4),

  lt: binary('compare', comparison((a, b) => a.lt(b), 1, 0), (a, b) => a < b),
  le: binary('compare', comparison((a, b) => a.le(b), 1, 0), (a, b) => a <= b),
  gt: binary('compare', comparison((a, b) => a.gt(b), 0, 1), (a, b) => a > b),
  ge: binary('compare', comparison((a, b) => a.ge(b), 0, 1), (a, b) => a >= b),
  eq: binary('compare', comparison((a, b) => a.eq(b), 0, 0), (a, b) => a === b),
  ne: binary('compare', comparison((a, b) => a.ne(b), 1, 1), (a, b) => a !== b),
  isnan: unary('test', (x) => (isFloat(x) ? x.isNan() : literal(0, 'bool')), Number.isNaN),
  isfinite: unary('test', (x) => (isFloat(x) ? isFinite(x) : literal(1, 'bool')), Number.isFinite),

  and: binary('bitwise', (a, b) => a.and(b), onBits((a, b) => a & b)),
  or: binary('bitwise', (a, b) => a.or(b), onBits((a, b) => a | b)),
  xor: binary('bitwise', (a, b) => a.xor(b), onBits((a, b) => a ^ b)),
  not: unary('bitwise', (x) => x.not(), (x) => -x - 1),
  shl: binary('shift', shiftLeft, (a, b) => (b < 0 ? 0 : a * 2 ** b)),
  shr: binary('shift', shiftRight, (a, b) => Math.floor(a / 2 ** (b < 0 || b > 64 ? 64 : b))),

  minimum: binary('same', (a, b) => (a.type === 'bool' ? a.and(b) : a.min(b)), Math.min),
  maximum: binary('same', (a, b) => (a.type === 'bool' ? a.or(b) : a.max(b)), Math.max),
  floor: unary('same', rounding('floor'), Math.floor),
  ceil: unary('same', rounding('ceil'), Math.ceil),
  trunc: unary('same', rounding('trunc'), Math.trunc),
  round: unary('same', rounding('nearest'), roundToEven),

  sqrt: unary('float', (x) => x.sqrt(), Math.sqrt, 4),
  hypot: binary('float', exponential.hypot, Math.hypot, 25),
  exp: unary('float', exponential.exp, Math.exp, 25),
  expm1: unary('float', exponential.expm1, Math.expm1, 30),
  tanh: unary('float', exponential.tanh, Math.tanh, 35),
  log: unary('float', exponential.log, Math.log, 35),
  log2: unary('float', exponential.log2, Math.log2, 35),
  log10: unary('float', exponential.log10, Math.log10, 120),
  log1p: unary('float', exponential.log1p, Math.log1p, 40),
  sin: unary('float', trigonometric.sin, Math.sin, 40, 300),
  cos: unary('float', trigonometric.cos, Math.cos, 40, 300),
  tan: unary('float', trigonometric.tan, Math.tan, 45, 300),
  asin: unary('float', trigonometric.asin, Math.asin, 70),
  acos: unary('float', trigonometric.acos, Math.acos, 70),
  atan: unary('float', trigonometric.atan, Math.atan, 60),
  atan2: binary('float', trigonometric.atan2, Math.atan2, 60),
} satisfies Record<string, Row>;

export type OperationName = keyof typeof operations;
