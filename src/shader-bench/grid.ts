// From the size of a benchmark to the workgroups of each dispatch.
import { LaneworkError } from '../errors.js';
import { evaluate, hasDefault, type Constants } from '../user-shader/constants.js';
import { dependencies } from '../user-shader/declarations.js';
import { blockOf, blockProblem, gridOver, gridProblem } from '../user-shader/launch.js';
import { product, rankOf, toTriple, type Triple } from '../user-shader/launch.js';
import type { Reflection } from '../user-shader/reflect.js';
import type { BenchEnv } from './env.js';
import type { Shape } from './guesses/shape.js';
import type { LoadedShader } from './loaded-shader.js';
import type { Pass } from './options.js';
import { checkRange } from './settings.js';
import type { RowPlan } from './variants.js';

export interface Geometry {
  block: Triple;
  /** Empty if the block is past the device's limits. */
  grid: Triple | [];
  /** The invocations that were asked for, before they were rounded up to whole workgroups. */
  wanted: number;
  /** Why the device cannot run it. */
  problem?: string;
}

const textureRanks: Record<string, number> = { '1d': 1, '3d': 3 };

function rankOfWork(reflection: Reflection, constants: Constants): number {
  if (!reflection.readsPastX) return 1;
  const { textures, takesFoldedGrid } = reflection;
  // A volume that is only read may be a table of colours for a flat image.
  const ranks = (takesFoldedGrid ? [] : textures).map(({ dimension, writes }) =>
    Math.min(textureRanks[dimension] ?? 2, writes ? 3 : 2),
  );
  return Math.max(rankOf(blockOf(reflection, constants)), ...ranks);
}

/** `size` along x, y and z. A single number becomes a square or cube for 2-D or 3-D workgroups. */
export function extentFor(env: BenchEnv, loaded: LoadedShader, rows: readonly RowPlan[]): Triple {
  const { size } = env.settings;
  const ranks = rows.flatMap(({ variant, overrides }) =>
    typeof variant === 'string'
      ? []
      : variant.reflections.map((each) => rankOfWork(each, overrides)),
  );
  const rank = ranks.reduce((a, b) => Math.max(a, b), 1);
  if (size.length > 1 || rank === 1) return toTriple('size', size);
  const sides = Array<number>(rank).fill(Math.ceil((rank === 2 ? Math.sqrt : Math.cbrt)(size[0])));
  if (loaded.passes.some(({ grid }) => grid === undefined)) {
    env.notes.add(
      `${loaded.label} has ${rank}-D workgroups, so it covers ${sides.join(' x ')}. ` +
        'For another shape, give the size of each axis.',
    );
  }
  return toTriple('size', sides);
}

function countNamed({ label, declarations }: Reflection, name: string, row: RowPlan): number {
  const declaration = declarations.get(name);
  const isSet = Object.hasOwn(row.constants, name);
  if (isSet) return Number(row.constants[name]);
  if (declaration && ['const', 'override'].includes(declaration.kind) && hasDefault(declaration)) {
    return evaluate(declarations, [name], row.overrides);
  }
  throw new LaneworkError(
    'shader',
    `${label} has no constant named ${name} to give the elements per invocation.`,
  );
}

function elementsPerInvocation(loaded: LoadedShader, reflection: Reflection, row: RowPlan): Triple {
  const counts = [loaded.perInvocation ?? 1].flat().map((given) => {
    const count = typeof given === 'string' ? countNamed(reflection, given, row) : given;
    checkRange('the elements per invocation', count, [1, Infinity], 'whole number');
    return count;
  });
  return toTriple('the elements per invocation', counts);
}

/** Its workgroups could not tell themselves apart, so it is meant to have only one. */
function isForOneWorkgroup({ declarations, entryPoint }: Reflection): boolean {
  const tells = /^(global_invocation_|workgroup_(id|index)$|atomic[A-Z])/;
  return !dependencies(declarations, [entryPoint]).some(({ tokens }) =>
    tokens.some((token) => tells.test(token)),
  );
}

export function geometryOf(
  { device: { limits }, spell }: BenchEnv,
  loaded: LoadedShader,
  {
    pass,
    reflection,
    row,
    shape,
  }: { pass: Pass; reflection: Reflection; row: RowPlan; shape: Shape },
): Geometry {
  const block = blockOf(reflection, row.overrides);
  const tooLarge = blockProblem(block, limits);
  if (tooLarge) return { block, grid: [], wanted: 0, problem: tooLarge };

  const each = elementsPerInvocation(loaded, reflection, row);
  const invocations = shape.extent.map((count, axis) => Math.ceil(count / each[axis])) as Triple;
  if (shape.rows?.perWorkgroup) invocations[0] *= product(block);
  const fixed = pass.grid ?? (loaded.hasPasses && isForOneWorkgroup(reflection) ? 1 : undefined);
  const grid =
    fixed === undefined
      ? gridOver(reflection, invocations, block, limits)
      : toTriple('grid', fixed);
  const wanted = fixed === undefined ? product(invocations) : product(grid) * product(block);
  const problem = gridProblem(grid, limits);
  if (!problem || fixed !== undefined) return { block, grid, wanted, problem };
  const most = limits.maxComputeWorkgroupsPerDimension * product(block) * each[0];
  const isLine = product(grid) === grid[0] && !shape.rows;
  const smaller = isLine ? `a ${spell.size} of at most ${most}` : `a smaller ${spell.size}`;
  return { block, grid, wanted, problem: `${problem}, or give ${smaller}` };
}
