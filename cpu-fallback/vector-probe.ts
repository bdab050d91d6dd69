// Finds out whether the engine really runs a pair of 128-bit operations as one of 256 bits.
import { range } from '../src/tensor/shape.js';
import { instantiate } from './pool/tickets.js';
import { FunctionBuilder } from './wasm/function.js';
import { f32x4, i32, v128 } from './wasm/instructions.js';

/** Enough to keep the arithmetic units busy, and few enough to stay in registers. */
const CHAINS = 12;
const ROUNDS = 5000;
/** Merged pairs take half the time, and optimised code under half that of the baseline compiler's. */
const CLEAR_GAIN = 1.4;
/** A gain must show in this many trials, and its absence in ten times as many. */
const TRIALS = 4;
/** For the optimised code to arrive on a busy machine. */
const MOST_MS = 300;

/**
 * Two loops with the same arithmetic, of which only the first stores its vectors side by side, as
 * merging needs. They share a function, so that they are optimised at the same moment.
 */
function probeModule(): Uint8Array<ArrayBuffer> {
  const f = new FunctionBuilder(3);
  const [isApart, rounds, address] = f.params;
  const chains = (spacing: number) => (): void => {
    const factor = f.vector(v128.loadSplat(4, address));
    const values = range(CHAINS).map((i) => f.vector(v128.loadSplat(4, address, 4 * (i >> 1))));
    f.forRange(0, rounds, 1, () => {
      for (const value of values)
        f.set(value, f32x4.mul(f32x4.mul(f32x4.mul(value, factor), factor), factor));
    });
    const target = f.int(i32.add(address, 64));
    values.forEach((value, i) => f.emit(v128.store(target, value, spacing * i)));
  };
  f.if(isApart, chains(32), chains(16));
  return f.encode();
}

function probe(): boolean {
  const memory = new WebAssembly.Memory({ initial: 1, maximum: 1, shared: true });
  const run = instantiate(probeModule(), memory);
  const time = (isApart: number): number => {
    const start = performance.now();
    run(isApart, ROUNDS, 0);
    return performance.now() - start;
  };
  const deadline = performance.now() + MOST_MS;
  const unoptimised = Math.min(time(1), time(1), time(1));
  let [gains, ties] = [0, 0];
  while (gains < TRIALS && ties < 10 * TRIALS && performance.now() < deadline) {
    const [apart, paired] = [time(1), time(0)];
    if (apart > CLEAR_GAIN * paired) gains++;
    else [gains, ties] = [0, ties + Number(unoptimised > CLEAR_GAIN * apart)];
  }
  return gains === TRIALS;
}

let merges: boolean | undefined;

/** It is measured once in a process, after the flags are set. */
export const mergesVectors = (): boolean => (merges ??= probe());
