// Elementwise operations, one number at a time in float64, rounded or wrapped when stored.
import { exactMath, wholePower } from './exact-math.js';
import { broadcastShapes, fill, isFloat, isPlain, Refusal } from './plain.js';
import { arithmeticDType, astype, floatAmong, sharedDType } from './promotion.js';
import { broadcastTo } from './views.js';

function apply(dtype, operands, scalar) {
  const shape = broadcastShapes(operands.map((operand) => operand.shape));
  const [a, b, c] = operands.map((operand) => broadcastTo(operand, shape).data);
  return fill(dtype, shape, (i) => scalar(a[i], b?.[i], c?.[i], dtype));
}

const promoted =
  (dtypeOf) =>
  (onFloats, onIntegers = onFloats) =>
  (...operands) => {
    const dtype = dtypeOf(operands);
    const scalar = isFloat(dtype) ? onFloats : onIntegers;
    if (!scalar) throw new Refusal('dtype');
    return apply(
      dtype,
      operands.map((operand) => astype(operand, dtype)),
      scalar,
    );
  };

const arithmetic = promoted(arithmeticDType);
const keeping = promoted(sharedDType);
const floating = promoted((operands) => floatAmong(operands) ?? 'float32');

const predicate =
  (scalar) =>
  (...operands) => {
    // Only a plain number is rounded, and only to meet float32.
    const isSingle = operands.some((operand) => operand.dtype === 'float32');
    const dtypeFor = (operand) => (isSingle && !isPlain(operand) ? 'float32' : 'float64');
    return apply(
      'bool',
      operands.map((operand) => astype(operand, dtypeFor(operand))),
      scalar,
    );
  };

function floatMod(a, b) {
  const remainder = a % b;
  if (remainder === 0) return b < 0 ? -0 : 0;
  return remainder < 0 !== b < 0 ? remainder + b : remainder;
}

/** The quotient that goes with `floatMod`: `floor(a / b)` is one too many for 1 // 0.1. */
function floatFloorDiv(a, b) {
  if (b === 0) return a / b;
  const remainder = a % b;
  const truncated = Math.round((a - remainder) / b);
  return remainder !== 0 && remainder < 0 !== b < 0 ? truncated - 1 : truncated;
}

function integerPow(base, exponent) {
  if (exponent < 0) return Math.abs(base) === 1 ? base ** exponent : 0;
  if (exponent === 0) return 1;
  const half = integerPow(base, Math.floor(exponent / 2));
  return Math.imul(Math.imul(half, half), exponent % 2 ? base : 1);
}

function floatPow(a, b, _, dtype) {
  // As in C, and unlike JavaScript, 1 ** nan and (-1) ** inf are 1.
  if (a === 1 || (a === -1 && Math.abs(b) === Infinity)) return 1;
  const power = a ** b;
  const isSmallWhole = Number.isInteger(b) && b > 2 && b <= 1000;
  if (dtype === 'float64' && isSmallWhole && power && Number.isFinite(power))
    return wholePower(a, b);
  const t = Math.abs(a) - 1;
  if (t === 0 || !(Math.abs(t) < 2 ** -20 && Math.abs(b) > 2 ** 31 && Math.abs(b * t) < 708))
    return power;
  // Here V8 is out by as much as 300 ULP. `head` has so few bits that `head * t` is exact.
  const unit = 2 ** (Math.floor(Math.log2(Math.abs(b))) - 18);
  const head = Math.round(b / unit) * unit;
  const rest = (b - head) * t + b * t * t * (t / 3 - (t * t) / 4 - 1 / 2);
  const main = Math.exp(head * t);
  return Math.sign(power) * (main + main * Math.expm1(rest));
}

function roundToEven(a) {
  const nearest = Math.round(a);
  return nearest - a === 0.5 && nearest % 2 !== 0 ? nearest - 1 : nearest;
}

const isShiftCount = (count) => count >= 0 && count < 32;

export const mathFunctions =
  'sqrt exp expm1 log log2 log10 log1p sin cos tan asin acos atan tanh'.split(' ');

export const elementwise = {
  add: arithmetic((a, b) => a + b),
  sub: arithmetic((a, b) => a - b),
  mul: arithmetic((a, b) => a * b, Math.imul),
  div: floating((a, b) => a / b),
  floorDiv: arithmetic(floatFloorDiv, (a, b) => (b === 0 ? 0 : Math.floor(a / b))),
  mod: arithmetic(floatMod, (a, b) => (b === 0 ? 0 : floatMod(a, b))),
  pow: arithmetic(floatPow, integerPow),
  neg: arithmetic((a) => -a),
  abs: arithmetic(Math.abs),
  sign: arithmetic((a) => Math.sign(a) + 0),
  shl: arithmetic(null, (a, b) => (isShiftCount(b) ? a << b : 0)),
  shr: arithmetic(null, (a, b) => Math.floor(a / 2 ** (isShiftCount(b) ? b : 32))),
  and: keeping(null, (a, b) => a & b),
  or: keeping(null, (a, b) => a | b),
  xor: keeping(null, (a, b) => a ^ b),
  not: keeping(null, (a, _b, _c, dtype) => (dtype === 'bool' ? 1 - a : ~a)),
  minimum: keeping((a, b) => Math.min(a, b)),
  maximum: keeping((a, b) => Math.max(a, b)),
  clip: keeping((a, low, high) => Math.min(Math.max(a, low), high)),
  floor: keeping(Math.floor),
  ceil: keeping(Math.ceil),
  trunc: keeping(Math.trunc),
  round: keeping(roundToEven),
  ...Object.fromEntries(
    mathFunctions.map((name) => [name, floating(exactMath[name] ?? Math[name])]),
  ),
  atan2: floating(Math.atan2),
  hypot: floating((a, b) => Math.hypot(a, b)),
  lt: predicate((a, b) => a < b),
  le: predicate((a, b) => a <= b),
  gt: predicate((a, b) => a > b),
  ge: predicate((a, b) => a >= b),
  eq: predicate((a, b) => a === b),
  ne: predicate((a, b) => a !== b),
  isnan: predicate(Number.isNaN),
  isfinite: predicate(Number.isFinite),
  isclose: (x, y, { rtol = 1e-5, atol = 1e-8, equalNan = false } = {}) =>
    predicate(
      (a, b) =>
        a === b ||
        (Number.isFinite(b) && Math.abs(a - b) <= atol + rtol * Math.abs(b)) ||
        (equalNan && Number.isNaN(a) && Number.isNaN(b)),
    )(x, y),
  where(condition, x, y) {
    const dtype = sharedDType([x, y]);
    const operands = [condition, astype(x, dtype), astype(y, dtype)];
    return apply(dtype, operands, (chosen, a, b) => (chosen !== 0 ? a : b));
  },
  astype,
};
