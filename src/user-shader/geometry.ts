// From a user shader's options and tensors to its block and grid.
import { LaneworkError } from '../errors.js';
import { checkShape } from '../tensor/shape.js';
import type { Arguments, TensorArgument } from './arguments.js';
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
import type { TextureArgument } from './texture-arguments.js';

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

/** Counted in its WGSL elements. */
function shapeOfArray({ variable, bytes, shape }: TensorArgument): number[] {
  const length = Math.max(0, lengthIn(variable.type, bytes));
  // An element may be a whole last axis, as a vec4f is of [h, w, 4], or a run along it.
  const leading = shape.slice(0, -1);
  const last = length / product(leading);
  if (!Number.isInteger(last)) return [length];
  return last === 1 && shape.at(-1) !== 1 ? leading : [...leading, last];
}

function extentOfShape(shape: readonly number[]): Triple {
  const [x = 1, y = 1, ...rest] = shape.toReversed();
  return [x, y, product(rest)];
}

function extentOfTexture(label: string, { variable, size }: TextureArgument): Triple {
  if (size) return size;
  throw new LaneworkError(
    'shape',
    `${label}: ${variable.name} is a view, whose size WebGPU does not tell. Give a shape or a grid.`,
  );
}

/** Covers the first array or else texture that is written, or failing that, read. */
function extentOfWork(reflection: Reflection, block: Triple, args: Arguments): Triple {
  const { label, takesFoldedGrid } = reflection;
  const arrays = args.tensors.filter(({ variable }) => variable.type.stride > 0);
  const writtenTexture = args.textures.find(({ variable }) => variable.writes);
  const array =
    arrays.find(({ variable }) => variable.writes) ?? (writtenTexture ? undefined : arrays[0]);
  if (array) {
    const shape = shapeOfArray(array);
    return extentOfShape(takesFoldedGrid && rankOf(block) === 1 ? [product(shape)] : shape);
  }
  const texture = writtenTexture ?? args.textures.at(0);
  if (texture) return extentOfTexture(label, texture);
  throw new LaneworkError(
    'shape',
    `${label} has no runtime-sized array or texture to cover. Give a shape or a grid.`,
  );
}

export function chooseGrid(
  reflection: Reflection,
  block: Triple,
  limits: LaunchLimits,
  args: Arguments,
  { shape, grid }: KernelLaunch,
): Triple {
  const { label } = reflection;
  let chosen: Triple;
  if (grid !== undefined) {
    if (shape) throw new LaneworkError('shape', `${label}: give a shape or a grid, not both.`);
    chosen = toTriple(`${label}: grid`, grid, 0);
  } else {
    const extent = shape
      ? extentOfShape(checkShape(label, shape))
      : extentOfWork(reflection, block, args);
    chosen = gridOver(reflection, extent, block, limits);
  }
  const problem = gridProblem(chosen, limits);
  if (problem) throw new LaneworkError('limit', `${label}: ${problem}.`);
  return chosen;
}
