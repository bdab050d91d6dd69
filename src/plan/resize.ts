// One plan serves a range of lengths. It is made for the longest, and its steps are cut short.
import { ceilDiv, previousPowerOfTwo, roundUp } from '../tensor/shape.js';
import type { Fit, Graph } from './graph.js';
import { chunksOf, type Binding, type Extent, type Plan, type Step } from './plan.js';
import type { Target } from './target.js';

export type Grain = (length: number) => number;

const coarse: Grain = (length) => Math.min(previousPowerOfTwo(length) / 4, 16_384);
const fine: Grain = (length) => Math.min(coarse(length), 64);
const exact: Grain = () => 1;

/**
 * The multiples that a length is rounded up to, tried in turn. The first adds at most a quarter to
 * it, the second keeps the number of a reduction's chunks, and the last always fits.
 */
export const GRAINS: readonly Grain[] = [coarse, fine, exact];

/** Only a GPU has aligned vectors, for which it must know offsets and lengths modulo 4. */
export function fitOf(graph: Graph, { side }: Target, grain: Grain): Fit {
  const alignment = side === 'gpu' ? 4 : 1;
  const lengths: number[] = [];
  for (const length of graph.movement.lengths) {
    let top = roundUp(length, grain(length));
    top -= (top - length) % alignment;
    // The planner tells which axes move by their lengths.
    while (top > length && (lengths.includes(top) || graph.lengths.includes(top))) top -= alignment;
    lengths.push(top);
  }
  return { lengths, alignment };
}

type Changed = Record<Extent | 'work' | 'bytes', number> & {
  bindings: readonly Binding[];
  launch: unknown;
};

/** The plan for `lengths`, or undefined if it cannot be cut to them. */
export function resized(plan: Plan, fit: Fit, lengths: readonly number[]): Plan | undefined {
  if (lengths.every((length, i) => length === fit.lengths[i])) return plan;
  if (!plan.results) return undefined;
  const cut = (size: number, leading: number): number =>
    ((size / leading) * lengths[fit.lengths.indexOf(leading)]) | 0;

  const { results, scratchBytes, swaps } = plan;
  const steps: Step[] = [];
  for (const whole of plan.steps) {
    if (whole.leading.length === 0 && results.size === 0) {
      steps.push(whole);
      continue;
    }
    const step = { ...whole } as Partial<Changed> as Changed;
    step.launch = undefined;
    for (const { extent, leading } of whole.leading) {
      const before = step[extent];
      const size = (step[extent] = cut(before, leading));
      step.work = Math.ceil((step.work * size) / before);
      step.bytes = Math.ceil((step.bytes * size) / before);
    }
    if ('chunk' in whole && ceilDiv(step.length, whole.chunk) !== chunksOf(whole)) return undefined;
    // A GPU binds all of a slot, and a result has no room to spare.
    if (results.size > 0) {
      step.bindings = whole.bindings.map(({ slot, written }) => {
        const leading = results.get(slot);
        return { slot: leading ? { ...slot, length: cut(slot.length, leading) } : slot, written };
      });
    }
    steps.push(step as Partial<Changed> as Step);
  }
  return { steps, swaps, scratchBytes, results };
}
