// Chooses which workgroups of a grid to count, and how many others each stands for.
import { product, type Triple } from '../../user-shader/launch.js';

/** Workgroups by their linear numbers, from `first` to before `end`. */
export type Range = [first: number, end: number];

export interface Sample {
  /** In order, with a gap between each and the next. */
  readonly ranges: readonly Range[];
  /** A whole number, so that totals are exact in any order. The weights add up to the grid. */
  weightOf(workgroup: number): number;
}

/** Along an axis: the first, its neighbour and the last. */
const FEWEST = 3;
/** Rows enough for a pair of neighbours at each edge, and one in the middle. */
const PAIRED_ROWS = 6;
/** Each range costs a dispatch, so only one axis has this many runs between its ends. */
const SPREAD_RUNS = 6;

const clamp = (value: number, least: number, most: number): number =>
  Math.min(Math.max(Math.floor(value), least), most);

/** Where part `index` begins, when `total` is cut into `parts` that differ by at most one. */
const cut = (total: number, parts: number, index: number): number =>
  Math.floor((total * index) / parts);
const share = (total: number, parts: number, index: number): number =>
  cut(total, parts, index + 1) - cut(total, parts, index);

/**
 * The weight of each place along an axis, with zero for those that are left out. Edges are not
 * typical, so the runs at the ends stand for themselves alone.
 */
function weightsAlong(length: number, wanted: number, mostRuns: number): Uint32Array {
  const weights = new Uint32Array(length);
  if (wanted >= length) return weights.fill(1);
  const edge = Math.max(wanted >= PAIRED_ROWS ? 2 : 1, Math.floor(wanted / (mostRuns + 2)));
  weights.fill(1, 0, edge).fill(1, length - edge);
  const [inner, innerWanted] = [length - 2 * edge, wanted - 2 * edge];
  const runs = clamp(innerWanted / 2, 1, mostRuns);
  const runLength = Math.floor(innerWanted / runs);
  for (let run = 0; run < runs; run++) {
    const stretch = share(inner, runs, run);
    // A run of one stays beside the edge, so that some two neighbours are counted.
    const margin = runLength > 1 ? (stretch - runLength) >> 1 : 0;
    const start = edge + cut(inner, runs, run) + margin;
    for (let i = 0; i < runLength; i++) weights[start + i] = share(stretch, runLength, i);
  }
  return weights;
}

/** How many places to take along each axis. Long runs in x come first, since a run is one range. */
function picksFor([width, height, depth]: Triple, wanted: number): Triple {
  const layers = Math.min(depth, FEWEST);
  const rows = Math.min(height, clamp(Math.sqrt(wanted / layers), FEWEST, PAIRED_ROWS));
  const x = clamp(wanted / (rows * layers), FEWEST, width);
  const y = x < width ? rows : clamp(wanted / (x * layers), FEWEST, height);
  return [x, y, x < width || y < height ? layers : clamp(wanted / (x * y), FEWEST, depth)];
}

const taken = (weights: Uint32Array): number[] => [...weights.keys()].filter((at) => weights[at]);

/** About `wanted` workgroups: those at each edge and corner, and runs of neighbours between them. */
export function spreadSample(grid: Triple, wanted: number): Sample {
  const [width, height] = grid;
  const picks = picksFor(grid, wanted);
  const [alongX, alongY, alongZ] = grid.map((length, axis) =>
    weightsAlong(length, picks[axis], product(picks.slice(axis + 1)) > 1 ? 1 : SPREAD_RUNS),
  );
  const [columns, rows, layers] = [alongX, alongY, alongZ].map(taken);
  const ranges: Range[] = [];
  for (const row of layers.flatMap((z) => rows.map((y) => y + height * z))) {
    for (const column of columns) {
      const [last, workgroup] = [ranges.at(-1), column + width * row];
      if (last?.[1] === workgroup) last[1]++;
      else ranges.push([workgroup, workgroup + 1]);
    }
  }
  const weightOf = (workgroup: number): number => {
    const [x, y, z] = positionIn(grid, workgroup);
    return alongX[x] * alongY[y] * alongZ[z];
  };
  return { ranges, weightOf };
}

/** The first `wanted` of `total` workgroups. The very first stands for itself alone. */
export function leadingSample(total: number, wanted: number): Sample {
  const count = clamp(wanted, 2, total);
  return {
    ranges: [[0, count]],
    weightOf: (workgroup) => (workgroup === 0 ? 1 : share(total - 1, count - 1, workgroup - 1)),
  };
}

/** The x, y and z of a linear number. */
export const positionIn = ([width, height]: Triple, number: number): Triple => [
  number % width,
  Math.floor(number / width) % height,
  Math.floor(number / (width * height)),
];
