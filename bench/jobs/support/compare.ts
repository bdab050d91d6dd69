import type { Outputs } from '../job.js';

const isFloat = (values: ArrayLike<number>): boolean =>
  values instanceof Float32Array || values instanceof Float64Array;

/** Describes the first difference, if there is one. Only expected floats get the tolerance. */
export function mismatch(
  actual: Outputs,
  expected: Outputs,
  tolerance: number,
): string | undefined {
  if (actual.length !== expected.length) return `${actual.length} outputs, not ${expected.length}`;
  for (const [k, want] of expected.entries()) {
    const got = actual[k];
    if (got.length !== want.length)
      return `output ${k} has ${got.length} values, not ${want.length}`;
    const at = firstDifference(got, want, isFloat(want) ? tolerance : 0);
    if (at >= 0) return `output ${k} has ${got[at]} at ${at}, not ${want[at]}`;
  }
}

function firstDifference(
  got: ArrayLike<number>,
  want: ArrayLike<number>,
  tolerance: number,
): number {
  for (let i = 0; i < want.length; i++) {
    const a = got[i];
    const b = want[i];
    if (a === b || (Number.isNaN(a) && Number.isNaN(b))) continue;
    const close = Number.isFinite(b) && Math.abs(a - b) <= tolerance * Math.max(1, Math.abs(b));
    if (!close) return i;
  }
  return -1;
}
