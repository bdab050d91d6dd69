// IEEE behaviour that WGSL does not promise. A compiler may assume that no NaN or infinity occurs,
// and may flush subnormals, so every decision here is made on the bits.
// Prelude: params.zero, a zero that the compiler cannot constant-fold.

const INFINITY = vec4u(0x7f800000u);
const SIGN = vec4u(0x80000000u);

fn magnitude(x: vec4f) -> vec4u { return bitcast<vec4u>(x) & ~SIGN; }
fn hasSign(x: vec4f) -> vec4<bool> { return bitcast<vec4i>(x) < vec4i(); }
fn isNan(x: vec4f) -> vec4<bool> { return magnitude(x) > INFINITY; }
fn notANumber() -> vec4f { return bitcast<vec4f>(vec4u(0x7fc00000u | params.zero)); }
fn negate(x: vec4f) -> vec4f { return bitcast<vec4f>(bitcast<vec4u>(x) ^ SIGN); }
fn absolute(x: vec4f) -> vec4f { return bitcast<vec4f>(magnitude(x)); }

// Stops the compiler from reassociating across x.
fn rounded(x: vec4f) -> vec4f { return bitcast<vec4f>(bitcast<vec4u>(x) ^ vec4u(params.zero)); }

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
  return vec4f(vec4i(x >> vec4u(16u))) * 65536.0 + vec4f(vec4i(x & vec4u(0xffffu)));
}

// Division is unspecified for a divisor past 2^126.
fn divide(a: vec4f, b: vec4f) -> vec4f {
  let scale = select(vec4f(1.0), vec4f(0.25), magnitude(b) > vec4u(0x7e800000u));
  return rounded(a * scale) / rounded(b * scale);
}

fn squareRoot(x: vec4f) -> vec4f {
  let bits = bitcast<vec4u>(x);
  let isOrdinary = bits - 1u < INFINITY - 1u;
  return select(select(x, notANumber(), bits > SIGN), sqrt(x), isOrdinary);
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
