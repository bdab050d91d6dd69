import { bytesPerElement } from '../tensor/dtype.js';
import { UNALLOCATED, type Slot, type Step } from './plan.js';

/** A small slot that lives long would keep a large buffer from each large slot after it. */
const LOOSEST_FIT = 8;

const bytesOf = ({ length, dtype }: Slot): number => length * bytesPerElement(dtype);

/**
 * Gives each scratch slot a buffer from `first` on, reusing those whose last reader has run. Those
 * that are `kept` outlive the run, and have buffers of their own.
 */
export function allocateScratch(
  steps: readonly Step[],
  first: number,
  kept: readonly Slot[],
): number[] {
  kept.forEach((slot, i) => (slot.buffer = first + i));
  const lastUse = new Map<Slot, Step>();
  for (const step of steps) {
    for (const { slot } of step.bindings) if (slot.buffer === UNALLOCATED) lastUse.set(slot, step);
  }
  const sizes = kept.map(bytesOf);
  const free = new Set<number>();
  for (const step of steps) {
    for (const { slot } of step.bindings) {
      if (slot.buffer !== UNALLOCATED) continue;
      const bytes = bytesOf(slot);
      const sizeDifference = (buffer: number): number => Math.abs(sizes[buffer] - bytes);
      const [buffer = sizes.length] = [...free]
        .filter((each) => sizes[each] <= LOOSEST_FIT * bytes)
        .sort((a, b) => sizeDifference(a) - sizeDifference(b));
      free.delete(buffer);
      sizes[buffer] = Math.max(sizes[buffer] ?? 0, bytes);
      slot.buffer = first + buffer;
    }
    for (const { slot } of step.bindings)
      if (lastUse.get(slot) === step) free.add(slot.buffer - first);
  }
  return sizes;
}
