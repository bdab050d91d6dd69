// Comparisons that stay fast on millions of elements and name the first one that differs.
import { expect } from 'vitest';
import { arrayTypes, isFloat, isPlain, unravel, type Plain } from './plain.js';

/** The bounds add up. With none, values must be equal, where NaN equals NaN and -0 equals 0. */
export interface Tolerance {
  ulps?: number;
  relative?: number;
  absolute?: number;
  signedZero?: boolean;
}

const formats = { float32: { digits: 24, tiniest: -149 }, float64: { digits: 53, tiniest: -1074 } };

/** The gap between neighbouring floats at `value`. */
export function ulpOf(value, dtype) {
  const { digits, tiniest } = formats[dtype];
  const estimate = Math.floor(Math.log2(Math.abs(value)));
  const exponent = 2 ** estimate > Math.abs(value) ? estimate - 1 : estimate;
  return Math.max(2 ** (exponent + 1 - digits), 2 ** tiniest, Number.MIN_VALUE);
}

export function agrees(actual, expected, dtype, tolerance: Tolerance = {}) {
  if (Object.is(actual, expected)) return true;
  if (actual === expected) return !tolerance.signedZero;
  if (!isFloat(dtype) || !Number.isFinite(expected)) return false;
  const { ulps = 0, relative = 0, absolute = 0 } = tolerance;
  const allowed = ulps * ulpOf(expected, dtype) + relative * Math.abs(expected) + absolute;
  return Math.abs(actual - expected) <= allowed;
}

export const show = (value) => (Object.is(value, -0) ? '-0' : String(value));

export function expectData(actual, expected: Plain, tolerance: Tolerance = {}, label = 'result') {
  const { dtype, shape, data } = expected;
  expect(actual.constructor.name, `array type of ${label}`).toBe(arrayTypes[dtype].name);
  expect(actual.length, `length of ${label}`).toBe(data.length);
  let [wrong, first] = [0, -1];
  for (let i = data.length - 1; i >= 0; i--) {
    if (!agrees(actual[i], data[i], dtype, tolerance)) [wrong, first] = [wrong + 1, i];
  }
  if (wrong === 0) return;
  throw new Error(
    `${label}, ${dtype} [${shape}]: ${wrong} wrong. At [${unravel(first, shape)}] ` +
      `it is ${show(actual[first])}, not ${show(data[first])}.`,
  );
}

export function expectType(expr, expected: Plain, label = 'result') {
  const shape = expr.shape.map((length, axis) => length ?? expected.shape[axis]);
  expect({ dtype: expr.dtype, shape }, label).toEqual({
    dtype: expected.dtype,
    shape: expected.shape,
  });
}

export async function expectResult(expr, expected: Plain, tolerance?: Tolerance, label?: string) {
  expectType(expr, expected, label);
  expectData(await expr.read(), expected, tolerance, label);
}

export const upload = (cx, x: Plain) => cx.tensor(x.data, x.shape, x.dtype);

/** Runs `body` on a tensor for each plain array, and frees them afterwards. */
export async function withTensors(cx, inputs: Plain[], body) {
  const tensors = inputs.map((input) => upload(cx, input));
  try {
    return await body(...tensors);
  } finally {
    for (const tensor of tensors) tensor.dispose();
  }
}

/** Replaces each plain array within the arguments of a call. */
export function mapArrays(value, replace) {
  if (isPlain(value)) return replace(value);
  if (Array.isArray(value)) return value.map((each) => mapArrays(each, replace));
  if (value?.constructor !== Object) return value;
  return Object.fromEntries(
    Object.entries(value).map(([key, each]) => [key, mapArrays(each, replace)]),
  );
}
