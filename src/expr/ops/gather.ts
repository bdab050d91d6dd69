import { LaneworkError } from '../../errors.js';
import { check, type FaultName } from '../../ir/faults.js';
import { wrapIndex } from '../../ir/math/boundary.js';
import { reciprocalOf } from '../../ir/math/division.js';
import { nearestInteger, highWord } from '../../ir/math/float.js';
import { fastPath, literal, shortcut, type Value } from '../../ir/value.js';
import { isFloat } from '../../tensor/dtype.js';
import { broadcastShapes, checkAxis, formatShape, shapeError, sizeOf } from '../../tensor/shape.js';
import { constant } from '../leaves.js';
import { inOrder, makeNode, type Node, type Operation } from '../node.js';
import { applied, cast, checkInteger, dtypeError } from '../promotion.js';
import { op } from './elementwise.js';
import { coordinate, flatten } from './views.js';

export type IndexMode = 'raise' | 'wrap' | 'clip';

/** `indices` must be int32 and in range. */
export function gather(source: Node, indices: Node, axis = 0): Node {
  const shape = [...source.shape.slice(0, axis), ...indices.shape, ...source.shape.slice(axis + 1)];
  return makeNode({ kind: 'gather', axis, shape, dtype: source.dtype }, [
    cast(source, source.dtype),
    indices,
  ]);
}

/** Any integer index as an i32 from 0 to length - 1. */
const clamp = (index: Value, length: Value): Value =>
  index.max(0).min(length.sub(1).bitcast(index.type)).bitcast('i32');

const clipping: Operation = { name: 'clip index', cost: 2, lower: clamp };

const wrapping: Operation = {
  name: 'wrap index',
  cost: 8,
  lower(index, length, multiplier, shift) {
    const wrapped = wrapIndex(index, length, multiplier, shift);
    return shortcut(index.bitcast('u32').ge(length.bitcast('u32')), wrapped, index);
  },
};

/** Whole floats below this divide exactly by way of a reciprocal, in half the instructions that integers take. */
const SMALL = 2 ** 21;

const wrappingFloat: Operation = {
  name: 'wrap float index',
  cost: 1,
  lower(x, exact, length, reciprocal) {
    const whole = x.apply('trunc');
    const quotient = whole.mulAdd(reciprocal, reciprocal.mul(0.5)).apply('floor');
    const [, remainder] = nearestInteger(quotient.mulAdd(length.neg(), whole));
    return fastPath(highWord(x.abs()).gt(highWord(x.like(SMALL))), exact, remainder);
  },
};

const checking = (fault: FaultName, fromEnd: boolean): Operation => ({
  name: `check ${fault} index`,
  cost: 4,
  checks: true,
  lower(index, length) {
    const isSigned = fromEnd && index.type === 'i32';
    const placed = (isSigned ? index.add(index.shr(31).and(length)) : index).bitcast('u32');
    const safe = placed.min(length.sub(1).bitcast('u32'));
    const reported = index.type === 'u32' ? index.min(2 ** 31 - 1).bitcast('i32') : index;
    return check(fault, safe.bitcast('i32'), safe.eq(placed), reported, length);
  },
});

const refusing = (fault: FaultName): Operation => ({
  name: `refuse ${fault} index`,
  cost: 1,
  checks: true,
  lower: (index) => check(fault, index.like(0), literal(0, 'bool'), index, index.like(0)),
});

const isLoopVariable = (node: Node): boolean =>
  node.kind === 'variable' || (node.kind === 'deferred' && !!node.variable);

/** Brings indices into range for an axis of `length`, as int32. */
export function inRange(fault: FaultName, given: Node, length: number, mode: IndexMode): Node {
  checkInteger(fault, 'indices', given);
  if (length === 0 && sizeOf(given.shape) > 0) {
    // A loop may have no rounds, as one over rows that are all empty has.
    if (inOrder([given]).some(isLoopVariable))
      return applied(refusing(fault), 'int32', [cast(given, 'int32')]);
    throw new LaneworkError('index', `${fault}: there is nothing to index on an axis of length 0.`);
  }
  const indices = cast(given, given.dtype === 'uint32' ? 'uint32' : 'int32');
  const operands = [indices, constant(length, 'int32')];
  if (mode === 'clip') return applied(clipping, 'int32', operands);
  if (mode === 'raise') return applied(checking(fault, fault !== 'bincount'), 'int32', operands);
  if (indices.dtype === 'uint32') return cast(op('mod', indices, length || 1), 'int32');
  const reciprocal = reciprocalOf(length || 1).map((word) => constant(word, 'uint32'));
  return applied(wrapping, 'int32', [...operands, ...reciprocal]);
}

export function take(x: Node, indices: Node, axis: unknown, mode: IndexMode): Node {
  if (indices.dtype === 'bool') throw dtypeError('take', 'the indices are bool. Use compact.');
  if (axis === undefined || axis === null) return take(flatten(x), indices, 0, mode);
  const along = checkAxis('take', axis, x.shape);
  return gather(x, inRange('take', indices, x.shape[along], mode), along);
}

/** Picks along one axis. The other axes of `x` and of `indices` match position for position, and broadcast. */
export function takeAlongAxis(x: Node, indices: Node, axis: unknown): Node {
  const source = axis === null ? flatten(x) : x;
  const { shape } = source;
  const along = checkAxis('takeAlongAxis', axis ?? -1, shape);
  if (indices.dtype === 'bool')
    throw dtypeError('takeAlongAxis', 'the indices are bool. Use compact.');
  if (indices.shape.length !== shape.length) {
    const pair = `${formatShape(indices.shape)} must have as many axes as ${formatShape(shape)}`;
    throw shapeError('takeAlongAxis', `the indices ${pair}.`);
  }
  broadcastShapes('takeAlongAxis', [shape.with(along, 1), indices.shape]);
  const flat = shape
    .map((n, i) =>
      i === along ? inRange('takeAlongAxis', indices, n, 'raise') : coordinate(shape, i),
    )
    .reduce((outer, inner, i) => op('add', op('mul', outer, shape[i] || 0), inner));
  return gather(flatten(source), flat);
}

export function lookup(table: Node, x: Node): Node {
  if (table.shape.length !== 1 || table.shape[0] === 0) {
    const message = `the table must be a vector with an element, not ${formatShape(table.shape)}.`;
    throw shapeError('lookup', message);
  }
  const [length] = table.shape;
  const exact = inRange('take', x.dtype === 'uint32' ? x : cast(x, 'int32'), length, 'wrap');
  if (x.weak || !isFloat(x.dtype) || length > SMALL) return gather(table, exact);
  const divisor = [length, 1 / length].map((value) => constant(value, x.dtype));
  return gather(table, applied(wrappingFloat, 'int32', [x, exact, ...divisor]));
}
