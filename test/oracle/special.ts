// More functions of one float, each computed in float64 or better.
import { fill } from './plain.js';

const POINT = 200n;
/** 2 / sqrt(pi), with 200 bits after the point, by mpmath. */
const ERF_SCALE = 0x120dd750429b6d11ae3a914fed7fd8688281341d7587cea2e73n;

/** Taylor's series in fixed point, which has bits to spare for what cancels. */
function erf(x) {
  const size = Math.abs(x);
  if (!(size < 6.5)) return Math.sign(x);
  const square = BigInt(Math.round(size * 2 ** 100)) ** 2n;
  let sum = 0n;
  for (let n = 0n, term = ERF_SCALE; term !== 0n; term = (-term * square) / (++n << POINT))
    sum += term / (2n * n + 1n);
  // Of x times the series, only the series needs more than a double's range.
  if (size < 2 ** -40) return x * (Number(sum) / 2 ** 200);
  return (Math.sign(x) * Number((sum * BigInt(size * 2 ** 100)) >> POINT)) / 2 ** 100;
}

const { sinh, cosh, asinh, acosh, atanh, cbrt } = Math;
const functions = { sinh, cosh, asinh, acosh, atanh, cbrt, erf, exp2: (x) => 2 ** x };

export const special = Object.fromEntries(
  Object.entries(functions).map(([name, compute]) => [
    name,
    (x) => fill(x.dtype, x.shape, (i) => compute(x.data[i])),
  ]),
);
