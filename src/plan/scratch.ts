import { bytesPerElement } from '../tensor/dtype.js';
import { UNALLOCATED, type Slot, type Step } from './plan.js';

/** Gives each scratch slot a buffer from `first` on, reusing those whose last reader has run. */
export function allocateScratch(steps: readonly Step[], first: number): number[] {
  const lastUse = new Map<Slot, Step>();
  for (const step of steps) {
    for (const { slot } of step.bindings) if (slot.buffer === UNALLOCATED) lastUse.set(slot, step);
  }
  const sizes: number[] = [];
  const free = new Set<number>();
  for (const step of steps) {
    for (const { slot } of step.bindings) {
      if (slot.buffer !== UNALLOCATED) continue;
      const bytes = slot.length * bytesPerElement(slot.dtype);
      const sizeDifference = (buffer: number): number => Math.abs(sizes[buffer] - bytes);
      const [buffer = sizes.length] = [...free].sort(
        (a, b) => sizeDifference(a) - sizeDifference(b),
      );
      free.delete(buffer);
      sizes[buffer] = Math.max(sizes[buffer] ?? 0, bytes);
      slot.buffer = first + buffer;
    }
    for (const { slot } of step.bindings)
      if (lastUse.get(slot) === step) free.add(slot.buffer - first);
  }
  return sizes;
}
