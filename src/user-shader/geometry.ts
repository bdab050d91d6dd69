// From a user shader's options and tensors to its block and grid.
import { LaneworkError } from '../errors.js';
import { checkShape } from '../tensor/shape.js';
import type { TensorArgument } from './arguments.js';
import { checkConstant, type Constants } from './constants.js';
import {
  blockOf,
  blockOverrides,
  completeConstants,
  gridOver,
  gridProblem,
  product,
  rankOf,
  toTriple,
  type LaunchLimits,
  type Triple,
} from './launch.js';
import { lengthIn } from './layout.js';
import type { Reflection } from './reflect.js';

/** How many invocations of a user's shader to run. */
export interface KernelLaunch {
  /** One invocation for each element, with x along the last axis. By default, the first output's. */
  shape?: readonly (number | null)[];
  /** Workgroups along x, y and z, in place of `shape`. */
  grid?: number | readonly number[];
}

/** The caller's constants and block, with `invocations` shared among the sides left open. */
export function chooseConstants(
  reflection: Reflection,
  { constants = {}, block }: { constants?: Constants; block?: number | readonly number[] },
  invocations: number,
): Constants {
  const { label, declarations } = reflection;
  const sides =
    block === undefined ? [] : toTriple(`${label}: block`, block).slice(0, [block].flat().length);
  const names = blockOverrides(reflection);
  const given = { ...constants };
  sides.forEach((side, axis) => names[axis] && (given[names[axis]] = side));
  for (const [name, value] of Object.entries(given))
    checkConstant(label, declarations, name, value);

  const chosen = completeConstants(reflection, given, invocations);
  const actual = blockOf(reflection, chosen);
  if (sides.every((side, axis) => side === actual[axis])) return chosen;
  throw new LaneworkError(
    'shader',
    `${label}: the block is [${sides.join(', ')}], but @workgroup_size makes it [${actual.join(', ')}]. Give each side an override of its own.`,
  );
}

/** The shape of the first array that is written, or else read, counted in its WGSL elements. */
function shapeOfWork({ label }: Reflection, tensors: readonly TensorArgument[]): number[] {
  const arrays = tensors.filter(({ variable }) => variable.type.stride > 0);
  const first = arrays.find(({ variable }) => variable.writes) ?? arrays[0];
  if (!first) {
    throw new LaneworkError(
      'shape',
      `${label} has no runtime-sized array to cover. Give a shape or a grid.`,
    );
  }
  const length = Math.max(0, lengthIn(first.variable.type, first.bytes));
  // An element may be a whole last axis, as a vec4f is of [h, w, 4], or a run along it.
  const leading = first.shape.slice(0, -1);
  const last = length / product(leading);
  if (!Number.isInteger(last)) return [length];
  return last === 1 && first.shape.at(-1) !== 1 ? leading : [...leading, last];
}

export function chooseGrid(
  reflection: Reflection,
  block: Triple,
  limits: LaunchLimits,
  tensors: readonly TensorArgument[],
  { shape, grid }: KernelLaunch,
): Triple {
  const { label, takesFoldedGrid } = reflection;
  let chosen: Triple;
  if (grid !== undefined) {
    if (shape) throw new LaneworkError('shape', `${label}: give a shape or a grid, not both.`);
    chosen = toTriple(`${label}: grid`, grid, 0);
  } else {
    const sizes = shape ? checkShape(label, shape) : shapeOfWork(reflection, tensors);
    const flat = !shape && takesFoldedGrid && rankOf(block) === 1;
    const [x = 1, y = 1, ...rest] = flat ? [product(sizes)] : sizes.toReversed();
    chosen = gridOver(reflection, [x, y, product(rest)], block, limits);
  }
  const problem = gridProblem(chosen, limits);
  if (problem) throw new LaneworkError('limit', `${label}: ${problem}.`);
  return chosen;
}
