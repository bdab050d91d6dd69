// The block and grid of a user's shader, and whether a device can run them.
import { LaneworkError } from '../errors.js';
import { foldGrid } from '../schedule/policy.js';
import { evaluate, hasDefault, type Constants } from './constants.js';
import type { Reflection } from './reflect.js';

export type Triple = [number, number, number];

export type LaunchLimits = Pick<
  GPUSupportedLimits,
  | 'maxComputeWorkgroupSizeX'
  | 'maxComputeWorkgroupSizeY'
  | 'maxComputeWorkgroupSizeZ'
  | 'maxComputeInvocationsPerWorkgroup'
  | 'maxComputeWorkgroupsPerDimension'
>;

export const product = (sizes: readonly number[]): number => sizes.reduce((a, b) => a * b, 1);

/** One to three whole numbers as x, y and z. */
export function toTriple(what: string, sizes: number | readonly number[], least = 1): Triple {
  const list = [sizes].flat();
  if (
    list.length < 1 ||
    list.length > 3 ||
    !list.every((n) => Number.isSafeInteger(n) && n >= least)
  ) {
    throw new LaneworkError(
      'shape',
      `${what} must be one to three whole numbers of at least ${least}, not [${list.join(', ')}].`,
    );
  }
  return [list[0], list[1] ?? 1, list[2] ?? 1];
}

/** For each axis of `@workgroup_size`, the override that it consists of, if that is all it is. */
export function blockOverrides({ workgroupSize, overrides }: Reflection): (string | undefined)[] {
  return workgroupSize.map(
    (tokens) => overrides.find(({ name }) => tokens.length === 1 && tokens[0] === name)?.name,
  );
}

/**
 * Adds to `constants` the sides of the block that have neither a value nor a default, dividing
 * about `invocations` among them. Any other override without a value is an error.
 */
export function completeConstants(
  reflection: Reflection,
  constants: Constants,
  invocations: number,
): Constants {
  const unset = reflection.overrides
    .filter((override) => !hasDefault(override) && !Object.hasOwn(constants, override.name))
    .map(({ name }) => name);
  const axes = blockOverrides(reflection);
  const missing = unset.find((name) => !axes.includes(name));
  if (missing) {
    throw new LaneworkError(
      'shader',
      `${reflection.label}: the override ${missing} has no default. Give it a value.`,
    );
  }
  const open = axes.filter((name) => name && unset.includes(name)).length;
  const withSide = (side: number): Constants => ({
    ...constants,
    ...Object.fromEntries(unset.map((name) => [name, side])),
  });
  if (open === 0) return constants;
  const room = invocations / product(blockOf(reflection, withSide(1)));
  return withSide(2 ** Math.max(0, Math.floor(Math.log2(room) / open)));
}

export function blockOf({ declarations, workgroupSize }: Reflection, constants: Constants): Triple {
  const [x, y = 1, z = 1] = workgroupSize.map((side) => evaluate(declarations, side, constants));
  return [x, y, z];
}

/** How many axes of the block are in use. */
export const rankOf = (block: Triple): number => (block[2] > 1 ? 3 : block[1] > 1 ? 2 : 1);

/** Enough workgroups for `extent` invocations. A long row is folded if the shader can take that. */
export function gridOver(
  reflection: Reflection,
  extent: Triple,
  block: Triple,
  limits: LaunchLimits,
): Triple {
  if (!reflection.readsPastX) return [Math.ceil(product(extent) / product(block)), 1, 1];
  const [x, y, z] = extent.map((count, axis) => Math.ceil(count / block[axis]));
  const folds = y === 1 && rankOf(block) === 1 && reflection.takesFoldedGrid;
  return folds ? [...foldGrid(x, limits), z] : [x, y, z];
}

/** Why the device cannot run workgroups of this size, if it cannot. */
export function blockProblem(block: Triple, limits: LaunchLimits): string | undefined {
  if (block.some((side) => side < 1)) return `a workgroup of ${block.join(' x ')} is empty`;
  const most = limits.maxComputeInvocationsPerWorkgroup;
  if (product(block) > most) {
    return `${product(block)} invocations in a workgroup is past the device's limit of ${most}`;
  }
  for (const [axis, letter] of (['X', 'Y', 'Z'] as const).entries()) {
    const limit = limits[`maxComputeWorkgroupSize${letter}`];
    if (block[axis] > limit) {
      return `a workgroup size of ${block[axis]} in ${letter.toLowerCase()} is past the device's limit of ${limit}`;
    }
  }
  return undefined;
}

/** Why the device cannot dispatch this grid, if it cannot. */
export function gridProblem(grid: Triple, limits: LaunchLimits): string | undefined {
  const most = Math.max(...grid);
  const limit = limits.maxComputeWorkgroupsPerDimension;
  if (most <= limit) return undefined;
  return (
    `${most} workgroups along one axis is past the device's limit of ${limit}; ` +
    `use larger workgroups, or index by id.x + id.y * num_workgroups.x * the workgroup size`
  );
}
