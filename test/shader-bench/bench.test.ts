import { describe, expect, test, vi } from 'vitest';
import { mapShader, openDevice, shaderText, useBench } from './support.js';

const { device, bench, compare } = useBench({ size: 1000 });
const outputOf = async (...args) => (await compare(...args)).comparisons[0].output;
const saxpy = shaderText('saxpy');

describe('one shader', () => {
  test('a size is all that it needs', async () => {
    const progress = [];
    const report = await bench(saxpy, {
      size: 4096,
      onProgress: ({ done }) => progress.push(done),
    });
    const [row] = report.results;
    expect(report.results).toHaveLength(1);
    expect(row).toMatchObject({ constants: {}, block: [64, 1, 1], grid: [64, 1, 1], bytes: 49152 });
    expect(row.samplesMs).toHaveLength(6);
    expect(row.gbPerSecond).toBe(row.bytes / row.medianMs / 1e6);
    expect(row.copyShare).toBe(row.gbPerSecond / report.copy.gbPerSecond);
    expect(report.copy.bytes).toBe(49152);
    expect(report.timer).toBe(
      device().features.has('timestamp-query') ? 'timestamp-query' : 'clock',
    );
    expect(report.adapter.software).toBe(device().adapterInfo.isFallbackAdapter);
    expect(report.notes).toEqual(['Uniforms that were not given: params.n = 4096; params.a = 1.']);
    expect(JSON.parse(JSON.stringify(report))).toEqual(report);
    expect(progress).toEqual(progress.toSorted((a, b) => a - b));
    expect(progress.at(-1)).toBe(100);
  });

  test('sweeps are a product, and rows past a limit say so', async () => {
    const { results } = await bench(shaderText('sum'), {
      sweep: { BLOCK: [8, 4096], ITEMS: [1, 2, 1024] },
      perInvocation: 'ITEMS',
    });
    expect(results.map(({ constants }) => `${constants.BLOCK}/${constants.ITEMS}`)).toEqual([
      '8/1',
      '8/2',
      '8/1024',
      '4096/1',
      '4096/2',
      '4096/1024',
    ]);
    expect(results[0]).toMatchObject({ grid: [125, 1, 1], output: null });
    // The atomic total is put back between rows, or this would not match.
    expect(results[1]).toMatchObject({ grid: [63, 1, 1], output: { matches: true } });
    expect(results[2].skipped).toMatch(/32768.*16384/);
    expect(results[3]).toMatchObject({
      medianMs: null,
      skipped: "4096 invocations in a workgroup is past the device's limit of 256",
    });
  });

  test('a grid past the limit is a row that says so', async () => {
    const { results } = await bench(mapShader('input[i]', { block: '1' }), { size: 70_000 });
    expect(results[0].skipped).toMatch(
      /70000 workgroups .* limit of 65535.* size of at most 65535/,
    );
  });

  test('a constant that changes the answer is flagged', async () => {
    const wgsl = mapShader('input[i] * K', { head: 'override K = 1.0;' });
    const { results } = await bench(wgsl, { sweep: { K: [1, 2] } });
    expect(results[1].output.matches).toBe(false);
  });

  test('an early return is pointed out, and only what is touched is counted', async () => {
    const idle = await bench(saxpy, { uniforms: { n: 0 } });
    expect(idle.notes.join()).toMatch(/changed no buffer/);
    const partial = await bench(saxpy, { grid: 2 });
    expect(partial.results[0].bytes).toBe(3 * 128 * 4);
  });

  test('a tiled shader covers a square, or the shape that is given', async () => {
    const wgsl = `struct Size { width: u32, height: u32 }
      @group(1) @binding(0) var<uniform> size: Size;
      @group(2) @binding(5) var<storage, read_write> image: array<f32>;
      @compute @workgroup_size(8, 8) fn main(@builtin(global_invocation_id) id: vec3u) {
        if (id.x < size.width && id.y < size.height) { image[id.y * size.width + id.x] = 2; }
      }`;
    expect((await bench(wgsl, { size: 1024 })).results[0]).toMatchObject({
      grid: [4, 4, 1],
      bytes: 4096,
    });
    expect((await bench(wgsl, { size: [100, 10] })).results[0]).toMatchObject({
      grid: [13, 2, 1],
      bytes: 4000,
    });
  });
});

describe('two shaders', () => {
  test('scalar and vec4 forms get the same numbers', async () => {
    const { results, comparisons } = await compare(saxpy, shaderText('saxpy-vec4'), { size: 1001 });
    expect(results.map(({ shader, grid }) => [shader, grid[0]])).toEqual([
      [0, 16],
      [1, 4],
    ]);
    const [{ output, ratio, interval }] = comparisons;
    expect(output).toEqual({ matches: true, conclusive: true, detail: 'result: identical' });
    expect(interval[0]).toBeLessThanOrEqual(ratio);
    expect(interval[1]).toBeGreaterThanOrEqual(ratio);
  });

  test('one wrong element is found and named', async () => {
    const output = await outputOf(
      mapShader('input[i]', { type: 'u32' }),
      mapShader('input[i] + u32(i == 999)', { type: 'u32' }),
      { buffers: { input: new Uint32Array(1000).fill(4e9) } },
    );
    expect(output).toEqual({
      matches: false,
      conclusive: true,
      detail: 'output differs in 1 of 1000 numbers: number 999 is 4000000001, not 4000000000',
    });
  });

  test('floats match within the tolerance, and NaN matches only NaN', async () => {
    const [plain, nudged] = [mapShader('input[i]'), mapShader('input[i] * 1.00001')];
    expect((await outputOf(plain, nudged)).matches).toBe(true);
    expect((await outputOf(plain, nudged, { rtol: 0, atol: 0 })).matches).toBe(false);
    const buffers = { input: Float32Array.of(NaN, Infinity, 1) };
    expect((await outputOf(plain, plain, { buffers })).matches).toBe(true);
    expect((await outputOf(plain, mapShader('1'), { buffers })).detail).toMatch(/differs in 2 of/);
  });

  test('renamed variables are paired by binding, and work in place starts from the same data', async () => {
    const inPlace = (name, update) => `
      @group(0) @binding(0) var<storage, read_write> ${name}: array<f32>;
      @compute @workgroup_size(50) fn main(@builtin(global_invocation_id) id: vec3u) {
        ${name}[id.x] ${update};
      }`;
    const output = await outputOf(inPlace('a', '*= 2'), inPlace('b', '+= b[id.x]'));
    expect(output).toEqual({ matches: true, conclusive: true, detail: 'b: identical' });
  });

  test('given numbers are padded, and uniforms reach the shader', async () => {
    const head = 'struct P { shift: vec3f } @group(0) @binding(2) var<uniform> p: P;';
    const output = await outputOf(
      mapShader('input[i] + p.shift', { type: 'vec3f', head }),
      mapShader('vec3f(11, 22, 33) + 3 * f32(i)', { type: 'vec3f' }),
      {
        size: 2,
        buffers: { input: Float64Array.of(1, 2, 3, 4, 5, 6), output: 'zeros' },
        uniforms: { 'p.shift': [10, 20, 30] },
      },
    );
    expect(output.matches).toBe(true);
  });

  test('the seed decides the data', async () => {
    const detail = async (seed) =>
      (await outputOf(mapShader('2'), mapShader('input[i]'), { seed })).detail;
    const first = await detail(5);
    expect(await detail(5)).toBe(first);
    expect(await detail(6)).not.toBe(first);
  });
});

describe('timers and devices', () => {
  test('a device without timestamp queries is timed by the clock, and left clean', async () => {
    const plain = await openDevice({ timestamps: false });
    const createBuffer = plain.createBuffer.bind(plain);
    const destroyers = [];
    plain.createBuffer = (descriptor) => {
      const buffer = createBuffer(descriptor);
      destroyers.push(vi.spyOn(buffer, 'destroy'));
      return buffer;
    };
    expect((await bench(saxpy, { device: plain })).timer).toBe('clock');
    expect(new Set(destroyers.map(({ mock }) => mock.calls.length))).toEqual(new Set([1]));
    const probe = plain.createBuffer({ size: 4, usage: 1 });
    await probe.mapAsync(1);
    plain.destroy();
    await expect(bench(saxpy, { device: plain })).rejects.toMatchObject({ code: 'device-lost' });
  });

  test('a loss that is told after the read that it failed is still called a loss', async () => {
    const late = await openDevice();
    let tell;
    Object.defineProperty(late, 'lost', { value: new Promise((resolve) => (tell = resolve)) });
    const createBuffer = late.createBuffer.bind(late);
    late.createBuffer = (descriptor) => {
      const buffer = createBuffer(descriptor);
      if (descriptor.label !== 'results') return buffer;
      buffer.mapAsync = () => {
        setTimeout(() => tell({ reason: 'unknown', message: 'reset' }), 100);
        return Promise.reject(new Error('the map failed'));
      };
      return buffer;
    };
    await expect(bench(saxpy, { device: late })).rejects.toMatchObject({ code: 'device-lost' });
    late.destroy();
  });

  test('timestamps that run backwards give way to the clock', async () => {
    const odd = await openDevice();
    const createBuffer = odd.createBuffer.bind(odd);
    odd.createBuffer = (descriptor) => {
      const buffer = createBuffer(descriptor);
      if (descriptor.label === 'timestamps') {
        buffer.getMappedRange = () => BigUint64Array.of(900_000n, 800_000n).buffer;
      }
      return buffer;
    };
    const report = await bench(saxpy, { device: odd, size: 1 });
    odd.destroy();
    expect(report.timer).toBe('clock');
    expect(report.results[0].medianMs).toBeGreaterThan(0);
  });

  test('a signal stops the run', async () => {
    const controller = new AbortController();
    const options = { signal: controller.signal, onProgress: () => controller.abort('enough') };
    await expect(bench(saxpy, options)).rejects.toBe('enough');
  });
});

describe('mistakes', () => {
  test('a compile error gives the file, line, column and text', async () => {
    const wgsl = saxpy.replace('params.a *', 'gain *').replaceAll('\n', '\r\n');
    const error = await bench({ name: 'mine.wgsl', wgsl }).catch((error) => error);
    expect(error.code).toBe('shader');
    expect(error.message.split('\n')).toEqual([
      expect.stringMatching(/^mine.wgsl:17:18: error: .*gain/),
      '  result[id.x] = gain * x[id.x] + y[id.x];',
      '                 ^^^^',
    ]);
  });

  test.each([
    [{ size: 0 }, 'shape', /size must be one to three whole numbers/],
    [{ size: undefined }, 'shape', /needs a size/],
    [{ size: 1e12 }, 'limit', /x needs 4000000000000 bytes.*at most 33554432/],
    [{ sweep: { BLOK: [1] } }, 'shader', /no override named BLOK. Its overrides are BLOCK/],
    [{ sweep: { BLOCK: [] } }, 'shape', /one or more values/],
    [{ sweep: { BLOCK: [1.5] } }, 'dtype', /BLOCK takes u32, and 1.5 is not one/],
    [{ sweep: { BLOCK: [...Array(2000).keys()] } }, 'limit', /2000 combinations/],
    [{ buffers: { z: 1 } }, 'shader', /no buffer named z. It uses x, y, result, params/],
    [{ buffers: { x: new Uint8Array(7) } }, 'shape', /a multiple of 4 bytes, but its data has 7/],
    [{ uniforms: { m: 1 } }, 'shader', /no uniform named m.*params.n, params.a/],
    [{ uniforms: { n: -1 } }, 'dtype', /params.n takes u32/],
    [{ perInvocation: 'ITEMS' }, 'shader', /no constant named ITEMS/],
    [{ sweeps: {} }, 'shape', /sweeps/],
    [{ samples: 2 }, 'limit', /samples must be a whole number from 6/],
  ])('case %#: $1', async (options, code, message) => {
    await expect(bench(saxpy, options)).rejects.toMatchObject({
      code,
      message: expect.stringMatching(message),
    });
  });

  test.each([
    ['', /has no entry point/],
    [undefined, /must be the shader's text/],
    [' '.repeat(2 ** 20 + 1), /limit for a shader/],
  ])('text that is no shader, case %#', async (wgsl, message) => {
    await expect(bench(wgsl)).rejects.toThrow(message);
  });
});
