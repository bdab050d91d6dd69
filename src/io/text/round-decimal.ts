// Converts a decimal significand and exponent to the nearest float64, without making a string.

// Within this range no partial product overflows, or loses bits that matter.
const maxExponent = 250;
const exactPowers = Float64Array.from({ length: 23 }, (_, exponent) => Number(`1e${exponent}`));
/** Each power of ten as the sum of two floats. An entry is filled in on first use. */
const powers = new Float64Array(2 * (2 * maxExponent + 1));
// The double-double product is within 2^-86 of the true one, relatively.
const errorBound = 2 ** -80;

function fillPower(exponent: number, slot: number): void {
  const head = Number(`1e${exponent}`);
  const shift = 120 - Math.floor(Math.log2(head));
  const power = 10n ** BigInt(Math.abs(exponent));
  const scaled = exponent < 0 ? (1n << BigInt(shift)) / power : power << BigInt(shift);
  powers[slot] = head;
  powers[slot + 1] = Number(scaled - BigInt(head * 2 ** shift)) / 2 ** shift;
}

/** `a * b - product` exactly, where `product` is the rounded one (Dekker's algorithm). */
function productError(a: number, b: number, product: number): number {
  const aSplit = a * 134217729;
  const aHigh = aSplit - (aSplit - a);
  const aLow = a - aHigh;
  const bSplit = b * 134217729;
  const bHigh = bSplit - (bSplit - b);
  const bLow = b - bHigh;
  return aHigh * bHigh - product + aHigh * bLow + aLow * bHigh + aLow * bLow;
}

/** `digits * 10^exponent`, for up to 15 digits and `|exponent| <= 22`: both factors are exact. */
export const roundShort = (digits: number, exponent: number): number =>
  exponent < 0 ? digits / exactPowers[-exponent] : digits * exactPowers[exponent];

/**
 * `(high * 10^lowDigits + low) * 10^exponent`, correctly rounded. `high` has up to 15 digits, and at
 * least 12 if `lowDigits` is not 0. NaN if the number is out of range, or too near a tie to tell.
 */
export function roundLong(high: number, low: number, lowDigits: number, exponent: number): number {
  if (lowDigits > 15 || exponent < -maxExponent || exponent > maxExponent) return NaN;
  const slot = 2 * (exponent + maxExponent);
  if (powers[slot] === 0) fillPower(exponent, slot);
  const power = powers[slot];

  const head = high * exactPowers[lowDigits];
  const tail = productError(high, exactPowers[lowDigits], head) + low;
  const product = head * power;
  const rest = productError(head, power, product) + (head * powers[slot + 1] + tail * power);
  const margin = product * errorBound;
  const rounded = product + (rest + margin);
  return rounded === product + (rest - margin) ? rounded : NaN;
}

/** `high * 10^lowDigits + low`, for up to 15 and 9 digits. It is the sum of two exact terms. */
export function roundWhole(
  high: number,
  low: number,
  lowDigits: number,
): { value: number; isExact: boolean } {
  const head = high * exactPowers[lowDigits];
  const tail = productError(high, exactPowers[lowDigits], head) + low;
  const value = head + tail;
  return { value, isExact: value - head === tail };
}
