import { createContext } from 'lanework';
import { onTestFinished } from 'vitest';

/** A context that is disposed when the test ends. */
export async function open(options, create = createContext) {
  const cx = await create(options);
  onTestFinished(() => cx.dispose());
  return cx;
}

export const ramp = (length, Type = Float32Array) => {
  const values = new Type(length);
  for (let i = 0; i < length; i++) values[i] = i % 1000;
  return values;
};

export const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

/** The first position at which `actual` is not `expected(i)`, or -1. */
export function firstWrong(actual, expected) {
  for (let i = 0; i < actual.length; i++) if (actual[i] !== expected(i)) return i;
  return -1;
}

/** Collects garbage until `done` holds, and gives whether it did. */
export async function collectUntil(done) {
  for (let round = 0; round < 50 && !done(); round++) {
    globalThis.gc();
    await sleep(20);
  }
  return done();
}

/** Tuning under which `auto` sends all but tiny work to the GPU. */
export const eagerCosts = {
  gpuWorkPerMs: 1e15,
  gpuBytesPerMs: 1e15,
  transferBytesPerMs: 1e15,
  dispatchMs: 1e-5,
  roundTripMs: 1e-9,
};
