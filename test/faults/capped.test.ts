// Real shortages, in processes whose memory and time are capped.
import { describe, expect, test } from 'vitest';
import { tuningWith } from '../support/contexts.js';
import { runScript } from '../support/process.js';
import { eagerCosts } from './support.js';

const outcome = `const outcome = async (attempt) => {
  try {
    return await attempt();
  } catch (error) {
    return error instanceof LaneworkError ? error.code : String(error);
  }
};`;

function resultOf(body, capMiB) {
  const { status, stdout, stderr } = runScript(outcome + body, { capMiB });
  expect(status, stderr).toBe(0);
  return JSON.parse(stdout);
}

describe.runIf(process.platform === 'linux')('with little memory', () => {
  test('whatever is past a limit, or past the memory, is refused', () => {
    const attempts = [
      'cx.zeros(repeat(9, 1))',
      "cx.zeros([2 ** 31], 'uint8')",
      "cx.zeros([2 ** 30], 'float64')",
      'cx.zeros([2e9, 2e9, 0])',
      'cx.arange(1e15)',
      'cx.arange(2 ** 31 - 1).read()',
      'spread(2 ** 16, 1).add(spread(2 ** 16)).read()',
      'spread(2 ** 21, 1).add(spread(2 ** 20))',
      'spread(2 ** 22, 2).nearest(spread(2 ** 22, 2))',
      'cx.uniform([2 ** 20, 2 ** 20], { seed: 1 })',
      "cx.lazy(2 ** 40, 'float32', (at) => at)",
      'x.compact(x, { size: 2 ** 40 })',
      'x.histogram({ bins: 2 ** 30 })',
      'cx.tensor(Int32Array.of(2 ** 31 - 2)).bincount().read()',
      "cx.formula('x+'.repeat(1e6) + 'x', { x })",
      'cx.tensor(billion)',
      'cx.tensor(repeat(1e5, repeat(1e5, [])))',
      'cx.stack(billion)',
      "cx.formula('x', { x: billion })",
      'x.write(billion)',
      'x.add(billion)',
      'x.reshape(new Array(2 ** 31))',
      // These fit the limits, but not the process.
      'cx.tensor({ data: new Float32Array(1), shape: [2 ** 29], stride: [0], offset: 0 })',
      'cx.zeros([2 ** 29]).read()',
      'cx.zeros([2 ** 29]).add(1).read()',
      'spread(2 ** 29).sort().max().item()',
    ];
    const body = `
      const cx = await createContext({ backend: 'cpu', threads: 1 });
      const x = cx.tensor([1, 2, 3]);
      const spread = (...shape) => cx.zeros([1]).broadcastTo(shape);
      const repeat = (count, item) => new Array(count).fill(item);
      const billion = repeat(1000, repeat(1000, repeat(1000, 1)));
      const codes = {};
      for (const attempt of [${attempts.map((text) => `() => ${text}`)}])
        codes[String(attempt).slice(6)] = await outcome(attempt);
      console.log(JSON.stringify({ codes, sum: await x.sum().item() }));`;
    expect(resultOf(body, 600)).toEqual({
      codes: Object.fromEntries(attempts.map((text) => [text, 'limit'])),
      sum: 6,
    });
  });
});

// The software adapter's memory is the process's, so the cap can fill it.
describe.runIf(process.env.VK_ICD_FILENAMES?.includes('swiftshader'))('on a full GPU', () => {
  const GPU_CAP_MIB = 2000;
  // Room is left for the driver, but not for `x`.
  const onFullGpu = (options, rest) => `
    const owner = await createContext({ backend: 'gpu', threads: 1 });
    const { device } = owner;
    await owner.arange(5).sum().item();
    const cx = await createContext({ device, threads: 1, ...${JSON.stringify(options)} });
    const x = cx.zeros([2 ** 26]);
    await x.map((view) => void (view[0] = 5));
    const { readFileSync } = await import('node:fs');
    const usedMiB = () => readFileSync('/proc/self/status', 'utf8').split('VmData:')[1].split('kB')[0] / 1024;
    const ballast = [];
    while (usedMiB() < ${GPU_CAP_MIB} - 200) ballast.push(device.createBuffer({ size: 2 ** 25, usage: 128 }));
    const first = () => x.slice(0).item();
    ${rest}`;

  test('auto goes on on the CPU', async () => {
    const options = { tuning: await tuningWith({ costs: eagerCosts }) };
    const body = `
      const { backend } = x.explain(x.add(1));
      x.assign(x.add(1));
      console.log(JSON.stringify([backend, await first()]));`;
    expect(resultOf(onFullGpu(options, body), GPU_CAP_MIB)).toEqual(['gpu', 6]);
  });

  test("'gpu' gives a limit error, loses nothing, and goes on once there is room", () => {
    const body = `
      x.assign(x.add(1));
      const refusal = await outcome(() => cx.finish());
      for (const buffer of ballast) buffer.destroy();
      console.log(JSON.stringify([refusal, await first()]));`;
    expect(resultOf(onFullGpu({ backend: 'gpu' }, body), GPU_CAP_MIB)).toEqual(['limit', 5]);
  });
});
