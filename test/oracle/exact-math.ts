// Where an engine's Math is too far out to be the reference for float64.

/** `a ** b` for a whole `b` above 0 and a finite result. JavaScriptCore multiplies, and loses bits. */
export function wholePower(a, b) {
  const scale = Math.floor(Math.log2(Math.abs(a))) - 53;
  const whole = a / 2 ** scale;
  const dropped = Math.floor(b * Math.log2(Math.abs(whole))) - 100;
  const leading = Number((BigInt(whole) ** BigInt(b)) >> BigInt(dropped));
  // In two steps, since the power of two alone may be out of range.
  const exponent = dropped + scale * b;
  return leading * 2 ** (exponent >> 1) * 2 ** (exponent - (exponent >> 1));
}

/** The float64 nearest to a multiple of pi / 2, at which Bun's Math is several ULP out. */
export const hardestAngle = 6381956970095103 * 2 ** 797;
// By mpmath, with 2,000 bits.
const [cosine, tangent] = [-4.687165924254628e-19, -2.133485385753704e18];

export const exactMath = {
  cos: (a) => (Math.abs(a) === hardestAngle ? cosine : Math.cos(a)),
  tan: (a) => (Math.abs(a) === hardestAngle ? Math.sign(a) * tangent : Math.tan(a)),
};
