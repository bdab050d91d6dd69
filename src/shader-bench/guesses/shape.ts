// The shape of a shader's work: the sides of its data, and what its invocations cover.
import { product, type Triple } from '../../user-shader/launch.js';
import type { Clues } from './clues.js';

export interface Setting {
  /** The elements that the size asks to be covered, along x, y and z. */
  readonly extent: Triple;
  /** The shader finds its element from x alone, or from a folded grid. */
  readonly isFlat: boolean;
  /** The size is one number, so the shader may decide how it is shared among the axes. */
  readonly isOneNumber: boolean;
  /** The user has not said how many workgroups to run, nor how much each invocation does. */
  readonly isGridOpen: boolean;
  /** The lengths that the user gave to arrays. */
  readonly lengths: ReadonlyMap<string, number>;
  /** Those that came with data. A bare length may only be making room for a guess. */
  readonly dataLengths: ReadonlyMap<string, number>;
  readonly block: Triple;
}

export interface Shape {
  /** The data as a matrix or a volume: its width, height and depth. */
  readonly sides: Triple;
  readonly extent: Triple;
  /** Set if each invocation, or each workgroup, takes a row of a matrix. */
  readonly rows?: {
    readonly pitch: Clues;
    readonly length: number;
    readonly perWorkgroup: boolean;
  };
}

/** For a uniform named like "items per thread" or "channels". */
const shortRun = 4;

/** The length at which each lane of a workgroup takes two elements, if the size allows. */
export const sharedLength = ({ block, extent }: Setting): number =>
  Math.min(2 * block[0], product(extent));

/** Sides that are nearly equal, and that use every element where a divisor allows it. */
function nearlyEqualSides(total: number, rank: 2 | 3): Triple {
  const divisor = (count: number, most: number): number => {
    for (let side = most; 2 * side > most; side--) if (count % side === 0) return side;
    return most;
  };
  const depth = rank === 3 ? divisor(total, Math.floor(Math.cbrt(total))) : 1;
  const area = Math.floor(total / depth);
  const height = divisor(area, Math.floor(Math.sqrt(area)));
  return [Math.floor(area / height), height, depth];
}

/** The length of a row, if `clues` multiplies a position in an array whose data was given. */
export function pitchFromLength(
  clues: Clues,
  { extent, dataLengths }: Setting,
): number | undefined {
  for (const { array, origin } of clues.scales) {
    const axis = ['id.x', 'id.y', 'id.z'].indexOf(origin);
    const pitch = Math.floor((dataLengths.get(array) ?? 0) / extent[axis]);
    if (pitch >= 2 && extent[axis] > 1) return pitch;
  }
  return undefined;
}

/** As in `for (j < cols) { a[id.x * cols + j] }`, where the size counts the elements of `a`. */
function rowsOf(all: readonly Clues[], setting: Setting, sides: Triple): Shape | undefined {
  const pitch = all.find(
    (clues) =>
      clues.loops.length > 0 && clues.multiplies(/^(id|group)\.x/) && !clues.isNamed('block'),
  );
  if (!pitch || !setting.isGridOpen || all.some((clues) => clues.multiplies(/split/))) return;
  const bound = all.find((clues) => clues.bounds.includes(0));
  const isSettled = pitch.given !== undefined && (!bound || bound.given !== undefined);
  if (isSettled || pitchFromLength(pitch, setting)) return;

  const total = product(setting.extent);
  const share = (parts: number): number => Math.max(1, Math.floor(total / Math.max(1, parts)));
  const perWorkgroup = !pitch.multiplies(/^(id|local)/);
  const width = perWorkgroup ? Math.max(sides[0], sharedLength(setting)) : sides[0];
  const open =
    pitch === bound ? Math.min(sides[0], sides[1]) : pitch.isNamed('run') ? shortRun : width;
  const length = pitch.given ?? (bound?.given === undefined ? open : share(bound.given));
  const count = pitch === bound ? length : Math.max(1, bound?.given ?? share(length));
  return {
    sides: [length, count, 1],
    extent: [count, 1, 1],
    rows: { pitch, length, perWorkgroup },
  };
}

export function shapeOf(all: readonly Clues[], setting: Setting): Shape {
  const { extent, isFlat, isOneNumber, isGridOpen } = setting;
  const total = product(extent);
  const open = all.filter(({ given }) => given === undefined);
  const has = (kind: 'height' | 'depth'): boolean => open.some((clues) => clues.isNamed(kind));
  const isLine = isOneNumber && extent[1] === 1;
  const sides = isLine ? nearlyEqualSides(total, has('height') && has('depth') ? 3 : 2) : extent;
  // Its workgroups may be one row high, and yet it works in two dimensions.
  const boundsY = open.some((clues) => clues.bounds.includes(1));
  if (isLine && isGridOpen && boundsY) return { sides, extent: sides };
  if (!isFlat && !isLine) return { sides: extent, extent };
  const isMatrix = isFlat && (has('height') || open.some((clues) => clues.multiplies(/split/)));
  return rowsOf(all, setting, sides) ?? { sides: isMatrix ? sides : extent, extent };
}
