// When a shader's float counts as the one that was expected.
export interface Tolerance {
  rtol: number;
  atol: number;
}

export const defaultTolerance: Tolerance = { rtol: 1e-4, atol: 1e-6 };

/** NaN is the same as NaN, and 0 as -0. */
export const isSame = (value: number, wanted: number): boolean =>
  value === wanted || Object.is(value, wanted);

export const isClose = (value: number, wanted: number, { rtol, atol }: Tolerance): boolean =>
  Number.isFinite(wanted) && Math.abs(value - wanted) <= atol + rtol * Math.abs(wanted);
