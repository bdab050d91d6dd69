import { createContext } from 'lanework';
import { expect, onTestFinished } from 'vitest';
import { setups } from '../support/contexts.js';

/** A context on the CPU that is disposed when the test ends, with its back end. */
export async function openCpu(threads = 1) {
  const cx = await createContext({ ...(await setups['cpu, 1 thread']()), threads });
  onTestFinished(() => cx.dispose());
  return { cx, cpu: cx.runtime.hardware.cpu };
}

export function expectSameBits(actual, expected, label) {
  const [a, b] = [actual, expected].map(({ buffer }) => new Uint8Array(buffer));
  expect(a.length, label).toBe(b.length);
  expect(
    a.findIndex((byte, i) => byte !== b[i]),
    label,
  ).toBe(-1);
}
