import { LaneworkError } from '../errors.js';

/**
 * Sizes by axis. A size known only after evaluation is NaN, so that arithmetic on it stays unknown
 * and checks on it are deferred.
 */
export type Shape = readonly number[];

export const UNKNOWN = NaN;
export const MAX_RANK = 8;
/** Indices are int32. */
export const MAX_ELEMENTS = 2 ** 31 - 1;
/** For an expression that is only reduced, such as a table of all pairs. No index counts them all. */
export const MAX_UNSTORED = 2 ** 40;

// Every operation calls these, in every round of a user's loop, so they allocate little.
export function sizeOf(shape: Shape): number {
  let size = 1;
  for (let axis = 0; axis < shape.length; axis++) size *= shape[axis];
  return size;
}

export function range(length: number): number[] {
  const numbers: number[] = [];
  for (let i = 0; i < Math.trunc(length); i++) numbers.push(i);
  return numbers;
}

export const ceilDiv = (a: number, b: number): number => Math.ceil(a / b);
export const roundUp = (a: number, multiple: number): number => ceilDiv(a, multiple) * multiple;
export const roundDown = (a: number, multiple: number): number => a - (a % multiple);
export const nextPowerOfTwo = (n: number): number => 2 ** Math.ceil(Math.log2(Math.max(n, 1)));
export const previousPowerOfTwo = (n: number): number => 2 ** Math.floor(Math.log2(Math.max(n, 1)));
export const pick = <T>(list: readonly T[], at: readonly number[]): T[] => at.map((i) => list[i]);

/** Whether two sizes are known to differ. */
export const differ = (a: number, b: number): boolean => a < b || a > b;

export function sameShape(a: Shape, b: Shape): boolean {
  if (a.length !== b.length) return false;
  for (let axis = 0; axis < a.length; axis++) if (differ(a[axis], b[axis])) return false;
  return true;
}

export function formatShape(shape: Shape): string {
  return `[${shape.map((n) => (Number.isNaN(n) ? 'null' : n)).join(', ')}]`;
}

export function shapeError(operation: string, message: string): LaneworkError {
  return new LaneworkError('shape', `${operation}: ${message}`);
}

export const isUnstorable = (shape: Shape): boolean => sizeOf(shape) > MAX_ELEMENTS;

export function checkLimits(operation: string, shape: Shape, most = MAX_ELEMENTS): void {
  if (shape.length > MAX_RANK) {
    const message = `rank ${shape.length} is past the limit of ${MAX_RANK}.`;
    throw new LaneworkError('limit', `${operation}: ${message}`);
  }
  // Even with a 0 among them, the other sizes multiply into strides.
  if ((sizeOf(shape) || sizeOf(shape.filter(Boolean))) > most) {
    const message = `${formatShape(shape)} is past the limit of ${most} elements.`;
    const advice = most < MAX_UNSTORED ? 'Reduce it first, or work' : 'Work';
    throw new LaneworkError('limit', `${operation}: ${message} ${advice} on it in parts.`);
  }
}

/** A user's value for a message, quoted so that a string is not mistaken for a number. */
export function quote(given: unknown): string {
  if (Array.isArray(given)) return 'a list';
  if (typeof given === 'object' && given) return 'an object';
  return typeof given === 'string' ? `'${given}'` : String(given);
}

/** Checks a size or a count that a user gave. */
export function checkCount(operation: string, name: string, value: unknown, least = 0): number {
  if (Number.isInteger(value) && (value as number) >= least) return value as number;

  throw shapeError(
    operation,
    `${name} must be a whole number from ${least} up, not ${quote(value)}.`,
  );
}

/** Checks a shift or an offset that a user gave. */
export function checkWhole(operation: string, name: string, value: unknown): number {
  if (Number.isInteger(value)) return value as number;
  throw shapeError(operation, `${name} must be a whole number, not ${quote(value)}.`);
}

/** A list or one item, as a list. */
export const itemsOf = (given: unknown): unknown[] => (Array.isArray(given) ? given : [given]);

/** A list, a typed array or one item, as a list. */
export const listOf = (given: unknown): unknown[] =>
  Array.isArray(given) || ArrayBuffer.isView(given) ? Array.from(given as unknown[]) : [given];

/** Checks a shape that a user gave. A bare number is a vector's length. */
export function checkShape(operation: string, given: unknown, most?: number): Shape {
  const sizes = itemsOf(given);
  if (Array.isArray(given) && given.includes(null)) {
    const problem = 'the shape has a null, a length that is known only after evaluation.';
    throw shapeError(operation, `${problem} Take the shape of await x.compute().`);
  }
  const shape = Array.from(sizes, (n) => checkCount(operation, 'each size of a shape', n));
  checkLimits(operation, shape, most);
  for (const length of shape) checkLimits(operation, [length]);
  return shape;
}

export function checkAxis(operation: string, axis: unknown, shape: Shape): number {
  const rank = shape.length;
  if (typeof axis === 'number' && Number.isInteger(axis) && axis >= -rank && axis < rank) {
    return axis < 0 ? axis + rank : axis;
  }
  throw shapeError(
    operation,
    typeof axis === 'number'
      ? `${formatShape(shape)} has no axis ${axis}.`
      : `an axis is a number, not ${quote(axis)}.`,
  );
}

/** One axis, several, or all of them when none is given. Keeps the given order. */
export function checkAxes(operation: string, given: unknown, shape: Shape): number[] {
  if (given === undefined || given === null) return range(shape.length);
  const list = itemsOf(given);
  const axes = list.map((axis) => checkAxis(operation, axis, shape));
  if (new Set(axes).size < axes.length) {
    throw shapeError(operation, `an axis is repeated in [${list.join(', ')}].`);
  }
  return axes;
}

const isEqual = (a: Shape, b: Shape): boolean => sameShape(a, b) && sizeOf(a) === sizeOf(b);

export function broadcastShapes(operation: string, shapes: readonly Shape[]): Shape {
  const [first, second] = shapes;
  if (shapes.length <= 2 && first && (!second?.length || isEqual(first, second))) return first;
  const result: number[] = [];
  for (const shape of shapes) while (result.length < shape.length) result.push(1);
  for (const shape of shapes) {
    for (let i = 0; i < shape.length; i++) {
      const n = shape[i];
      const axis = result.length - shape.length + i;
      if (n === 1) continue;
      if (result[axis] === 1 || Number.isNaN(result[axis])) result[axis] = n;
      else if (differ(result[axis], n)) {
        const all = shapes.map(formatShape).join(' with ');
        throw shapeError(operation, `cannot broadcast ${all}: ${result[axis]} meets ${n}.`);
      }
    }
  }
  return result;
}
