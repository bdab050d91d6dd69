// The guesses that a baseline with no record of its workload was measured under. They must not change.
import { product, type Triple } from '../../user-shader/launch.js';
import type { Field } from '../parameters.js';

const lengthName =
  /^(n|(array|data|input|total|element|item|particle|point)?(count|size|len|length)|total|(n|num|total)(el|elems|elements|items|values|particles|points|bodies))$/;
const dimensionNames = [/^(w|width|cols|columns|nx)$/, /^(h|height|rows|ny)$/, /^(depth|nz)$/];
const extentName = /^(size|dims|dimensions|resolution|extent|shape)$/;

export function guessByNameAlone({ path, count, isInteger }: Field, extent: Triple): number[] {
  const name = path.split('.').at(-1)!.replaceAll('_', '').toLowerCase();
  if (count === 1) {
    const side = dimensionNames.findIndex((pattern) => pattern.test(name));
    if (side >= 0) return [extent[side]];
    if (lengthName.test(name) && isInteger) return [product(extent)];
  }
  const sides = count > 1 && extentName.test(name) ? extent : [];
  return Array.from({ length: count }, (_, axis) => sides[axis] ?? 1);
}
