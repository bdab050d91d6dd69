// The chunks and the geometry of reductions, scans and min-index.
import { locationsOf } from '../../ir/program.js';
import { lookBackWords, type StepOf, type Sweep } from '../../plan/plan.js';
import type { ChunkRequest } from '../../plan/target.js';
import { ceilDiv, nextPowerOfTwo, previousPowerOfTwo } from '../../tensor/shape.js';
import { accessConstants } from './access.js';
import { blockConstants, lookBackGroups, roomBeside } from './block.js';
import { coalesces, FILL_GROUPS, filling, linear, pieceSizes, WARP, windowBytes } from './setup.js';
import type { GpuGeometry, GpuSetup } from './setup.js';

/** The columns that a workgroup reads of one row, where there are as many: four cache lines. */
const STRIP = 128;
/** The rows that one invocation may add up, one after another, without losing much accuracy. */
const COLUMN_CHUNK = 256;
/** Below these, partial results and look-back records would add more than a few percent of traffic. */
const LEAST = { rows: 1024, columns: 64, chained: 2048 };

const clamp = (x: number, least: number, most: number): number =>
  Math.min(Math.max(x, least), most);

/** A narrower strip gives more workgroups, but wastes sectors unless rows begin at one. */
const narrowestStrip = (inner: number): number => (inner % 8 === 0 ? WARP : STRIP);

/** The elements of a scan's tile: what the policy asks for, as far as memory allows. */
function scanTile({ outer, length }: Sweep, fields: number, setup: GpuSetup): number {
  const { block, vectors } = setup.policy.scan;
  // The records of all tiles, some of which may be half empty, must fit in one binding.
  const records = windowBytes(setup.limits) / (4 * lookBackWords(0, fields));
  const least = nextPowerOfTwo((2 * outer * length) / records);
  const fits = roomBeside(fields * block, setup) / ((4 * fields * 33) / 32);
  return Math.min(Math.max(4 * block * vectors, least), previousPowerOfTwo(fits));
}

export function gpuChunk({ kind, sweep, fields, first }: ChunkRequest, setup: GpuSetup): number {
  const { outer, length, inner, layout } = sweep;
  const { block, vectors } = setup.policy[kind];
  const pieces = (chunk: number): number => outer * ceilDiv(length, chunk);
  // Cutting the partial results finer would only add a pass.
  const fill = (most: number, least: number, groupsWith = pieces): number =>
    first && coalesces(block) ? filling(most, least, groupsWith) : most;

  if (layout === 'rows') {
    if (kind === 'scan') return fill(scanTile(sweep, fields, setup), LEAST.chained);
    return fill(4 * block * vectors, LEAST.rows);
  }
  if (kind === 'scan') {
    return fill(COLUMN_CHUNK, LEAST.columns / 2, (chunk) => (pieces(chunk) * inner) / STRIP);
  }
  const strip = Math.min(inner, STRIP);
  const most = Math.max(COLUMN_CHUNK, previousPowerOfTwo((STRIP * block) / strip));
  const least = Math.max(LEAST.columns, (2 * LEAST.rows) / strip);
  return fill(most, least, (chunk) => pieces(chunk) * ceilDiv(inner, narrowestStrip(inner)));
}

function reduceRows(step: StepOf<'reduce'>, setup: GpuSetup): GpuGeometry {
  const { block, vectors } = setup.policy.reduce;
  const itemWords = nextPowerOfTwo(step.monoid.types.length);
  const constants = blockConstants(step, block, itemWords * block, setup);
  const sizes = pieceSizes(step);
  // Short rows share a workgroup, a team of invocations to each.
  const calls = nextPowerOfTwo(Math.min(step.chunk, step.length) / constants.WIDTH);
  const serial = (calls * constants.WIDTH) / (4 * vectors);
  const wide = Math.max(WARP / constants.WIDTH, (FILL_GROUPS * block) / sizes.pieces);
  const wanted = coalesces(block) ? Math.max(serial, wide) : serial;
  const team = Math.min(block, calls, nextPowerOfTwo(wanted));
  const groups = { main: ceilDiv(sizes.pieces * team, block) };
  return linear(block, groups, { ...sizes, team }, constants);
}

function reduceColumns(step: StepOf<'reduce'>, setup: GpuSetup): GpuGeometry {
  const { block } = setup.policy.reduce;
  const stateWords = 4 * step.monoid.types.length;
  const constants = accessConstants(step, block, roomBeside(stateWords * block, setup));
  const sizes = pieceSizes(step);
  const perRow = ceilDiv(step.inner, constants.WIDTH);
  const groupsWith = (columns: number): number => sizes.pieces * ceilDiv(step.inner, columns);
  const columns = filling(STRIP, narrowestStrip(step.inner), groupsWith);
  const strip = Math.min(perRow, coalesces(block) ? columns / constants.WIDTH : block, block);
  const strips = ceilDiv(perRow, strip);
  const rows = Math.min(step.chunk, step.length);
  const tallest = Math.min(previousPowerOfTwo(block / strip), nextPowerOfTwo(rows));
  const wanted = Math.max(
    rows / 8,
    WARP / (strip * constants.WIDTH),
    (FILL_GROUPS * block) / (sizes.pieces * strips * strip),
  );
  const team = Math.min(tallest, nextPowerOfTwo(coalesces(block) ? wanted : rows / COLUMN_CHUNK));
  const units = Math.floor(block / (strip * team));
  const groups = { main: ceilDiv(sizes.pieces * strips, units) };
  return linear(
    block,
    groups,
    { ...sizes, inner: step.inner, strip, strips, team, units },
    constants,
  );
}

export const reduceGeometry = (step: StepOf<'reduce'>, setup: GpuSetup): GpuGeometry =>
  (step.layout === 'rows' ? reduceRows : reduceColumns)(step, setup);

export function minIndexGeometry(step: StepOf<'min-index'>, setup: GpuSetup): GpuGeometry {
  const { block } = setup.policy.reduce;
  const sizes = pieceSizes(step);
  const groups = { offer: sizes.pieces, report: sizes.outer };
  return linear(block, groups, sizes, blockConstants(step, block, 0, setup));
}

export function scanColumnsGeometry(step: StepOf<'scan'>, setup: GpuSetup): GpuGeometry {
  const widest = setup.policy.scan.block;
  const constants = accessConstants(step, widest, roomBeside(0, setup));
  const sizes = pieceSizes(step);
  const perRow = ceilDiv(step.inner, constants.WIDTH);
  const groupsWith = (block: number): number => ceilDiv(sizes.pieces * perRow, block);
  // Each block is a kernel of its own, so there are only two.
  const block = groupsWith(widest) < FILL_GROUPS ? Math.min(WARP, widest) : widest;
  const more = { inner: step.inner, perRow };
  return linear(block, { main: groupsWith(block) }, { ...sizes, ...more }, constants);
}

export function chainedScanGeometry(step: StepOf<'chained-scan'>, setup: GpuSetup): GpuGeometry {
  const { block } = setup.policy.scan;
  const fields = step.monoid.types.length;
  const TILE = scanTile(step, fields, setup);
  const sizes = pieceSizes(step);
  const { pieces, chunks } = sizes;

  // A chunk of a long row takes the whole workgroup. Short rows share one, a team to each.
  const span = nextPowerOfTwo(Math.min(step.chunk, step.length));
  const least = coalesces(block) ? Math.max(span, 4 * block) : TILE;
  const cells = chunks > 1 ? span : filling(TILE, least, (size) => (pieces * span) / size);
  const team = clamp((span * block) / cells, 1, block);
  const rows = block / team;
  const tiles = ceilDiv(pieces, rows);

  const overwrites = locationsOf([step.source]).loads.some(
    (at) => step.bindings[at.binding].written,
  );
  const geometry = linear(
    block,
    lookBackGroups({ tiles, chunks }, fields, block),
    { ...sizes, tiles, rows, team, run: span / team },
    { ...blockConstants(step, block, fields * (TILE + block), setup), TILE },
  );
  return { ...geometry, rounds: overwrites && chunks > 1 ? 2 : 1 };
}
