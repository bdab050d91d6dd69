// What the primitives in shaders/block/ ask of a kernel's geometry.
import { lookBackWords, type Step } from '../../plan/plan.js';
import { ceilDiv } from '../../tensor/shape.js';
import { accessConstants } from './access.js';
import { coalesces, type GpuGeometry, type GpuSetup } from './setup.js';

/** A look-back's window, a sort's cursors or a tile's marks, and a few single words. */
const SMALL_ARRAYS_BYTES = 2560;

/** The workgroup memory that is left beside a scan and a tile of this many words in all. */
export const roomBeside = (words: number, { limits }: GpuSetup): number =>
  limits.maxComputeWorkgroupStorageSize - (4 * words * 33) / 32 - SMALL_ARRAYS_BYTES;

/** The constants of a kernel that uses `blockScan`, and has `words` in its scan and its tile. */
export function blockConstants(
  step: Step,
  block: number,
  words: number,
  setup: GpuSetup,
): { WIDTH: number } & GpuGeometry['constants'] {
  const SUBGROUPS = Number(setup.subgroups && coalesces(block));
  return { ...accessConstants(step, block, roomBeside(words, setup)), SUBGROUPS };
}

/** A chain of one tile looks back at nothing, so it has nothing to clear. */
export const lookBackGroups = (
  { tiles, chunks }: Record<'tiles' | 'chunks', number>,
  fields: number,
  block: number,
): GpuGeometry['groups'] => ({
  clear: chunks > 1 ? ceilDiv(lookBackWords(tiles, fields), block) : 0,
  main: tiles,
});
