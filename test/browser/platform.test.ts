// What only a browser can show: a live page, asynchronous compiles, ImageData and shared devices.
import { describe, expect, test } from 'vitest';
import { outcomeOf, serveForTest, useChromium } from './support/browser.js';
import { userProject } from './support/project.js';
import { isolation } from '../../scripts/static-server.js';

declare const createContext: typeof import('lanework').createContext;

const project = userProject();
const newPage = useChromium({ webgpu: true });

async function libraryPage(headers: Record<string, string> = isolation) {
  const page = await newPage();
  await outcomeOf(page, `${(await serveForTest(project, headers)).url}library.html`);
  return page;
}

describe.each([
  ['with workers', isolation],
  ['on one thread', {}],
])('a long CPU job %s', (_, headers) => {
  // Each job would take many minutes. Only frames can end it, so a job that held the main thread
  // would time the test out. scripts/long-tasks.ts measures how long each slice is.
  test.each([
    ['one huge kernel', 'sum(sin(arange(2000000)[:, None] * 0.5 + arange(1000)), axis=1)', 1000],
    [
      'a queue of small ones',
      'sum(sin(arange(2000)[:, None] * 0.5 + arange(1000)), axis=1)',
      50000,
    ],
  ])('lets the page paint during %s', async (_, formula, repeats) => {
    const page = await libraryPage(headers);
    const outcome = await page.evaluate(
      async ([formula, repeats]) => {
        const cx = await createContext({ backend: 'cpu', threads: 2 });
        const job = cx.formula(formula);
        const out = cx.zeros(job.shape as number[]);
        const stop = new AbortController();
        for (let i = 0; i < repeats; i++) out.assign(job, { signal: stop.signal });
        const ended = job.read({ signal: stop.signal }).then(() => 'finished', String);
        for (let i = 0; i < 20; i++) await new Promise(requestAnimationFrame);
        const started = cx.stats().dispatches > 0;
        stop.abort('stopped after 20 frames');
        return { started, ended: await ended };
      },
      [formula, repeats] as const,
    );
    expect(outcome).toEqual({ started: true, ended: 'stopped after 20 frames' });
  });
});

test('pipelines compile asynchronously', async () => {
  const page = await libraryPage();
  const calls = await page.evaluate(async () => {
    const calls = { createComputePipeline: 0, createComputePipelineAsync: 0 };
    for (const name of Object.keys(calls)) {
      const original = GPUDevice.prototype[name];
      GPUDevice.prototype[name] = function (descriptor) {
        calls[name]++;
        return original.call(this, descriptor);
      };
    }
    const cx = await createContext({ backend: 'gpu' });
    const x = cx.tensor([3, 1, 2, 4]);
    const square = x.reshape([2, 2]);
    await cx.read([x.cumsum(), x.argmin(), x.compact(x.gt(1)), square.matmul(square)]);
    return calls;
  });
  expect(calls.createComputePipeline).toBe(0);
  expect(calls.createComputePipelineAsync).toBeGreaterThanOrEqual(4);
});

test('matmul fuses its multiply and add where there is relaxed SIMD', async () => {
  const page = await libraryPage();
  const { relaxedSimd, values } = await page.evaluate(async () => {
    const cx = await createContext({ backend: 'cpu' });
    // Each result is -(1 + 2^-11) + (1 + 2^-12)^2. Rounding the square first would make it 0.
    const pair = (first: number) =>
      Array.from({ length: 64 }, (_, k) => [first, 1 + 2 ** -12][k] ?? 0);
    const a = cx.tensor(Array(64).fill(pair(-1 - 2 ** -11)));
    const b = cx.tensor(pair(1).map((value) => Array(64).fill(value)));
    return { ...cx.info.cpu, values: [...new Set(await a.matmul(b).read())] };
  });
  expect(relaxedSimd).toBe(true);
  expect(values).toEqual([2 ** -24]);
});

test.each(['cpu', 'gpu'] as const)(
  'ImageData goes in and comes back on the %s',
  async (backend) => {
    const page = await libraryPage();
    const outcome = await page.evaluate(async (backend) => {
      const cx = await createContext({ backend });
      const canvas = new OffscreenCanvas(3, 1).getContext('2d')!;
      ['rgb(10 20 30)', 'rgb(40 50 60)', 'rgb(70 80 250)'].forEach((colour, x) => {
        canvas.fillStyle = colour;
        canvas.fillRect(x, 0, 1, 1);
      });
      const image = cx.tensor(canvas.getImageData(0, 0, 3, 1));
      const drawn = async (pixels) => {
        canvas.putImageData(await pixels.toImageData(), 0, 0);
        return [...canvas.getImageData(0, 0, 3, 1).data];
      };
      return {
        shape: image.shape,
        dtype: image.dtype,
        mirrored: await drawn(image.flip({ axis: 1 })),
        bgr: await drawn(image.slice(':, :, 2::-1')),
        grey: await drawn(image.slice(':, :, 0')),
      };
    }, backend);
    expect(outcome).toEqual({
      shape: [1, 3, 4],
      dtype: 'uint8',
      mirrored: [70, 80, 250, 255, 40, 50, 60, 255, 10, 20, 30, 255],
      bgr: [30, 20, 10, 255, 60, 50, 40, 255, 250, 80, 70, 255],
      grey: [10, 10, 10, 255, 40, 40, 40, 255, 70, 70, 70, 255],
    });
  },
);

test.each(['auto', 'gpu'] as const)(
  "under %s, the application's commands see our work after submit",
  async (backend) => {
    const page = await libraryPage();
    const outcome = await page.evaluate(async (backend) => {
      const device = await (await navigator.gpu.requestAdapter())!.requestDevice();
      const { STORAGE, COPY_SRC, COPY_DST, MAP_READ } = GPUBufferUsage;
      const copyOut = async (source: GPUBuffer) => {
        const target = device.createBuffer({ size: 16, usage: COPY_DST | MAP_READ });
        const encoder = device.createCommandEncoder();
        encoder.copyBufferToBuffer(source, 0, target, 0, 16);
        device.queue.submit([encoder.finish()]);
        await target.mapAsync(GPUMapMode.READ);
        return [...new Float32Array(target.getMappedRange())];
      };
      const cx = await createContext({ backend, device });
      const theirs = device.createBuffer({ size: 16, usage: STORAGE | COPY_SRC | COPY_DST });
      const wrapped = cx.wrap(theirs, [4]);
      const ours = cx.zeros([4]);
      const buffer = await ours.gpuBuffer();

      const frames: number[][] = [];
      for (const input of [
        [1, -2, 3, -4],
        [-5, 6, -7, -8],
      ]) {
        device.queue.writeBuffer(theirs, 0, Float32Array.from(input));
        ours.assign(wrapped.compact(wrapped.gt(0), { size: 4 }));
        // Reading a tensor backwards into itself needs a temporary, which must not take its place.
        ours.assign(ours.flip({ axis: 0 }));
        wrapped.assign(wrapped.cumsum());
        await cx.submit();
        frames.push(...(await Promise.all([copyOut(buffer), copyOut(theirs)])));
      }
      const stable = buffer === (await ours.gpuBuffer());
      await cx.dispose();
      return { frames, stable, afterDispose: await copyOut(theirs) };
    }, backend);
    expect(outcome).toEqual({
      frames: [
        [0, 0, 3, 1],
        [1, -1, 2, -2],
        [0, 0, 0, 6],
        [-5, 1, -6, -14],
      ],
      stable: true,
      afterDispose: [-5, 1, -6, -14],
    });
  },
);
