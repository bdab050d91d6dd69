import { describe, expect, test } from 'vitest';
import { costs } from '../../src/schedule/cost.js';
import { open } from '../faults/support.js';
import { plainDevice, tuningWith } from '../support/contexts.js';

const sidesOf = async (cx, work) => (await cx.profile(work)).kernels.map(({ backend }) => backend);

// The software adapter runs the work, and the figures of a hardware class make the choices.
describe.each(['discrete', 'integrated'])('auto with the costs of a %s GPU', (row) => {
  const context = async () =>
    open({
      threads: 4,
      device: await plainDevice(),
      tuning: await tuningWith({ costs: costs[row] }),
    });

  test('keeps small work on the CPU, however often it repeats', async () => {
    const cx = await context();
    const x = cx.tensor(new Float32Array(4096));
    const step = x.mul(2).add(1);
    const sides = await sidesOf(cx, () => Array.from({ length: 500 }, () => x.assign(step)));
    expect(new Set(sides)).toEqual(new Set(['cpu']));
  });

  test('keeps middling work on the CPU when each step is awaited', async () => {
    const cx = await context();
    const x = cx.tensor(new Float32Array(200_000));
    const sides = await sidesOf(cx, async () => {
      for (let i = 0; i < 100; i++) await cx.finish(x.assign(x.add(1)));
    });
    expect(new Set(sides)).toEqual(new Set(['cpu']));
  });

  test('sends large work to the GPU, but not one pass over host data, and not float64', async () => {
    const cx = await context();
    const a = cx.tensor(new Float32Array(2048 ** 2), [2048, 2048]);
    expect(a.matmul(a).explain()).toMatchObject({
      backend: 'gpu',
      reason: expect.stringContaining('estimated'),
    });
    expect(a.sum().explain().backend).toBe('cpu');
    expect(a.astype('float64').matmul(a).explain()).toMatchObject({
      backend: 'cpu',
      reason: expect.stringContaining('float64'),
    });
  });

  test('moves the data of a loop once, though small steps come between the large', async () => {
    const cx = await context();
    const x = cx.tensor(new Float32Array(2 ** 19));
    const [large, small] = [x.mul(0.5).cos(), x.slice(':4').add(1)];
    const sides = await sidesOf(cx, () => {
      for (let i = 0; i < 12; i++) {
        x.assign(large);
        x.slice(':4').assign(small);
      }
    });
    expect(sides.at(-1)).toBe('gpu');
    expect(sides.filter((side, i) => i > 0 && side !== sides[i - 1]).length).toBeLessThanOrEqual(1);
  });
});

test('auto passes over a software adapter that it found itself, and says so', async () => {
  const cx = await open();
  const software = cx.info.adapter.class === 'software';
  expect(cx.device === null).toBe(software);
  expect(cx.info.notes.some((note) => note.includes('software'))).toBe(software);
});

test('a replayed GPU plan creates nothing, and its steps share a submit', async () => {
  const device = await plainDevice();
  const cx = await open({ backend: 'gpu', device });
  const [B, I] = [cx.zeros([40, 8]), cx.zeros([40, 40])];
  const step = cx.formula('B + I @ B * [1, 2, 3, 4, 5, 6, 7, 8] + cumsum(B, axis=0) + 1', { B, I });
  for (let i = 0; i < 4; i++) B.assign(step);
  await cx.finish();

  const calls = {};
  const count = (owner, name) => {
    const original = owner[name].bind(owner);
    calls[name] = 0;
    owner[name] = (...args) => (calls[name]++, original(...args));
  };
  for (const name of [
    'createBuffer',
    'createBindGroup',
    'createComputePipelineAsync',
    'createCommandEncoder',
  ])
    count(device, name);
  for (let i = 0; i < 100; i++) B.assign(step);
  await cx.finish();
  expect(calls).toMatchObject({
    createBuffer: 0,
    createBindGroup: 0,
    createComputePipelineAsync: 0,
  });
  expect(calls.createCommandEncoder).toBeGreaterThan(0);
  expect(calls.createCommandEncoder).toBeLessThanOrEqual(3);
});
