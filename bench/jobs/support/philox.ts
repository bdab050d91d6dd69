// The generator behind cx.normal in scalar JavaScript, so that a loop can draw the same numbers.

/** The high 32 bits of the product of two unsigned 32-bit integers. */
function mulHigh(a: number, b: number): number {
  const middle = (Math.imul(a >>> 16, b & 0xffff) + (Math.imul(a & 0xffff, b & 0xffff) >>> 16)) | 0;
  const carried = (Math.imul(a & 0xffff, b >>> 16) + (middle & 0xffff)) | 0;
  return (Math.imul(a >>> 16, b >>> 16) + (middle >>> 16) + (carried >>> 16)) | 0;
}

const M0 = 0xd2511f53 | 0;
const M1 = 0xcd9e8d57 | 0;
const NORMAL_STREAM = 1;

/** Philox4x32-10 and the Box-Muller transform, for a seed below 2^32. */
export function normalAt(index: number, counter: number, seed: number): number {
  let a = index;
  let b = counter;
  let c = NORMAL_STREAM;
  let d = 0;
  let key0 = seed | 0;
  let key1 = 0;
  for (let round = 0; round < 10; round++) {
    const nextA = mulHigh(M1, c) ^ b ^ key0;
    const nextC = mulHigh(M0, a) ^ d ^ key1;
    b = Math.imul(M1, c);
    d = Math.imul(M0, a);
    a = nextA;
    c = nextC;
    key0 = (key0 + 0x9e3779b9) | 0;
    key1 = (key1 + 0xbb67ae85) | 0;
  }
  const radius = Math.sqrt(-2 * Math.log(((a >>> 8) + 1) / 2 ** 24));
  return radius * Math.cos((2 * Math.PI * (b >>> 8)) / 2 ** 24);
}
