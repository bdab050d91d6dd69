// What becomes of a matrix that an algorithm cannot finish: an error that names it, or else NaN.
import { componentwise } from '../expr/complex/parts.js';
import { iota } from '../expr/leaves.js';
import type { Node } from '../expr/node.js';
import { broadcastTo, placeAxes } from '../expr/ops/views.js';
import { applied } from '../expr/promotion.js';
import { check } from '../ir/faults.js';
import { literal, select, type Value } from '../ir/value.js';
import { range, type Shape } from '../tensor/shape.js';
import type { Verdict } from './unit/unit.js';

export interface Failure {
  readonly fault: 'singular' | 'indefinite' | 'unconverged';
  readonly raises: boolean;
  /** The stack as the user gave it, before it was broadcast. */
  readonly stack: Shape;
}

const Status = { done: 0, failed: 1, hasNan: 2 };

export const statusOf = ({ failed, hasNan }: Verdict): Value =>
  select(hasNan, Status.hasNan, select(failed, literal(Status.failed, 'i32'), Status.done));

/** The same, from stacks of bools. */
export const statusFrom = (failed: Node, hasNan: Node): Node =>
  applied(
    { name: 'matrix status', cost: 2, lower: (failed, hasNan) => statusOf({ failed, hasNan }) },
    'int32',
    [failed, hasNan],
  );

export const placesOf = ({ stack }: Failure, batch: Shape): Node => broadcastTo(iota(stack), batch);

const checked = ({ fault, stack }: Failure, status: Value, place: Value): Value =>
  check(fault, status, status.ne(Status.failed), place, place.like(stack.length));

const ifDone = (value: Value, status: Value): Value => select(status.eq(Status.done), value, NaN);

/** One entry of a result. */
export const guard = (failure: Failure, value: Value, status: Value, place: Value): Value =>
  ifDone(value, failure.raises ? checked(failure, status, place) : status);

/** A result, whose first axes are those of `status`. */
export function guarded(failure: Failure, result: Node, status: Node): Node {
  // A loop masks a check only if that is all that its operation is.
  const checking = {
    name: `check ${failure.fault} ${failure.stack.length}`,
    cost: 2,
    checks: true,
    lower: (state: Value, place: Value) => checked(failure, state, place),
  };
  const known = failure.raises
    ? applied(checking, 'int32', [status, placesOf(failure, status.shape)])
    : status;
  const shape = result.shape.map((_, axis) => status.shape[axis] ?? 1);
  const perEntry = placeAxes(known, shape, range(status.shape.length));
  const choosing = { name: 'if done', cost: 2, lower: ifDone };
  return componentwise([result], (part) => applied(choosing, part.dtype, [part, perEntry]));
}
