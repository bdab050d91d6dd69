// Finds out whether the engine really runs a pair of 128-bit operations as one of 256 bits.
import { range } from '../src/tensor/shape.js';
import { instantiate } from './pool/tickets.js';
import { FunctionBuilder } from './wasm/function.js';
import { f32x4, i32, v128 } from './wasm/instructions.js';

/** Enough to keep the arithmetic units busy, and few enough to stay in registers. */
const CHAINS = 12;
const ROUNDS = 5000;
/** Merged pairs take about 0.6 of the time, and a loop without its arithmetic under 0.1. */
const CLEAR_GAIN = { paired: 1.3, dropped: 4 };
/** Each takes about 0.1 ms. The most are for the optimised code to arrive on a busy machine. */
const TRIALS = { optimised: 12, most: 3000 };

/**
 * Three loops with the same arithmetic, by the bytes between the vectors that they store. Merging
 * needs them side by side. One stores none, so it is quick as soon as the function is optimised.
 */
export const SPACING = { paired: 16, apart: 32, dropped: 0 };

function probeModule(): Uint8Array<ArrayBuffer> {
  const f = new FunctionBuilder(3);
  const [chosen, rounds, address] = f.params;
  for (const spacing of Object.values(SPACING)) {
    f.if(i32.eq(chosen, spacing), () => {
      const factor = f.vector(v128.loadSplat(4, address));
      const values = range(CHAINS).map((i) => f.vector(v128.loadSplat(4, address, 4 * (i >> 1))));
      f.forRange(0, rounds, 1, () => {
        for (const value of values)
          f.set(value, f32x4.mul(f32x4.mul(f32x4.mul(value, factor), factor), factor));
      });
      if (spacing === SPACING.dropped) return;
      const target = f.int(i32.add(address, 64));
      values.forEach((value, i) => f.emit(v128.store(target, value, spacing * i)));
    });
  }
  return f.encode();
}

/** `time` runs one of the loops. Noise only adds to a time, so the least of each counts. */
export function showsGain(time: (spacing: number) => number): boolean {
  let [dropped, apart, paired] = [Infinity, Infinity, Infinity];
  // Trials are counted, and not timed, since a test may have stopped the clock.
  for (let i = 0, optimised = 0; i < TRIALS.most; i++) {
    dropped = Math.min(dropped, time(SPACING.dropped));
    apart = Math.min(apart, time(SPACING.apart));
    paired = Math.min(paired, time(SPACING.paired));
    if (apart >= CLEAR_GAIN.dropped * dropped && ++optimised === TRIALS.optimised)
      return apart > CLEAR_GAIN.paired * paired;
  }
  return false;
}

function probe(): boolean {
  const memory = new WebAssembly.Memory({ initial: 1, maximum: 1, shared: true });
  const run = instantiate(probeModule(), memory);
  return showsGain((spacing) => {
    const start = performance.now();
    run(spacing, ROUNDS, 0);
    return performance.now() - start;
  });
}

let merges: boolean | undefined;

/** It is measured once in a process, after the flags are set. */
export const mergesVectors = (): boolean => (merges ??= probe());
