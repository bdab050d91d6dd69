// Floats that are held as integers. In a formula, `i * 2.0` is int32, so it is exact and can index.
// But whoever wrote 2.0 expects no wrapping, so the same work is done in float32 beside it, as a
// shadow that tells whether the integer is right. Only a value that is used as an integer is
// checked: one that `where` passes over, or that wraps and comes back, raises nothing.
import { bytesPerElement, rangeOf, type DType } from '../../tensor/dtype.js';
import { sizeOf } from '../../tensor/shape.js';
import type { RowName } from '../elementwise/index.js';
import { pin } from '../leaves.js';
import { lift } from '../lift.js';
import type { Node, Range, Shadow } from '../node.js';
import { cast, floatDType, widened } from '../promotion.js';
import { clip, op, where } from './elementwise.js';
import { requiring } from './require.js';

function rangeOfNode({ weak, dtype }: Node): Range {
  if (!weak) return rangeOf(dtype);
  return {
    min: weak.reduce((a, b) => Math.min(a, b), Infinity),
    max: weak.reduce((a, b) => Math.max(a, b), -Infinity),
  };
}

function exactShadow(whole: Node, range = rangeOfNode(whole)): Shadow {
  const real = cast(whole, floatDType([whole]));
  return { whole, real, guard: real, precise: cast(whole, 'float64'), depth: 0, range };
}

export const shadowOf = (node: Node): Shadow => node.shadow ?? exactShadow(node);

/** Marks a node whose values are right as standing for floats. */
export const exactFloat = (node: Node, range?: Range): Node =>
  lift([node], ([known]) => ({ ...known, shadow: known.shadow ?? exactShadow(known, range) }));

/** Wrapping moves a value by the whole span of its dtype, and rounding by far less than half. */
const agrees = (whole: Node, guard: Node): Node =>
  op('lt', op('abs', op('sub', guard, whole)), 2 ** (8 * bytesPerElement(whole.dtype) - 1));

export const isExact = ({ whole, guard }: Shadow): Node => agrees(whole, guard);

const checked = (value: Node, ok: Node): Node => requiring('shadow', value, ok);

/** Past this, float32 rounds by so much that a difference no longer tells how often it wrapped. */
const MOST_GUARDED = 2 ** 51;

/**
 * The planner cuts a long chain one value at a time, and each track would then compute the others
 * again. So they are stored together at this depth, unless they are too large.
 */
const CUT = { depth: 16, elements: 2 ** 24 };

/** An integer that may have gone wrong, with its shadow. */
export function shadowed(tracks: Shadow): Node {
  return lift([tracks.whole, tracks.real, tracks.guard], ([whole, real, guard]) => {
    const ok = agrees(whole, guard);
    const node = checked(whole, ok);
    // Starting afresh from the integer keeps rounding errors from building up.
    const afresh = (float: Node): Node => where(ok, cast(whole, 'float32'), float);
    const cuts = tracks.depth >= CUT.depth && sizeOf(whole.shape) <= CUT.elements;
    const kept = (track: Node): Node => (cuts ? pin(track) : track);
    const shadow = {
      whole: kept(whole),
      real: kept(afresh(real)),
      guard: kept(afresh(where(op('gt', op('abs', guard), MOST_GUARDED), Infinity, guard))),
      depth: cuts ? 0 : tracks.depth,
      // To resolve a float64 track would be to compute it, which a GPU cannot.
      precise: tracks.precise.dynamic ? cast(node, 'float64') : tracks.precise,
    };
    return { ...node, shadow };
  });
}

/** Numbers or floats, as integers that are right only where `dtype` holds them. */
export function asWhole(node: Node, dtype: DType): Node {
  const [whole, real] = [cast(node, dtype), cast(node, 'float32')];
  const guard = where(op('eq', whole, node), real, NaN);
  return shadowed({ whole, real, guard, precise: cast(node, 'float64'), depth: 0 });
}

/** Where an integer is right modulo 2^32. */
export const hasRightBits = ({ guard }: Shadow): Node => op('not', op('isnan', guard));

/** The integer, for a use that needs only its low bits. */
export const lowBits = ({ shadow }: Node): Node => checked(shadow!.whole, hasRightBits(shadow!));

/** The integer, for a sum in which it may be negative even if its dtype is unsigned. */
export function addend({ shadow }: Node): Node {
  const { whole, guard } = shadow!;
  return checked(whole, op('or', agrees(whole, guard), agrees(cast(whole, 'int32'), guard)));
}

/** Compares integers by their difference, which is right if it is small, however they wrapped. */
export function compareWrapped(name: RowName, a: Shadow, b: Shadow): Node {
  const gap = op('sub', cast(a.whole, 'int32'), cast(b.whole, 'int32'));
  const isSmall = agrees(gap, op('sub', a.guard, b.guard));
  return where(isSmall, op(name, gap, 0), op(name, a.real, b.real));
}

/** The cast of the float that `node` stands for, if it stands for one. Else the plain cast. */
export function castMeant(node: Node, dtype: DType): Node {
  const { shadow } = node;
  if (!shadow || node.weak)
    return cast(node.logical ? { ...node, logical: undefined } : node, dtype);
  const { whole, real, guard, precise, range } = shadow;
  if (dtype === 'float64') return precise;
  if (dtype === 'float32' || dtype === 'bool') return cast(real, dtype);
  const { min, max } = rangeOf(dtype);
  if (range && range.min >= min && range.max <= max) return cast(whole, dtype);
  const wide = cast(whole, widened(dtype));
  return where(agrees(wide, guard), cast(clip(wide, min, max), dtype), cast(real, dtype));
}
