// How a step's programs reach memory, so that the requests of a warp coalesce.
import { locationsOf } from '../../ir/program.js';
import { Varies, type Location } from '../../ir/value.js';
import type { Step } from '../../plan/plan.js';
import { programsOf } from '../../plan/step-builder.js';
import { bytesPerElement } from '../../tensor/dtype.js';
import { coalesces } from './setup.js';

/** The words of workgroup memory that a table may get. Few sizes mean few compiles. */
const TABLE_SIZES = [256, 1024];

const isGather = ({ kind, address }: Location): boolean =>
  kind === 'indexed' && address.varies === Varies.byLane;

/**
 * - WIDTH: the columns that a call of a program takes. Four are one request only if they are an
 *   aligned vector. Otherwise an invocation takes one, so that a warp's columns are neighbours.
 * - TABLE_n: binding n is a small table that is gathered from, and is copied to this many words of
 *   workgroup memory. `room` is the bytes of it that the algorithm leaves free.
 */
export function accessConstants(
  step: Step,
  block: number,
  room: number,
): { WIDTH: number } & Record<string, number> {
  if (!coalesces(block)) return { WIDTH: 4 };
  const { loads, stores } = locationsOf(programsOf(step));
  const tables: Record<string, number> = {};
  for (const [binding, { slot, written }] of step.bindings.entries()) {
    const bytes = slot.length * bytesPerElement(slot.dtype);
    const words = TABLE_SIZES.find((size) => bytes <= 4 * size && 4 * size <= room);
    if (written || !words || !loads.some((at) => at.binding === binding && isGather(at))) continue;
    tables[`TABLE_${binding}`] = words;
    room -= 4 * words;
  }
  const isScattered = (at: Location): boolean =>
    !tables[`TABLE_${at.binding}`] && (at.kind === 'indexed' ? isGather(at) : !at.aligned);
  // A narrow element on its own takes two atomics to store.
  const storesPacked = stores.some(
    ({ binding, aligned }) => aligned && bytesPerElement(step.bindings[binding].slot.dtype) < 4,
  );
  return { WIDTH: [...loads, ...stores].some(isScattered) && !storesPacked ? 1 : 4, ...tables };
}

export const hasTables = (constants: Record<string, number>): boolean =>
  Object.keys(constants).some((name) => name.startsWith('TABLE_'));
