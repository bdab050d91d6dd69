// Floats that are held as integers. In a formula, `i * 2.0` is int32, so it is exact and can index.
// But whoever wrote 2.0 expects no wrapping, so the same work is done in float32 beside it, as a
// shadow that tells whether the integer is right. Only a value that is used as an integer is
// checked: one that `where` passes over, or that wraps and comes back, raises nothing.
import { check } from '../../ir/faults.js';
import { literal } from '../../ir/value.js';
import { bytesPerElement, isFloat, rangeOf, type DType } from '../../tensor/dtype.js';
import { lift, type Node, type Operation, type Range, type Shadow } from '../node.js';
import { applied, cast, floatDType, widened } from '../promotion.js';
import { clip, op, where } from './elementwise.js';

function rangeOfNode({ weak, dtype }: Node): Range {
  if (!weak) return rangeOf(dtype);
  return {
    min: weak.reduce((a, b) => Math.min(a, b), Infinity),
    max: weak.reduce((a, b) => Math.max(a, b), -Infinity),
  };
}

function exactShadow(whole: Node, range = rangeOfNode(whole)): Shadow {
  const real = cast(whole, floatDType([whole]));
  return { whole, real, guard: real, range };
}

export const shadowOf = (node: Node): Shadow => node.shadow ?? exactShadow(node);

/** Marks a node whose values are right as standing for floats. */
export const exactFloat = (node: Node, range?: Range): Node =>
  lift([node], ([known]) => ({ ...known, shadow: known.shadow ?? exactShadow(known, range) }));

/** Wrapping moves a value by the whole span of its dtype, and rounding by far less than half. */
const agrees = (whole: Node, guard: Node): Node =>
  op('lt', op('abs', op('sub', guard, whole)), 2 ** (8 * bytesPerElement(whole.dtype) - 1));

export const isExact = ({ whole, guard }: Shadow): Node => agrees(whole, guard);

const checking: Operation = {
  name: 'check shadow',
  cost: 1,
  checks: true,
  lower: (value, ok) => check('shadow', value, ok, literal(0, 'i32'), literal(0, 'i32')),
};

const checked = (value: Node, ok: Node): Node => applied(checking, value.dtype, [value, ok]);

/** An integer that may have gone wrong, with its shadow. */
export function shadowed(...tracks: [whole: Node, real: Node, guard: Node]): Node {
  return lift(tracks, ([whole, ...floats]) => {
    const ok = agrees(whole, floats[1]);
    // Starting afresh from the integer keeps rounding errors from building up.
    const afresh = (float: Node): Node => where(ok, cast(whole, 'float32'), float);
    const real = afresh(floats[0]);
    const guard = floats[1] === floats[0] ? real : afresh(floats[1]);
    return { ...checked(whole, ok), shadow: { whole, real, guard } };
  });
}

/** Below this, float32 tells how many times an integer has wrapped. */
const MOST_UNWRAPPED = 2 ** 48;

/** The cast of the float that `node` stands for, if it stands for one. Else the plain cast. */
export function castMeant(node: Node, dtype: DType): Node {
  const { shadow } = node;
  if (!shadow || node.weak) return cast(node.logical ? { ...node, logical: false } : node, dtype);
  const { whole, real, guard, range } = shadow;
  if (dtype === 'float32' || dtype === 'bool') return cast(real, dtype);
  if (isFloat(dtype)) {
    const wrapped = cast(whole, dtype);
    if (range) return wrapped;
    const wraps = op('round', op('div', op('sub', guard, wrapped), 2 ** 32));
    const value = op('add', wrapped, op('mul', wraps, 2 ** 32));
    return checked(value, op('lt', op('abs', guard), MOST_UNWRAPPED));
  }
  const { min, max } = rangeOf(dtype);
  if (range && range.min >= min && range.max <= max) return cast(whole, dtype);
  const wide = cast(whole, widened(dtype));
  return where(agrees(wide, guard), cast(clip(wide, min, max), dtype), cast(real, dtype));
}
