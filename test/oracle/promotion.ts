// Result dtypes and casts, as docs/numerics.md states them.
import { fill, isFloat, isPlain, limits, plain, Refusal } from './plain.js';

const isSigned = (dtype) => limits[dtype][0] < 0;
export const widened = (dtype) => (isFloat(dtype) || dtype === 'uint32' ? dtype : 'int32');
export const floatOf = (dtype) => (dtype === 'float64' ? dtype : 'float32');
export const fits = (dtype, value) =>
  isFloat(dtype) || (value >= limits[dtype][0] && value <= limits[dtype][1]);

const dtypesOf = (operands) => operands.filter(isPlain).map((operand) => operand.dtype);
const numbersOf = (operands) => operands.filter((operand) => !isPlain(operand));

/** The float dtype that the operands promote to, if they promote to one. */
export function floatAmong(operands) {
  const dtypes = dtypesOf(operands);
  if (dtypes.includes('float64')) return 'float64';
  if (dtypes.includes('float32') || !numbersOf(operands).every(Number.isInteger)) return 'float32';
  return undefined;
}

export function arithmeticDType(operands) {
  const float = floatAmong(operands);
  if (float) return float;
  const dtypes = dtypesOf(operands);
  const dtype = dtypes.includes('uint32') ? 'uint32' : 'int32';
  if (dtype === 'uint32' && dtypes.some(isSigned)) throw new Refusal('dtype');
  if (!numbersOf(operands).every((value) => fits(dtype, value))) throw new Refusal('dtype');
  return dtype;
}

/** As arithmetic, but the dtype of an operand is kept if it holds all the others. */
export function sharedDType(operands) {
  if (floatAmong(operands)) return floatAmong(operands);
  const dtypes = dtypesOf(operands);
  const numbers = numbersOf(operands);
  const extremes = [...dtypes.flatMap((dtype) => limits[dtype]), ...numbers];
  const holdsAll = (dtype) =>
    extremes.every((value) => fits(dtype, value)) && (dtype !== 'bool' || numbers.length === 0);
  return dtypes.find(holdsAll) ?? arithmeticDType(operands);
}

export function astype(x, dtype) {
  if (!isPlain(x)) return astype(plain('float64', [x], []), dtype);
  if (dtype === 'bool') return fill(dtype, x.shape, (i) => x.data[i] !== 0);
  if (isFloat(dtype) || !isFloat(x.dtype)) return fill(dtype, x.shape, (i) => x.data[i]);
  const [low, high] = limits[dtype];
  return fill(dtype, x.shape, (i) => Math.min(Math.max(Math.trunc(x.data[i]), low), high));
}
