// Fourier transforms of nodes over any axes. Each is a recipe, since its passes depend on the side.
import { asStored, complex, fromPairs, pairsOf, partsOf } from '../expr/complex/parts.js';
import { constant } from '../expr/leaves.js';
import { recipe, type Node } from '../expr/node.js';
import { checkLimits, sizeOf, type Shape } from '../tensor/shape.js';
import { complexAlong, resized, type AxisTransform } from './fft/complex.js';
import type { Parts, Side } from './fft/pass.js';
import { binsOf, fromRealAlong, toRealAlong } from './fft/real.js';

export { nextFastLength } from './fft/lengths.js';

export const NORMS = ['backward', 'ortho', 'forward'] as const;
export type Norm = (typeof NORMS)[number];

/** What is transformed. Axes are distinct and from 0 up, and lengths from 1 up. */
export interface Extents {
  /** A real transform halves the last of these. */
  readonly axes: readonly number[];
  /** The signal's length along each. An array is cut or padded with zeros to fit. */
  readonly lengths: readonly number[];
  /** By default 'backward': the inverse divides by the number of points. */
  readonly norm?: Norm;
}

const withLengths = (shape: Shape, axes: readonly number[], lengths: Shape): Shape =>
  shape.map((n, axis) => lengths[axes.indexOf(axis)] ?? n);

const halved = (lengths: Shape): Shape => lengths.with(-1, binsOf(lengths.at(-1)!));

const fitted = (x: Parts, axes: readonly number[], lengths: Shape): Parts =>
  x.map((part) => axes.reduce((node, axis, i) => resized(node, axis, lengths[i]), part));

/** One for each axis, in the order in which they are done. */
function stepsOf(extents: Extents, inverse: boolean, side: Side): AxisTransform[] {
  const { axes, lengths, norm = 'backward' } = extents;
  const power = norm === 'ortho' ? -0.5 : (norm === 'backward') === inverse ? -1 : 0;
  const steps = axes.map((axis, i) => ({ axis, inverse, side, scale: lengths[i] ** power }));
  if (!inverse) steps.reverse();
  return steps.map((step, i) => ({
    ...step,
    interleaves: side === 'gpu' || i === steps.length - 1,
  }));
}

/** Each axis is fitted only when its turn comes, so no lines of padding alone are transformed. */
function complexSteps(x: Parts, steps: readonly AxisTransform[], extents: Extents): Parts {
  return steps.reduce((parts, step) => {
    const length = extents.lengths[extents.axes.indexOf(step.axis)];
    return complexAlong(fitted(parts, [step.axis], [length]), step);
  }, x);
}

/** `stored` is the shape of what `build` gives. It is called with the inputs already cut. */
function planned(
  name: string,
  [x, needed]: readonly [Parts, Shape],
  stored: Shape,
  extents: Extents,
  build: (x: Parts, side: Side) => Node,
): Node {
  const { dtype, shape } = x[0];
  checkLimits(name, [sizeOf(stored)]);
  if (sizeOf(shape) === 0) return constant(0, dtype, stored);
  const kept = extents.axes.map((axis, i) => Math.min(shape[axis], needed[i]));
  const inputs = fitted(x, extents.axes, kept);
  const key = `${name} ${JSON.stringify(extents)}`;
  return recipe(key, { shape: stored, dtype }, inputs, (parts, { side }) => build(parts, side));
}

const asPairs = ([re, im]: Parts): Node => asStored(complex(re, im));

function complexTransform(name: string, x: Node, extents: Extents, inverse: boolean): Node {
  const { axes, lengths } = extents;
  const stored = [...withLengths(x.shape, axes, lengths), 2];
  const build = (parts: Parts, side: Side): Node =>
    asPairs(complexSteps(parts, stepsOf(extents, inverse, side), extents));
  return fromPairs(planned(name, [pairsOf([x])[0], lengths], stored, extents, build));
}

/** The spectrum of real or complex values. */
export const forward = (x: Node, extents: Extents): Node =>
  complexTransform('fft', x, extents, false);

/** The complex values that have this spectrum. */
export const inverse = (x: Node, extents: Extents): Node =>
  complexTransform('ifft', x, extents, true);

/** The spectrum of real values, without the negative frequencies of the last of the axes. */
export function forwardReal(x: Node, extents: Extents): Node {
  const { axes, lengths } = extents;
  const stored = [...withLengths(x.shape, axes, halved(lengths)), 2];
  const build = ([real]: Parts, side: Side): Node => {
    const [first, ...others] = stepsOf(extents, false, side);
    const half = fromRealAlong(resized(real, first.axis, lengths.at(-1)!), first);
    return asPairs(complexSteps(half, others, extents));
  };
  return fromPairs(planned('rfft', [partsOf([x])[0], lengths], stored, extents, build));
}

/** The real values of `lengths` that have this half of a spectrum. */
export function inverseReal(x: Node, extents: Extents): Node {
  const { axes, lengths } = extents;
  const n = lengths.at(-1)!;
  const build = (parts: Parts, side: Side): Node => {
    const steps = stepsOf(extents, true, side);
    const last = steps.pop()!;
    const half = fitted(complexSteps(parts, steps, extents), [last.axis], [binsOf(n)]);
    return toRealAlong(half, n, last);
  };
  const stored = withLengths(x.shape, axes, lengths);
  return planned('irfft', [pairsOf([x])[0], halved(lengths)], stored, extents, build);
}
