// Counting changes no result, on a device with default limits, however long the log is.
import { expect, test } from 'vitest';
import { countDispatch } from '../../src/counters/count.js';
import { instrument } from '../../src/counters/instrument.js';
import { Usage } from '../../src/gpu/device.js';
import { firstWrong, open, ramp } from '../faults/support.js';
import { codeOf, plainDevice } from '../support/contexts.js';
import { countersOf, sharedContext } from './support.js';

const get = sharedContext(plainDevice);
const counted = { counters: true };
const sevenInputs = [...'abcdefg'];

test("the library's kernels are counted, and those in place run once", async () => {
  const cx = get();
  const x = cx.tensor(new Int32Array(4096).fill(1));
  const work = () => (x.assign(x.add(1)), x.assign(x.cumsum()));
  const { kernels, toTrace } = await cx.profile(work, counted);
  expect(kernels[0].counters).toMatchObject({ footprint: 2 * 4 * 4096, bankConflicts: 1 });
  expect(kernels.every(({ counters }) => counters.workgroups > 0)).toBe(true);
  expect(toTrace().traceEvents.at(-1).args.counters).toEqual(kernels.at(-1).counters);
  expect(firstWrong(await x.read(), (i) => 2 * (i + 1))).toBe(-1);
});

test('a fault is still reported', async () => {
  const cx = get();
  const work = () =>
    cx
      .tensor([1, 2])
      .take(cx.tensor(new Int32Array([5])))
      .read();
  expect(await codeOf(() => cx.profile(work, counted))).toBe('index');
});

test('only the profile that asked has counters, and the CPU has none', async () => {
  const cx = get();
  const x = cx.zeros([64]);
  const step = () => x.assign(x.add(1));
  let inner;
  const outer = await cx.profile(async () => (inner = await cx.profile(step, counted)));
  expect(inner.kernels[0].counters.footprint).toBe(512);
  expect(outer.kernels[0]).not.toHaveProperty('counters');
  expect(cx.runtime.hardware.metrics.counters).toEqual([]);

  const cpu = await open({ backend: 'cpu', threads: 1 });
  const { kernels } = await cpu.profile(() => cpu.arange(9).read(), counted);
  expect(kernels[0]).not.toHaveProperty('counters');
});

test.each([
  ['shape', { counter: true }],
  ['shape', true],
  ['dtype', { counters: 1 }],
])('bad options are a %s error: %j', async (code, options) => {
  expect(await codeOf(() => get().profile(() => {}, options))).toBe(code);
});

test.each([
  ['an array', 'array<f32>', 'y'],
  ['a struct that ends in an array', 'List', 'y.values'],
])('with every storage binding in use, the log shares that of %s', async (_, type, array) => {
  const cx = get();
  expect(cx.device.limits.maxStorageBuffersPerShaderStage).toBe(8);
  const names = sevenInputs;
  const wgsl = `
    struct List { values: array<f32> }
    ${names.map((name, at) => `@group(0) @binding(${at}) var<storage> ${name}: array<f32>;`).join('')}
    @group(0) @binding(7) var<storage, read_write> y: ${type};
    @compute @workgroup_size(64) fn main(@builtin(local_invocation_index) i: u32) {
      if (i < arrayLength(&${array}) && ${array}[i] < 16) {
        ${array}[i] += ${names.map((name) => `${name}[i]`).join(' + ')};
      }
    }`;
  const [x, y] = [cx.tensor(ramp(64)), cx.tensor(ramp(32))];
  const bindings = { ...Object.fromEntries(names.map((name) => [name, x])), y };
  // 4 sectors of y are read, and then 2 of each input, and 2 of y are read again and written.
  const expected = { footprint: 32 * (4 + 14 + 2), sectors: 32 * (4 + 14 + 4) };
  expect(await countersOf(cx, { wgsl }, bindings)).toMatchObject(expected);
  expect(firstWrong(await y.read(), (i) => (i < 16 ? 8 * i : i))).toBe(-1);
});

/** `inputs` and `outputs` are to take all 8 storage bindings between them. */
const fullShader = (inputs, outputs, body) => `
  ${inputs.map((name, at) => `@group(0) @binding(${at}) var<storage> ${name}: array<u32>;`).join('')}
  ${outputs}
  fn put(p: ptr<storage, u32, read_write>, value: u32) { *p = value; }
  @compute @workgroup_size(32) fn main(@builtin(local_invocation_index) i: u32) {
    let sum = ${inputs.map((name) => `${name}[i]`).join(' + ')};
    ${body}
  }`;
const wordsFor = (cx, names) =>
  Object.fromEntries(names.map((name) => [name, cx.zeros([32], 'uint32')]));

test('the log shares a binding of atomics, and passes over one that a function is given', async () => {
  const cx = get();
  const inputs = sevenInputs.slice(1);
  const outputs = `
    struct Status { ticket: atomic<u32>, flags: array<atomic<u32>, 31> }
    @group(0) @binding(6) var<storage, read_write> y: array<u32>;
    @group(0) @binding(7) var<storage, read_write> status: Status;`;
  const wgsl = fullShader(inputs, outputs, 'put(&y[i], sum + atomicAdd(&status.ticket, 1));');
  const bindings = wordsFor(cx, [...inputs, 'y', 'status']);
  expect(await countersOf(cx, { wgsl }, bindings)).toMatchObject({ sectors: 32 * (7 * 4 + 1) });
  expect((await bindings.status.read())[0]).toBe(32);
});

test('with no binding that the log can share, the error says so', async () => {
  const cx = get();
  const output = '@group(0) @binding(7) var<storage, read_write> y: array<u32>;';
  const wgsl = fullShader(sevenInputs, output, 'put(&y[i], sum);');
  await expect(countersOf(cx, { wgsl }, wordsFor(cx, [...sevenInputs, 'y']))).rejects.toMatchObject(
    {
      code: 'limit',
      message: expect.stringContaining('it uses every storage binding'),
    },
  );
});

const repeatedReads = (times) => `
  @group(0) @binding(0) var<storage, read_write> y: array<u32>;
  @compute @workgroup_size(256) fn main(@builtin(global_invocation_id) id: vec3u) {
    var sum = 1u;
    for (var k = 0; k < ${times}; k++) { sum += y[id.x]; }
    y[id.x] = sum;
  }`;

test('the log grows for a dispatch of two hundred thousand accesses', async () => {
  const cx = get();
  const y = cx.tensor(new Uint32Array(2048).fill(1));
  const counters = await countersOf(cx, { wgsl: repeatedReads(99) }, { y }, 8);
  expect(counters).toMatchObject({ footprint: 2 * 8192, sectors: 100 * 8192, workgroups: 8 });
  expect(firstWrong(await y.read(), () => 100)).toBe(-1);
});

test('a workgroup past the limit fails the profile, and the work is still done', async () => {
  const cx = get();
  const y = cx.tensor(new Uint32Array(256).fill(1));
  await expect(countersOf(cx, { wgsl: repeatedReads(44_000) }, { y })).rejects.toMatchObject({
    code: 'limit',
    message: expect.stringContaining('main cannot be counted: one workgroup makes more than'),
  });
  expect(firstWrong(await y.read(), () => 44_001)).toBe(-1);
});

test.each([64 * 2 * 20, 5000, 2 ** 20])(
  'an indirect dispatch of uneven workgroups counts the same with a log of %d entries',
  async (capacity) => {
    const { device } = get();
    // Workgroup n reads and writes its 8 sectors n times, unless an earlier run has left its mark.
    const code = `
      @group(0) @binding(0) var<storage, read_write> y: array<u32>;
      @compute @workgroup_size(64)
      fn main(@builtin(workgroup_id) id: vec3u, @builtin(local_invocation_index) i: u32) {
        let n = id.x + 5 * id.y;
        for (var k = 0u; k < n && y[64 * n + i] == k; k++) { y[64 * n + i] = k + 1; }
      }`;
    const size = 20 * 256;
    const buffer = device.createBuffer({ size, usage: Usage.storage | Usage.copySrc });
    const grid = device.createBuffer({ size: 12, usage: Usage.indirect | Usage.copyDst });
    device.queue.writeBuffer(grid, 0, new Uint32Array([5, 4, 1]));
    const dispatch = {
      source: { name: 'uneven', code },
      bindings: [{ group: 0, binding: 0, buffer, offset: 0, size }],
      launch: (pass) => pass.dispatchWorkgroupsIndirect(grid, 0),
    };
    expect(await countDispatch(device, dispatch, capacity)).toMatchObject({
      footprint: 19 * 2 * 256,
      sectors: 190 * 2 * 256,
      workgroups: 19,
    });
  },
);

test('each site has its line', () => {
  const code = [
    '@group(0) @binding(0) var<storage, read_write> y: array<vec2f>; /* two',
    'lines */ @compute @workgroup_size(1) fn main() {',
    '  y[0].x =',
    '    y[1].y;',
    '  workgroupBarrier();',
    '}',
  ].join('\r\n');
  expect(instrument(code, 'main', { group: 0, binding: 1 }).sites).toEqual([
    { space: 'storage', writes: false, bytes: 4, line: 4, isIndexed: false },
    {
      space: 'storage',
      writes: true,
      bytes: 4,
      line: 3,
      isIndexed: false,
      vector: { align: 8, bytes: 8 },
    },
    { space: 'barrier', call: 'workgroupBarrier()', line: 5 },
  ]);
});
