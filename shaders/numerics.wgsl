// IEEE behaviour that WGSL does not promise. A compiler may assume that no NaN or infinity occurs,
// and may flush subnormals, so every decision here is made on the bits.
// Prelude: params.zero, a zero that the compiler cannot constant-fold.

const INFINITY = vec4u(0x7f800000u);
const SIGN = vec4u(0x80000000u);
const FRACTION = vec4u(0x7fffffu);

fn magnitude(x: vec4f) -> vec4u { return bitcast<vec4u>(x) & ~SIGN; }
fn hasSign(x: vec4f) -> vec4<bool> { return bitcast<vec4i>(x) < vec4i(); }
fn isNan(x: vec4f) -> vec4<bool> { return magnitude(x) > INFINITY; }
fn notANumber() -> vec4f { return bitcast<vec4f>(vec4u(0x7fc00000u | params.zero)); }
fn negate(x: vec4f) -> vec4f { return bitcast<vec4f>(bitcast<vec4u>(x) ^ SIGN); }
fn absolute(x: vec4f) -> vec4f { return bitcast<vec4f>(magnitude(x)); }

// Fences: the compiler learns nothing of x, not even that the two are equal. Neither is an xor, since
// two of those would cancel.
fn rounded(x: vec4f) -> vec4f { return bitcast<vec4f>(bitcast<vec4u>(x) + params.zero); }
fn distinct(x: vec4f) -> vec4f { return bitcast<vec4f>(bitcast<vec4u>(x) | vec4u(params.zero)); }

// Integers in the order of the floats, with -0 equal to 0.
fn orderedKey(x: vec4f) -> vec4i {
  let size = bitcast<vec4i>(magnitude(x));
  return select(size, -size, hasSign(x));
}

fn areNumbers(a: vec4f, b: vec4f) -> vec4<bool> { return max(magnitude(a), magnitude(b)) <= INFINITY; }
fn less(a: vec4f, b: vec4f) -> vec4<bool> { return areNumbers(a, b) & (orderedKey(a) < orderedKey(b)); }
fn lessOrEqual(a: vec4f, b: vec4f) -> vec4<bool> { return areNumbers(a, b) & (orderedKey(a) <= orderedKey(b)); }
fn equal(a: vec4f, b: vec4f) -> vec4<bool> { return areNumbers(a, b) & (orderedKey(a) == orderedKey(b)); }
fn atMost(x: vec4f, bound: vec4f) -> vec4f { return select(x, bound, less(bound, x)); }
fn atLeast(x: vec4f, bound: vec4f) -> vec4f { return select(x, bound, less(x, bound)); }

// Like orderedKey, but -0 is below 0, as it is for wasm's min and max.
fn signedZeroKey(x: vec4f) -> vec4i { return orderedKey(x) - vec4i(hasSign(x)); }

fn minimum(a: vec4f, b: vec4f) -> vec4f {
  return select(notANumber(), select(a, b, signedZeroKey(b) < signedZeroKey(a)), areNumbers(a, b));
}

fn maximum(a: vec4f, b: vec4f) -> vec4f {
  return select(notANumber(), select(a, b, signedZeroKey(a) < signedZeroKey(b)), areNumbers(a, b));
}

// The built-in conversions stop at the last float below the limit.
fn toI32(x: vec4f) -> vec4i {
  let limit = select(vec4i(0x7fffffff), bitcast<vec4i>(SIGN), hasSign(x));
  return select(select(limit, vec4i(), isNan(x)), vec4i(x), magnitude(x) < vec4u(0x4f000000u));
}

fn toU32(x: vec4f) -> vec4u {
  let bits = bitcast<vec4u>(x);
  return select(select(vec4u(), vec4u(0xffffffffu), bits <= INFINITY), vec4u(x), bits < vec4u(0x4f800000u));
}

// The built-in conversion may round twice. Each half is exact, so this rounds once.
fn toF32(x: vec4u) -> vec4f {
  return rounded(vec4f(vec4i(x >> vec4u(16u))) * 65536.0 + vec4f(vec4i(x & vec4u(0xffffu))));
}

// The built-in division is good to 2.5 ULP, and unspecified for a divisor past 2^126. So it divides
// only the mantissas, and is corrected by their residual, which is small and so exact modulo 2^32.
// Only a quotient within 2^-18 ULP of a tie can then round the wrong way.
fn divide(a: vec4f, b: vec4f) -> vec4f {
  let x = bitcast<vec4u>(a);
  let y = bitcast<vec4u>(b);
  let mantissa = bitcast<vec4i>((y & FRACTION) | (FRACTION + 1u));
  let divisor = vec4f(mantissa);
  // The dividend's mantissa times 2^25, so that the estimate is a whole number.
  let dividend = bitcast<vec4f>((x & FRACTION) | vec4u((127u + 48u) << 23u));
  let estimate = rounded(dividend / divisor);
  let residual = vec4f(bitcast<vec4i>(x * 0x2000000u) - vec4i(estimate) * mantissa);
  let ratio = bitcast<vec4f>(bitcast<vec4u>(estimate + residual / divisor) - (26u << 23u));

  // The ratio is below 1. In this order, only the last product can leave the range of a quotient
  // that is in it. The powers of two carry the signs, and are 0 or infinite for such operands.
  let power = bitcast<vec4f>(x & ~FRACTION);
  let twiceInverse = bitcast<vec4f>(INFINITY - (y & ~FRACTION));
  let isSmall = magnitude(a) < vec4u(0x40000000u);
  let partial = rounded(power * select(ratio, twiceInverse, isSmall));
  return select(notANumber(), partial * select(twiceInverse, ratio, isSmall), areNumbers(a, b));
}

// The built-in root may be a few ULP out. An exact one has 12 bits at most, and so an exact square.
fn squareRoot(x: vec4f) -> vec4f {
  let bits = bitcast<vec4i>(x);
  let estimate = sqrt(x);
  let short = bitcast<vec4f>((bitcast<vec4i>(estimate) + 0x800) & vec4i(-0x1000));
  let root = select(estimate, short, (bitcast<vec4i>(short * short) == bits) & (bits > vec4i(FRACTION)));
  let isOrdinary = (bits > vec4i()) & (bits < vec4i(INFINITY));
  return select(select(x, notANumber(), bitcast<vec4i>(negate(x)) > vec4i()), root, isOrdinary);
}

// The upper word of each product.
fn mulHigh(a: vec4u, b: vec4u) -> vec4u {
  let half = vec4u(16u);
  let low = vec4u(0xffffu);
  let middle = (a >> half) * (b & low) + (((a & low) * (b & low)) >> half);
  let carried = (a & low) * (b >> half) + (middle & low);
  return (a >> half) * (b >> half) + (middle >> half) + (carried >> half);
}

// The exact truncated remainder, by long division of the mantissas, eight bits at a time.
fn remainder(a: vec4f, b: vec4f) -> vec4f {
  let x = magnitude(a);
  let y = magnitude(b);
  let valid = (x < INFINITY) & (y <= INFINITY) & (y != vec4u());
  let xExponent = max(x >> vec4u(23u), vec4u(1u));
  let yExponent = max(y >> vec4u(23u), vec4u(1u));
  let divisor = max(y - ((yExponent - 1u) << vec4u(23u)), vec4u(1u));
  var rest = (x - ((xExponent - 1u) << vec4u(23u))) % divisor;
  var shifts = select(vec4u(), xExponent - yExponent, valid & (x >= y));
  while (any(shifts != vec4u())) {
    let step = min(shifts, vec4u(8u));
    rest = (rest << step) % divisor;
    shifts -= step;
  }
  let raise = min(countLeadingZeros(rest) - 8u, yExponent - 1u);
  let bits = select((rest << raise) + ((yExponent - 1u - raise) << vec4u(23u)), vec4u(), rest == vec4u());
  let result = bitcast<vec4f>(select(bits, x, x < y) | (bitcast<vec4u>(a) & SIGN));
  return select(notANumber(), result, valid);
}
