// Checks the arrays that a user gives, and brings them to the form that the algorithms take.
import { LaneworkError } from '../errors.js';
import { complex, componentwise, partsOf } from '../expr/complex/parts.js';
import { constant } from '../expr/leaves.js';
import { isComplex } from '../expr/lift.js';
import type { Node } from '../expr/node.js';
import { insertAxis, moveAxis } from '../expr/ops/views.js';
import { hasUnknownLength } from '../extension/call.js';
import type { Options } from '../operations/operation.js';
import { broadcastShapes, checkLimits, differ, formatShape } from '../tensor/shape.js';
import { shapeError, sizeOf, type Shape } from '../tensor/shape.js';
import type { Failure } from './failure.js';
import { batchOf, onParts, reshaped, sidesOf, stacked } from './matrices.js';

/** The most for the shorter side of a matrix, and for the side of a square Q or U. */
const LONGEST = { side: 8192, basis: 16_384 };

/** As floats of one precision. */
export const asFloats = (...operands: Node[]): Node[] =>
  partsOf(operands).map(([re, im]) => (im ? complex(re, im) : re));

export function checkMatrix(name: string, a: Node): Shape {
  const given = formatShape(a.shape);
  if (a.shape.length < 2)
    throw shapeError(name, `it needs a matrix or a stack of them, not ${given}.`);
  checkLimits(name, a.shape);
  if (Math.min(...sidesOf(a)) > LONGEST.side)
    throw new LaneworkError(
      'limit',
      `${name}: ${given} is past the limit of ${LONGEST.side} on a side.`,
    );
  return sidesOf(a);
}

/** Gives the side. */
export function checkSquare(name: string, a: Node): number {
  const [rows, columns] = checkMatrix(name, a);
  if (differ(rows, columns))
    throw shapeError(name, `the last two axes of ${formatShape(a.shape)} must be equal.`);
  return Number.isNaN(rows) ? columns : rows;
}

/** `option` is the one that asks for less. */
export function checkBasis(name: string, a: Node, side: number, option: string): void {
  if (!(side > LONGEST.basis)) return checkLimits(name, [...batchOf(a), side, side]);
  const basis = `a whole basis for ${formatShape(a.shape)} is ${side} x ${side}`;
  const message = `${basis}, past the limit of ${LONGEST.basis} on a side. Pass ${option}.`;
  throw new LaneworkError('limit', `${name}: ${message}`);
}

export const failureOf = (fault: Failure['fault'], options: Options, a: Node): Failure => ({
  fault,
  raises: options.choice('onError', 'raise', 'nan') === 'raise',
  stack: batchOf(a),
});

/** There is nothing to compute: an array is empty, or only the shapes of the results are wanted. */
export const isVacant = (...operands: Node[]): boolean =>
  hasUnknownLength(...operands) || operands.some(({ shape }) => sizeOf(shape) === 0);

/** One real number in every place, of the dtype that the operands give. */
export function filledLike(operands: readonly Node[], shape: Shape, value = 0): Node {
  const [re, im] = [value, 0].map((part) => constant(part, operands[0].dtype, shape));
  return operands.some(isComplex) ? complex(re, im) : re;
}

/** A matrix and its right sides, as two stacks that are alike. */
export interface System {
  readonly a: Node;
  readonly b: Node;
  /** Gives a solution the axes of the right sides as they were given. */
  restore(x: Node): Node;
}

/** As in NumPy 2, the right side is a vector only if it has one axis. */
export function systemOf(name: string, a: Node, given: Node): System {
  const [rows] = sidesOf(a);
  const isVector = given.shape.length === 1;
  const b = isVector ? onParts(given, (part) => insertAxis(part, 1)) : given;
  const pair = `${formatShape(a.shape)} and ${formatShape(given.shape)}`;
  if (b.shape.length < 2 || differ(sidesOf(b)[0], rows)) {
    const isStack = given.shape.length > 1 && given.shape.at(-1) === rows;
    const hint = isStack ? ' For a stack of vectors, add a last axis: b.expandDims(-1).' : '';
    throw shapeError(name, `${pair} do not match: the right side needs ${rows} rows.${hint}`);
  }
  const batch = broadcastShapes(`${name} of ${pair}`, [batchOf(a), batchOf(b)]);
  checkLimits(name, [...batch, ...sidesOf(b)]);
  return {
    a: stacked(a, batch),
    b: stacked(b, batch),
    restore: (x) => (isVector ? reshaped(x, x.shape.slice(0, -1)) : x),
  };
}

/** The same, where a stack of right sides for one matrix is made its columns, to factor it once. */
export function sharedSystemOf(name: string, a: Node, given: Node): System {
  const system = systemOf(name, a, given);
  const [batch, [rows, columns]] = [batchOf(system.b), sidesOf(system.b)];
  if (sizeOf(batchOf(a)) !== 1 || !(sizeOf(batch) > 1)) return system;
  const moved = (x: Node, from: number, to: number): Node =>
    componentwise([x], (part) => moveAxis(part, from, to));
  return {
    a,
    b: reshaped(moved(system.b, batch.length, 0), [...batchOf(a), rows, sizeOf(batch) * columns]),
    restore: (x) => moved(reshaped(x, [rows, ...batch, columns]), 0, batch.length),
  };
}
