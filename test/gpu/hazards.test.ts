// SwiftShader runs a workgroup's invocations in one order, and Dawn clamps a stray index, so neither
// fault need show in a result. These tests look for them in the log of every access.
import { describe, expect, test, vi } from 'vitest';
import { contextUnder } from '../counters/support.js';
import { withTensors } from '../oracle/compare.js';
import { Random, runs } from '../oracle/sampling.js';

const audits = vi.hoisted(() => []);

vi.mock('../../src/counters/count.js', async (original) => {
  const { logDispatch } = await original();
  const { Hazards } = await import('./hazards.js');
  const countDispatch = async (device, dispatch) =>
    void audits.push(
      await logDispatch(device, dispatch, (shader) => new Hazards(shader, dispatch)),
    );
  return { countDispatch };
});

async function hazardsOf(cx, work) {
  audits.length = 0;
  const { kernels } = await cx.profile(work, { counters: true });
  expect(kernels.length).toBeGreaterThan(0);
  expect(audits).toHaveLength(kernels.length);
  return [...new Set(audits.flatMap(({ found }) => [...found]))];
}

describe('the audit', () => {
  const get = contextUnder('discrete');

  test.for([
    ['tile[i] = 1; workgroupBarrier(); y[at] = tile[63 - i];', undefined],
    [
      'if (i == 0) { one = 1; } y[at] = workgroupUniformLoad(&one); if (i == 1) { one = 2; }',
      undefined,
    ],
    ['let old = y[at ^ 1]; storageBarrier(); y[at] = old;', undefined],
    ['tile[i] = 1; storageBarrier(); y[at] = tile[63 - i];', 'race on tile'],
    ['y[at] = tile[0]; if (i == 63) { tile[0] = 1; }', 'race on tile'],
    ['vectors[i / 4][i % 4] = 1; y[at] = 1;', 'race on vectors'],
    ['y[i] = 1;', 'race on y'],
    ['let old = y[at ^ 1]; workgroupBarrier(); y[at] = old;', 'race on y'],
    ['y[at] = tile[i + 1];', 'out of range in tile'],
    ['y[at - 1] = 1;', 'out of range in y'],
  ])('of %s finds %s', async ([body, hazard]) => {
    const kernel = await get().kernel({
      wgsl: `@group(0) @binding(0) var<storage, read_write> y: array<u32>;
        var<workgroup> tile: array<u32, 64>;
        var<workgroup> vectors: array<vec4u, 16>;
        var<workgroup> one: u32;
        @compute @workgroup_size(64)
        fn main(@builtin(global_invocation_id) id: vec3u, @builtin(local_invocation_index) i: u32) {
          let at = id.x;
          ${body}
        }`,
    });
    const y = get().tensor(new Uint32Array(128));
    const found = await hazardsOf(get(), () => kernel.run({ y }, { grid: 2 }));
    expect(found.map((text) => text.split(':')[0])).toEqual(hazard ? [hazard] : []);
  });
});

/** Every algorithm, at sizes that end inside a vector, a tile and a workgroup. */
const jobs = [
  ['5 * lookup(b, 100 * a[1:]) - 3', [[3002], [101]]],
  ['uint8(255 * a)', [[1021]]],
  ['int16(255 * a).T', [[37, 35]]],
  ['a[:-2, :-2] + a[2:, 2:] + a[1:-1, 1:-1] + a[2:, :-2]', [[67, 71]]],
  ['a.T * b', [[67, 71], [71, 67]]],
  ['argmax(a, axis=1)', [[2, 20_001]]],
  ['sum(a, axis=1)', [[65, 101]]],
  ['sum(a, axis=0)', [[257, 67]]],
  ['norm(a, axis=0)', [[257, 67]]],
  ['cumsum(a, axis=1)', [[65, 101]]],
  ['cumsum(a, axis=0)', [[1001, 7]]],
  ['a[a < 0.5]', [[9003]]],
  ['a[a[:, 2] < 0.5]', [[4101, 3]]],
  ['compact(a, a < 0.5, size=4000)', [[9001]]],
  ['argsort(uint8(255 * a))', [[5001]]],
  ['sort(a, axis=1)', [[40, 37]]],
  ['bincount(int32(999 * a), weights=a, length=999)', [[5001]]],
  ['bincount(int32(9001 * a), weights=a, length=9001)', [[5001]]],
  ['a @ b', [[131, 37], [37, 67]]],
  ['a.T @ b.T', [[37, 131], [68, 37]]],
  ['nearest(a, b)', [[131, 9], [133, 9]]],
]; // prettier-ignore

// Instrumented kernels are slow to compile, so the other rows wait for a longer run.
const rows = ['discrete', 'integrated', 'software'].slice(0, runs(1));

describe.each(rows)('under the %s row', (row) => {
  const get = contextUnder(row);
  const uniform = (shapes) => shapes.map((shape) => new Random().reals('float32', shape, 0, 1));

  test.for(jobs)('%s of %j has no hazard', ([text, shapes]) =>
    withTensors(get(), uniform(shapes), async (a, b = a) => {
      expect(await hazardsOf(get(), () => get().formula(text, { a, b }).read())).toEqual([]);
    }),
  );

  test.for([
    [0, false],
    [1, false],
    [1, true],
  ])('accumulate along axis %i, with reverse %s, has no hazard', ([axis, reverse]) =>
    withTensors(get(), uniform([[67, 71]]), async (x) => {
      const step = (s, { x }) => ({ y: s.y.mul(x).add(s.z), z: s.y });
      const { y, z } = get().accumulate({ y: 0, z: 1 }, step, { over: { x }, axis, reverse });
      expect(await hazardsOf(get(), () => get().read([y, z]))).toEqual([]);
    }),
  );

  test.for([
    [
      'a loop',
      'float32',
      (x) => x.assign(get().loop({ x }, (s) => ({ x: s.x.mul(s.x) }), { times: 3 }).x),
    ],
    ['a map', 'float32', (x) => x.assign(x.mul(2))],
    ['a map of bytes', 'uint8', (x) => x.slice([1, -1]).assign(x.slice([1, -1]).add(1))],
    ['an unaligned scan', 'float32', (x) => x.slice([1, null]).assign(x.slice([1, null]).cumsum())],
  ])('%s in place has no hazard', ([, dtype, update]) =>
    withTensors(get(), [new Random().small(dtype, [9001])], async (x) => {
      expect(await hazardsOf(get(), () => update(x))).toEqual([]);
    }),
  );
});
