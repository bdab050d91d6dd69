// Nodes that have a shape and a dtype but no values, so that a job is planned before it is read.
import { fromPairs } from '../../expr/complex/parts.js';
import { isComplex } from '../../expr/lift.js';
import { makeNode, type Node } from '../../expr/node.js';
import { storedAs } from '../../runtime/request.js';
import { type AnyDType, bytesPerElement, isComplexDType, realDType } from '../../tensor/dtype.js';
import { type Shape, sizeOf } from '../../tensor/shape.js';

export function placeholder(shape: Shape, dtype: AnyDType): Node {
  const part = realDType(dtype);
  if (shape.some(Number.isNaN)) {
    // It is resolved only to estimate memory, and the estimate is made again with the true length.
    const resolve = (): Node => placeholder(guessed(shape), part);
    const real = (): Node => makeNode({ kind: 'deferred', shape, dtype: part, resolve });
    if (!isComplexDType(dtype)) return real();
    return makeNode({ kind: 'complex', shape, dtype: part }, [real(), real()]);
  }
  if (isComplexDType(dtype)) return fromPairs(placeholder([...shape, 2], part));
  return storedAs({ dtype, length: sizeOf(shape) }, shape);
}

const guessed = (shape: Shape): Shape => shape.map((length) => (Number.isNaN(length) ? 1 : length));

/** How many numbers make one element. */
export const widthOf = (dtype: AnyDType): number => (isComplexDType(dtype) ? 2 : 1);

/** An unknown length counts as 1. */
export const bytesFor = (shape: Shape, dtype: AnyDType): number =>
  sizeOf(guessed(shape)) * widthOf(dtype) * bytesPerElement(realDType(dtype));

export const bytesOfNode = (node: Node): number =>
  bytesFor(node.shape, node.dtype) * (isComplex(node) ? 2 : 1);
