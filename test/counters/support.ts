import { createContext } from 'lanework';
import { afterAll, beforeAll, expect } from 'vitest';
import { withRow } from '../support/contexts.js';

/** One context for a file. `device` makes the device for it, if it is not to open its own. */
export function sharedContext(device) {
  let cx, given;
  beforeAll(async () => {
    given = await device?.();
    cx = await createContext({ backend: 'gpu', device: given });
  });
  afterAll(async () => {
    await cx?.dispose();
    given?.destroy();
  });
  return () => cx;
}

/** One context for a group of tests, under a hardware row of the policy. */
export function contextUnder(row) {
  let cx;
  beforeAll(async () => {
    cx = await createContext(await withRow(row)());
  });
  afterAll(() => cx?.dispose());
  return () => cx;
}

/** Runs a shader once under the counters. */
export async function countersOf(cx, options, bindings, grid = 1) {
  const kernel = await cx.kernel(options);
  const { kernels } = await cx.profile(() => kernel.run(bindings, { grid }), { counters: true });
  expect(kernels).toHaveLength(1);
  return kernels[0].counters;
}
