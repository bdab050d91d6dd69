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

/** One entry of a result. */
export function guard(failure: Failure, value: Value, status: Value, place: Value): Value {
  const { fault, raises, stack } = failure;
  const rank = place.like(stack.length);
  const checked = raises ? check(fault, status, status.ne(Status.failed), place, rank) : status;
  return select(checked.eq(Status.done), value, NaN);
}

/** A result, whose first axes are those of `status`. */
export function guarded(failure: Failure, result: Node, status: Node): Node {
  const { fault, raises, stack } = failure;
  const shape = result.shape.map((_, axis) => status.shape[axis] ?? 1);
  const perEntry = [status, placesOf(failure, status.shape)].map((x) =>
    placeAxes(x, shape, range(status.shape.length)),
  );
  const operation = {
    name: `guard ${fault} ${raises} ${stack.length}`,
    cost: 3,
    checks: raises,
    lower: (...[value, state, place]: Value[]) => guard(failure, value, state, place),
  };
  return componentwise([result], (part) => applied(operation, part.dtype, [part, ...perEntry]));
}
