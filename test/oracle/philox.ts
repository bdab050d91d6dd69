// Philox4x32-10 (Salmon, Moraes, Dror and Shaw, "Parallel random numbers: as easy as 1, 2, 3").
import { fill } from './plain.js';

const word = (value: bigint) => Number(BigInt.asUintN(32, value));

export function philox([c0, c1, c2, c3], [k0, k1]) {
  for (let round = 0; round < 10; round++) {
    const [p0, p1] = [0xd2511f53n * BigInt(c0), 0xcd9e8d57n * BigInt(c2)];
    [c0, c1, c2, c3] = [
      (word(p1 >> 32n) ^ c1 ^ k0) >>> 0,
      word(p1),
      (word(p0 >> 32n) ^ c3 ^ k1) >>> 0,
      word(p0),
    ];
    [k0, k1] = [(k0 + 0x9e3779b9) >>> 0, (k1 + 0xbb67ae85) >>> 0];
  }
  return [c0, c1, c2, c3];
}

const fractions = (i, stream, { seed, counter = 0 }) =>
  philox([i, counter, stream, 0], [seed >>> 0, Math.floor(seed / 2 ** 32)]).map(
    (bits) => (bits >>> 8) * 2 ** -24,
  );

export const uniform = (shape, options) =>
  fill('float32', shape, (i) => fractions(i, 0, options)[0]);

export const normal = (shape, options) =>
  fill('float32', shape, (i) => {
    const [radial, angular] = fractions(i, 1, options);
    return Math.sqrt(-2 * Math.log(radial + 2 ** -24)) * Math.cos(2 * Math.PI * angular);
  });
