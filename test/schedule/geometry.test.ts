// Geometry follows the shape. None of this runs a kernel.
import { describe, expect, test } from 'vitest';
import { Graph } from '../../src/plan/graph.js';
import { plan } from '../../src/plan/planner.js';
import { compact } from '../../src/expr/ops/compaction.js';
import { inputOf } from '../../src/expr/leaves.js';
import { call } from '../../src/operations/index.js';
import { deviceSettings } from '../../src/schedule/adapter.js';
import { dispatchesOf } from '../../src/schedule/gpu/dispatches.js';
import { gpuGeometry, gpuTarget } from '../../src/schedule/gpu/geometry.js';
import { policies } from '../../src/schedule/policy.js';
import { rowMajor } from '../../src/tensor/layout.js';
import { sizeOf } from '../oracle/plain.js';

const limits = {
  maxComputeInvocationsPerWorkgroup: 256,
  maxComputeWorkgroupSizeX: 256,
  maxComputeWorkgroupStorageSize: 32768,
  maxComputeWorkgroupsPerDimension: 65535,
  maxStorageBuffersPerShaderStage: 8,
  maxStorageBufferBindingSize: 2 ** 31,
  maxBufferSize: 2 ** 32,
};

const array = (shape, dtype = 'float32') =>
  inputOf({ dtype, length: sizeOf(shape) }, rowMajor(shape));

/** The workgroups of each dispatch of the first step, which is the one that reads the data. */
function launches(row, node) {
  const { policy, loadPerSubmit } = deviceSettings(row, limits, { supplied: false });
  const setup = { policy, limits, subgroups: true };
  const [step] = plan(new Graph([{ node }]), gpuTarget(setup), { lengths: [], alignment: 4 }).steps;
  return dispatchesOf(step, gpuGeometry(step, setup), loadPerSubmit, limits).map(
    ({ count }) => count,
  );
}

const along = (name, axis) => (x) => call(name, [x], { axis });
const kinds = {
  map: (x) => call('add', [x, 1]),
  transpose: (x) => call('add', [call('transpose', [x]), 1]),
  sum: along('sum'),
  'sum of rows': along('sum', 1),
  'sum of columns': along('sum', 0),
  argmin: along('argmin'),
  'argmin of rows': along('argmin', 1),
  'argmin of columns': along('argmin', 0),
  scan: along('cumsum'),
  'scan of rows': along('cumsum', 1),
  'scan of columns': along('cumsum', 0),
  compaction: (x) => compact(x, call('gt', [x, 0]), 1000),
};

test("a tuned scan's tiles grow until their records fit in one binding", () => {
  const policy = { ...policies.discrete, scan: { block: 4, vectors: 1 } };
  const setup = { policy, limits: { ...limits, maxStorageBufferBindingSize: 2 ** 27 } };
  const node = call('cumsum', [array([2 ** 26 + 1], 'uint8')]);
  const [step] = plan(new Graph([{ node }]), gpuTarget(setup), { lengths: [], alignment: 4 }).steps;
  expect(4 * step.bindings[step.workspace].slot.length).toBeLessThanOrEqual(2 ** 27);
});

describe.each(['discrete', 'integrated'])('under the %s row', (row) => {
  const widths = [1, 2, 3, 9, 16, 33, 100, 256, 513, 1024, 3000, 4097, 40_000, 2 ** 17, 2 ** 18];
  const shapes = [2 ** 18, 400_001, 2 ** 20, 2 ** 24].flatMap((size) =>
    widths.map((width) => [Math.ceil(size / width), width]),
  );

  test.each(Object.keys(kinds))('a %s of 2^18 elements or more fills 100 processors', (kind) => {
    // Down columns whose rows do not begin at a sector, more workgroups would waste traffic.
    const isExempt = (shape) =>
      kind.endsWith('columns') && shape[1] % 8 > 0 && sizeOf(shape) < 2 ** 20;
    const starved = shapes
      .filter((shape) => !isExempt(shape))
      .filter((shape) => Math.max(...launches(row, kinds[kind](array(shape)))) < 100);
    expect(starved.map(String)).toEqual([]);
  });

  test('counting and sorting fill them from 2^20 elements', () => {
    for (const length of [2 ** 20, 3_000_001]) {
      const keys = array([length], 'int32');
      const counts = [10, 4096, 100_000].map((bins) => call('bincount', [keys], { length: bins }));
      for (const node of [...counts, call('sort', [keys])]) {
        expect(Math.max(...launches(row, node))).toBeGreaterThanOrEqual(100);
      }
    }
  });

  test('a copy with no arithmetic is still cut up for the watchdog, by its bytes', () => {
    const copy = (length) => call('flip', [array([length])]);
    expect(launches(row, copy(2 ** 24))).toHaveLength(1);
    expect(launches(row, copy(2 ** 29)).length).toBeGreaterThan(1);
  });
});
