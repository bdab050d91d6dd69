// The values of a shader's uniforms: the user's, and for the rest a guess, which the report lists.
import { LaneworkError } from '../errors.js';
import { product, type Triple } from '../user-shader/launch.js';
import { numbersIn, scalarsIn, type Layout } from '../user-shader/layout.js';
import { isInteger } from '../user-shader/numbers.js';
import type { Variable } from '../user-shader/reflect.js';
import { packUniform, type UniformValue } from '../user-shader/uniforms.js';
import type { Bytes } from './contents.js';

const lengthName =
  /^(n|(array|data|input|total|element|item|particle|point)?(count|size|len|length)|total|(n|num|total)(el|elems|elements|items|values|particles|points|bodies))$/;
const dimensionNames = [/^(w|width|cols|columns|nx)$/, /^(h|height|rows|ny)$/, /^(depth|nz)$/];
const extentName = /^(size|dims|dimensions|resolution|extent|shape)$/;

/** A uniform, or a small read-only storage variable that serves as one. */
export const isParameter = ({ space, type }: Variable): boolean =>
  space === 'uniform' ||
  (space === 'read-only-storage' && type.stride === 0 && numbersIn(type.layout, 0) <= 16);

/**
 * Zero would make `if (i >= n) { return; }` skip all the work, and the size would make a count of
 * iterations run for ever. So a name like "length" gets the size, and the rest get 1.
 */
function guess(path: string, layout: Layout, extent: Triple): number[] {
  const name = path.split('.').at(-1)!.replaceAll('_', '').toLowerCase();
  const count = numbersIn(layout, 0);
  if (count === 1) {
    const side = dimensionNames.findIndex((pattern) => pattern.test(name));
    if (side >= 0) return [extent[side]];
    if (lengthName.test(name) && scalarsIn(layout).every(isInteger)) return [product(extent)];
  }
  const sides = count > 1 && extentName.test(name) ? extent : [];
  return Array.from({ length: count }, (_, axis) => sides[axis] ?? 1);
}

export class Parameters {
  readonly guesses = new Set<string>();
  private readonly known = new Set<string>();
  private readonly used = new Set<string>();

  constructor(private readonly given: Record<string, UniformValue> = {}) {}

  pack(variable: Variable, extent: Triple): Bytes {
    return packUniform(variable.name, variable.type, this.take(variable.name), (path, layout) => {
      this.known.add(path);
      const value = this.take(path) ?? this.take(path.slice(path.indexOf('.') + 1));
      if (value !== undefined) return value;
      const numbers = guess(path, layout, extent);
      this.guesses.add(`${path} = ${numbers.length > 4 ? 'all 1' : numbers.join(',')}`);
      return numbers;
    });
  }

  /** Call once everything is packed: a misspelt name must not pass unnoticed. */
  checkAllUsed(): void {
    const unknownName = Object.keys(this.given).find((key) => !this.used.has(key));
    if (unknownName === undefined) return;
    const known = [...this.known].join(', ');
    throw new LaneworkError(
      'shader',
      `there is no uniform named ${unknownName} left to set. ${known ? `Choose from ${known}.` : 'The shader needs none.'}`,
    );
  }

  private take(key: string): UniformValue | undefined {
    if (!Object.hasOwn(this.given, key)) return undefined;
    this.used.add(key);
    return this.given[key];
  }
}
