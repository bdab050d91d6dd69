// Cuts a step's workgroups into dispatches that no watchdog objects to.
import type { Step } from '../../plan/plan.js';
import { ceilDiv, range } from '../../tensor/shape.js';
import { foldGrid, type Limits } from '../policy.js';
import type { GpuGeometry } from './setup.js';

/** A slow GPU does about this many additions in the time that it takes to move a byte. */
const BYTE_COST = 4;
/** Entry points that touch a few words for each workgroup of the others. */
const BOOKKEEPING = ['clear', 'report'];

/** What a step asks of the device, in additions: its arithmetic and its traffic. */
export const loadOf = (step: Pick<Step, 'work' | 'mostWork' | 'bytes'>): number =>
  (step.mostWork ?? step.work) + BYTE_COST * step.bytes;

/** A range of workgroups that is one dispatch. The grid may hold a few more than `count`. */
export interface Slice {
  readonly first: number;
  readonly count: number;
  readonly grid: readonly [x: number, y: number];
}

/** Cuts a launch into about `parts` dispatches. */
export function slices(groups: number, parts: number, limits: Limits): Slice[] {
  const each = ceilDiv(groups, Math.min(groups, parts));
  return Array.from({ length: ceilDiv(groups, each) }, (_, i) => {
    const count = Math.min(each, groups - i * each);
    return { first: i * each, count, grid: foldGrid(count, limits) };
  });
}

export interface Dispatch extends Slice {
  readonly name: string;
  readonly entryPoint: string;
  readonly roundsLeft: number;
  /** Its share of the step's work and bytes. */
  readonly share: number;
}

/** The entry points that read the data are cut up, so that no dispatch has more than `mostLoad`. */
export function dispatchesOf(
  step: Step,
  geometry: GpuGeometry,
  mostLoad: number,
  limits: Limits,
): Dispatch[] {
  return Object.entries(geometry.groups).flatMap(([entryPoint, groups]) => {
    if (groups === 0) return [];
    const readsData = !BOOKKEEPING.includes(entryPoint);
    const name = entryPoint === 'main' ? step.name : `${step.name}: ${entryPoint}`;
    const parts = readsData ? ceilDiv(loadOf(step), mostLoad) : 1;
    const rounds = entryPoint === 'main' ? (geometry.rounds ?? 1) : 1;
    return range(rounds).flatMap((round) =>
      slices(groups, parts, limits).map((slice) => ({
        ...slice,
        name,
        entryPoint,
        roundsLeft: rounds - 1 - round,
        share: readsData ? slice.count / groups : 0,
      })),
    );
  });
}
