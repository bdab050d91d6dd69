import { createContext } from 'lanework';
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest';
import { codeOf, onEachBackend } from '../support/contexts.js';
import { mapShader, shaderText } from './support.js';

const wgsl = shaderText('saxpy');
const equivalent = { result: 'a * x + y' };
const saxpyOn = (cx, n = 3) => ({
  x: cx.tensor(Float32Array.from({ length: n }, (_, i) => i)),
  y: cx.tensor(new Float32Array(n).fill(10)),
  result: cx.zeros([n]),
  params: { n, a: 2 },
});

onEachBackend('a kernel with an equivalent', (get, backend) => {
  test('runs in order with other work, each time with its own uniforms', async () => {
    const cx = get();
    const kernel = await cx.kernel({ wgsl, equivalent });
    const { x, y, result, params } = saxpyOn(cx, 1000);
    x.assign(x.add(1));
    kernel.run({ x, y, result, params });
    const first = result.read();
    params.a = 3;
    kernel.run({ x: result, y, result: x, params });
    y.assign(0);
    result.dispose();
    expect([...(await first)]).toEqual(Array.from({ length: 1000 }, (_, i) => 2 * i + 12));
    expect([...(await x.read())]).toEqual(Array.from({ length: 1000 }, (_, i) => 6 * i + 46));
  });

  test('the equivalent may be a function, or name an override', async () => {
    const cx = get();
    const wgsl = mapShader('input[i] * K', { head: 'override K = 1.5;' });
    const bindings = { input: cx.tensor([2, 4]), output: cx.zeros([2]) };
    (await cx.kernel({ wgsl, equivalent: { output: 'input * K' } })).run(bindings);
    expect([...(await bindings.output.read())]).toEqual([3, 6]);
    const times4 = ({ input }) => ({ output: input.mul(4) });
    (await cx.kernel({ wgsl, constants: { K: 4 }, equivalent: times4 })).run(bindings);
    expect([...(await bindings.output.read())]).toEqual([8, 16]);
  });

  test('is explained and profiled, and takes empty tensors', async () => {
    const cx = get();
    const kernel = await cx.kernel({ wgsl, equivalent, name: 'saxpy', block: 32 });
    const bindings = saxpyOn(cx, 100);
    expect(kernel.explain(bindings).backend).toBe(backend);
    const { kernels } = await cx.profile(() => kernel.run(bindings));
    const onGpu = { name: 'saxpy', grid: [4, 1, 1], block: [32, 1, 1], bytes: 1200 };
    expect(kernels).toMatchObject([backend === 'gpu' ? onGpu : { backend }]);
    kernel.run(saxpyOn(cx, 0));
    await cx.finish();
  });

  test('mistakes in the bindings throw at the call', async () => {
    const cx = get();
    const kernel = await cx.kernel({ wgsl, equivalent });
    const good = saxpyOn(cx);
    const gone = cx.zeros([3]);
    gone.dispose();
    for (const [change, message] of [
      [{ x: undefined }, /x was not given. It takes x, y, result, params/],
      [{ params: { n: 3 } }, /params.a was not given/],
      [{ z: good.x }, /no variable named z/],
      [{ x: good.x.add(1) }, /x is array<f32>, which takes a whole tensor/],
      [{ x: cx.zeros([3], 'int32') }, /takes float32, and its tensor is int32/],
      [{ result: good.x }, /x and result are one tensor/],
      [{ x: gone }, /used after dispose/],
    ]) {
      expect(() => kernel.run({ ...good, ...change })).toThrow(message);
    }
    await expect(cx.kernel({ wgsl, equivalent: { y: 'x' } })).rejects.toThrow(
      /writes \{result\}, and its equivalent gives \{y\}/,
    );
    kernel.run({ ...good, y: good.x });
    expect([...(await good.result.read())]).toEqual([0, 3, 6]);
  });
});

test('with neither a GPU nor an equivalent, there is nothing to run', async () => {
  const cx = await createContext({ backend: 'cpu', threads: 1 });
  expect(await codeOf(() => cx.kernel({ wgsl }))).toBe('unavailable');
  const kernel = await cx.kernel({ wgsl, equivalent });
  expect(await codeOf(() => kernel.check(saxpyOn(cx)))).toBe('unavailable');
  await cx.dispose();
});

describe('on the GPU', () => {
  let cx;
  beforeAll(async () => void (cx = await createContext({ backend: 'gpu' })));
  afterAll(() => cx.dispose());

  test('check finds a wrong shader, and changes no tensor', async () => {
    const bindings = saxpyOn(cx, 5);
    const { liveBytes } = cx.stats();
    const right = await cx.kernel({ wgsl, equivalent });
    expect(await right.check(bindings)).toEqual({ matches: true, differences: [] });
    const wrong = await cx.kernel({ wgsl: wgsl.replace('>= params.n', '>= 3'), equivalent });
    expect(await wrong.check(bindings)).toEqual({
      matches: false,
      differences: [{ name: 'result', count: 2, index: 3, actual: 0, expected: 16 }],
    });
    expect([...(await bindings.result.read())]).toEqual([0, 0, 0, 0, 0]);
    expect(cx.stats().liveBytes).toBe(liveBytes);
  });

  test('an open block is chosen, and the grid follows the shape of the output', async () => {
    const kernel = await cx.kernel({
      wgsl: `override X: u32; override Y: u32;
        @group(0) @binding(0) var<storage, read_write> image: array<vec2u>;
        @compute @workgroup_size(X, Y) fn main(@builtin(global_invocation_id) id: vec3u) {
          if (id.x < 37 && id.y < 5) { image[id.y * 37 + id.x] = id.yx; }
        }`,
    });
    const image = cx.zeros([5, 37, 2], 'uint32');
    kernel.run({ image });
    const pixels = Array.from({ length: 185 }, (_, i) => [Math.floor(i / 37), i % 37]);
    expect([...(await image.read())]).toEqual(pixels.flat());
    const [{ block, grid }] = kernel.explain({ image }).kernels;
    expect(block[1]).toBeGreaterThan(1);
    expect(grid).toEqual([Math.ceil(37 / block[0]), Math.ceil(5 / block[1]), 1]);
  });

  test('a shape or a grid limits the work, and arrayLength is that of the tensor', async () => {
    const kernel = await cx.kernel({
      wgsl: mapShader('f32(arrayLength(&output))', { block: '2' }),
    });
    const run = async (launch) => {
      const output = cx.zeros([5]);
      kernel.run({ input: cx.zeros([5]), output }, launch);
      return [...(await output.read())];
    };
    expect(await run({ shape: [2] })).toEqual([5, 5, 0, 0, 0]);
    expect(await run({ grid: 2 })).toEqual([5, 5, 5, 5, 0]);
  });

  test('a long range is folded if the shader can take it, and else refused', async () => {
    const flat = mapShader('1', { block: '1' });
    const folded = flat
      .replace('id: vec3u', 'id: vec3u, @builtin(num_workgroups) grid: vec3u')
      .replace('id.x', 'id.x + id.y * grid.x');
    const length = cx.device.limits.maxComputeWorkgroupsPerDimension + 2;
    const bindings = { input: cx.zeros([2]), output: cx.zeros([2]) };
    const refusing = await cx.kernel({ wgsl: flat });
    expect(await codeOf(() => refusing.run(bindings, { shape: [length] }))).toBe('limit');
    const [{ grid }] = (await cx.kernel({ wgsl: folded })).explain(bindings, {
      shape: [length],
    }).kernels;
    expect(grid).toEqual([Math.ceil(length / 2), 2, 1]);
  });

  test('bytes are bound packed, and an atomic takes a one-element tensor', async () => {
    const kernel = await cx.kernel({ wgsl: shaderText('sum') });
    const total = cx.zeros([], 'uint32');
    kernel.run({ values: cx.tensor(Uint8Array.of(1, 2, 0, 0, 3, 0, 0, 0)), total });
    expect(await total.item()).toBe(513 + 3);
  });

  test('rows of three floats are not taken for vec3f', async () => {
    const kernel = await cx.kernel({ wgsl: mapShader('input[i]', { type: 'vec3f' }) });
    expect(() => kernel.run({ input: cx.zeros([4, 3]), output: cx.zeros([4, 4]) })).toThrow(
      /input is array<vec3f>, whose elements take 16 bytes each/,
    );
  });

  test.each([
    [{ wgsl: 'fn f() { nope(); }', name: 'mine' }, /^mine:1:10: error/],
    [{ wgsl, block: 1 << 20 }, /past the device's limit/],
    [
      { wgsl: mapShader('1'), block: 32 },
      /block is \[32\], but @workgroup_size makes it \[64, 1, 1\]/,
    ],
    [{ wgsl, constants: { SIZE: 1 } }, /no override named SIZE/],
  ])('a kernel that cannot be built rejects, case %#', async (options, message) => {
    await expect(cx.kernel(options)).rejects.toThrow(message);
  });

  test('a kernel outlives the loss of its device', async () => {
    const own = await createContext({ backend: 'gpu' });
    const kernel = await own.kernel({ wgsl });
    const lost = own.device;
    lost.destroy();
    await vi.waitUntil(() => own.device && own.device !== lost, 30_000);
    const bindings = saxpyOn(own);
    kernel.run(bindings);
    expect([...(await bindings.result.read())]).toEqual([10, 12, 14]);
    await own.dispose();
  });
});
