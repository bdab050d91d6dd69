// What other WebGPU implementations do and Dawn does not, acted out on whatever device there is.
import { benchShader } from 'lanework/bench';
import { describe, expect, onTestFinished, test } from 'vitest';
import { codeOf, plainDevice, tuningWith } from '../support/contexts.js';
import { eagerCosts, firstWrong, open, ramp, sleep } from './support.js';

/** Routes calls of a method through `around`, which is given the real call and its arguments. */
function intercept(target, name, around) {
  const method = target[name].bind(target);
  const value = (...args) => around(() => method(...args), ...args);
  Object.defineProperty(target, name, { value, configurable: true });
}

/** Lets `prepare` alter each object that a method makes. */
const onMade = (target, name, prepare) =>
  intercept(target, name, (call) => {
    const made = call();
    prepare(made);
    return made;
  });

async function newDevice() {
  const device = await plainDevice();
  onTestFinished(() => device.destroy());
  // Dawn makes a new object each time that it is read.
  Object.defineProperty(device, 'queue', { value: device.queue });
  return device;
}

const doubling = `
@group(0) @binding(0) var<storage, read_write> x: array<f32>;
@compute @workgroup_size(64) fn main(@builtin(global_invocation_id) id: vec3u) {
  if (id.x < arrayLength(&x)) { x[id.x] *= 2; }
}`;

describe('a device that takes no command of size zero, as Deno aborts on one', () => {
  async function strictContext() {
    const device = await newDevice();
    const empty = [];
    const watch = (target, name, isEmpty) =>
      intercept(target, name, (call, ...args) => {
        if (isEmpty(...args)) empty.push(name);
        return call();
      });
    watch(device.queue, 'writeBuffer', (_, at, data, from, size) => !(size ?? data.byteLength));
    watch(device, 'createBuffer', ({ size }) => !size);
    watch(device, 'createBindGroup', ({ entries }) => entries.some((e) => e.resource.size === 0));
    onMade(device, 'createBuffer', (buffer) => watch(buffer, 'mapAsync', (...a) => a[2] === 0));
    onMade(device, 'createCommandEncoder', (encoder) => {
      watch(encoder, 'copyBufferToBuffer', (...args) => args[4] === 0);
      watch(encoder, 'clearBuffer', (...args) => args[2] === 0);
      onMade(encoder, 'beginComputePass', (pass) =>
        watch(pass, 'dispatchWorkgroups', (...grid) => grid.includes(0)),
      );
    });
    onTestFinished(() => expect(empty).toEqual([]));
    return open({ backend: 'gpu', device });
  }

  test('computes on empty tensors', async () => {
    const cx = await strictContext();
    const bindings = {
      e: cx.tensor(new Float32Array(0)),
      i: cx.tensor(new Int32Array(0)),
      wide: cx.zeros([0, 2]),
      x: cx.tensor([1, 2]),
    };
    for (const [text, expected] of Object.entries({
      'e + 1': [],
      'sum(e)': [0],
      'cumsum(e)': [],
      'sort(e)': [],
      'x[i]': [],
      'x[x > 5]': [],
      'e[e > 0]': [],
      'concat([e, x])': [1, 2],
      'sum(wide, axis=0)': [0, 0],
      'wide.T @ wide': [0, 0, 0, 0],
      'searchsorted(e, x)': [0, 0],
    })) {
      const result = await cx.formula(text, bindings).compute();
      expect([...(await result.read())], text).toEqual(expected);
    }
  });

  test('exports, wraps, assigns to and reads them', async () => {
    const cx = await strictContext();
    const e = cx.tensor(new Float32Array(0));
    for (const tensor of [e, cx.wrap(await e.gpuBuffer(), [0])]) {
      tensor.assign(tensor.add(1));
      await tensor.map((view) => expect(view).toHaveLength(0));
      expect(await tensor.read()).toHaveLength(0);
    }
  });

  test("runs a user's shader over nothing, and refuses to bind or to time nothing", async () => {
    const cx = await strictContext();
    const kernel = await cx.kernel({ wgsl: doubling });
    const x = cx.tensor(new Float32Array(0));
    kernel.run({ x });
    await cx.finish();
    expect(await codeOf(() => kernel.run({ x }, { grid: [1] }))).toBe('shape');
    for (const [options, code] of [
      [{ size: 0 }, 'shape'],
      [{ buffers: { x: 0 } }, 'limit'],
      [{ buffers: { x: ramp(0) } }, 'shape'],
    ]) {
      const timing = () => benchShader(doubling, { device: cx.device, size: 64, ...options });
      expect(await codeOf(timing)).toBe(code);
    }
  });
});

describe('a device that reports finished work only at a later submit, as Firefox is slow to', () => {
  async function lazyDevice() {
    const device = await newDevice();
    const record = { device, polls: 0 };
    const waiting = [];
    const delay = (call) => new Promise((resolve) => waiting.push(resolve.bind(null, call())));
    intercept(device.queue, 'onSubmittedWorkDone', delay);
    onMade(device, 'createBuffer', (buffer) => intercept(buffer, 'mapAsync', delay));
    intercept(device.queue, 'submit', (call, commands) => {
      record.polls += Number(commands.length === 0);
      for (const release of waiting.splice(0)) release();
      return call();
    });
    return record;
  }

  // Each of these would hang.
  test('is polled during a read, a finish and a profile, and not after them', async () => {
    const record = await lazyDevice();
    const cx = await open({ backend: 'gpu', device: record.device });
    const x = cx.tensor([1, 2, 3]);
    expect(await x.sum().item()).toBe(6);
    x.assign(x.add(1));
    await cx.finish();
    await cx.profile(() => x.assign(x.add(1)), { counters: true });
    expect([...(await x.read())]).toEqual([3, 4, 5]);

    const { polls } = record;
    await sleep(30);
    expect(record.polls).toBe(polls);
  });

  test('is polled while a shader is timed', async () => {
    const { device } = await lazyDevice();
    const report = await benchShader(doubling, { device, size: 2 ** 16, samples: 6, budgetMs: 1 });
    expect(report.timer).toBe('clock');
  });
});

describe.each([1, 4, 15])('a device whose largest buffer is %i bytes past a vector', (extra) => {
  // Not on the edge of one of the pool's size classes.
  const whole = 2 ** 20 + 1008;

  async function oddDevice() {
    const device = await newDevice();
    const limits = { maxBufferSize: whole + extra, maxStorageBufferBindingSize: whole + extra };
    for (const name in device.limits) limits[name] ??= device.limits[name];
    Object.defineProperty(device, 'limits', { value: limits });
    const sizes = [];
    onMade(device, 'createBuffer', ({ size }) => sizes.push(size));
    onTestFinished(() =>
      expect(sizes.filter((size) => size % 4 !== 0 || size > limits.maxBufferSize)).toEqual([]),
    );
    return device;
  }

  test('holds an array of that many whole vectors', async () => {
    const cx = await open({ backend: 'gpu', device: await oddDevice() });
    const x = cx.zeros([whole / 4]).add(cx.tensor(ramp(whole / 4)));
    expect(firstWrong(await x.read(), (i) => i % 1000)).toBe(-1);
  });

  test("gives one more byte to the CPU under auto, and refuses it under 'gpu'", async () => {
    const tuning = await tuningWith({ costs: eagerCosts });
    const auto = await open({ device: await oddDevice(), tuning });
    const most = auto.tensor(new Uint8Array(whole + 1).fill(7, -1)).max();
    expect(most.explain().backend).toBe('cpu');
    expect(await most.item()).toBe(7);

    const strict = await open({ backend: 'gpu', device: await oddDevice() });
    expect(await codeOf(() => strict.zeros([whole + 1], 'uint8'))).toBe('limit');
  });
});

test('a read that fails some while before the loss is told, as in Firefox, is put down to the loss', async () => {
  const device = await newDevice();
  const lost = device.lost.then((info) => sleep(300).then(() => info));
  Object.defineProperty(device, 'lost', { value: lost });
  let isGone = false;
  onMade(device, 'createBuffer', (buffer) =>
    intercept(buffer, 'mapAsync', (call) => {
      if (!isGone) return call();
      device.destroy();
      return Promise.reject(new Error('Buffer unmapped'));
    }),
  );
  const cx = await open({ backend: 'gpu', device });
  const y = await cx.tensor(ramp(1000)).mul(2).compute();
  await cx.finish();
  isGone = true;
  expect(await codeOf(() => y.read())).toBe('device-lost');
});
