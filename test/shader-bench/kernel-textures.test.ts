import { createContext } from 'lanework';
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest';
import { codeOf, onEachBackend } from '../support/contexts.js';

const [COPY_SRC, COPY_DST, TEXTURE_BINDING, STORAGE_BINDING] = [1, 2, 4, 8];

const shader = (variables: string[], body: string) => `
  ${variables.map((text, at) => `@group(${at % 2}) @binding(${at}) var${text};`).join('\n')}
  @compute @workgroup_size(4, 4)
  fn main(@builtin(global_invocation_id) id: vec3u) { ${body} }`;
const storage = (format: string, access = 'write') => `texture_storage_2d<${format}, ${access}>`;
/** `value` may use `texel`, which is the source's at the same place. */
const mapping = (source: string, result: string, value: string) =>
  shader(
    [` source: ${source}`, ` result: ${result}`],
    `if (any(id.xy >= textureDimensions(result))) { return; }
     let texel = textureLoad(source, id.xy, 0);
     textureStore(result, id.xy, ${value});`,
  );
const invert = mapping('texture_2d<f32>', storage('rgba8unorm'), '1 - texel');
/** Samples a row at 0.5, at 0.25 and just past its end. */
const sampling = shader(
  [' source: texture_2d<f32>', ' how: sampler', '<storage, read_write> found: array<f32>'],
  `if (id.x >= 3 || id.y > 0) { return; }
   let u = array(0.499, 0.25, 1.25)[id.x];
   found[id.x] = textureSampleLevel(source, how, vec2f(u, 0.5), 0).r;`,
);

const sizeOf = (shape: number[]) => shape.reduce((a, b) => a * b);
const numbers = (shape: number[], at: (i: number) => number) =>
  Array.from({ length: sizeOf(shape) }, (_, i) => at(i));
const tensorOf = (cx, shape, dtype, values) => {
  const tensor = cx.zeros(shape, dtype);
  tensor.assign(cx.tensor(Float32Array.from(values)).reshape(shape).astype(dtype));
  return tensor;
};
const byte = (i: number) => (i * 37 + 11) % 256;
const valuesOf = async (tensor) => [...(await tensor.read())];

onEachBackend('tensors as textures, with an equivalent', (get) => {
  // Rows of 64 texels are the only ones here that need no padding.
  test.each([1, 37, 64, 65])('run in order with other work, %i wide', async (width) => {
    const cx = get();
    const kernel = await cx.kernel({ wgsl: invert, equivalent: { result: '255 - source' } });
    const shape = [5, width, 4];
    const source = tensorOf(cx, shape, 'uint8', numbers(shape, byte));
    const result = cx.zeros(shape, 'uint8');
    kernel.run({ source, result });
    source.assign(7);
    const first = result.read();
    kernel.run({ source: result, result });
    expect([...(await first)]).toEqual(numbers(shape, (i) => 255 - byte(i)));
    expect(await valuesOf(result)).toEqual(numbers(shape, byte));
  });

  test('mistakes throw at the call, and name the way out', async () => {
    const cx = get();
    const kernel = await cx.kernel({ wgsl: invert, equivalent: { result: '255 - source' } });
    const bytes = (...shape) => cx.zeros(shape, 'uint8');
    const good = { source: bytes(2, 2, 4), result: bytes(2, 2, 4) };
    for (const [change, message] of [
      [{ source: undefined }, /source was not given. It takes source, result/],
      [{ source: good.source.add(1) }, /takes a GPUTexture, a GPUTextureView or a whole tensor/],
      [{ source: bytes(16) }, /takes \[height, width\] or \[height, width, channels\].*not \[16\]/],
      [{ source: bytes(2, 2, 5) }, /up to 4 channels/],
      [{ source: cx.zeros([2, 2], 'int32') }, /takes uint8 or float32.* is int32. Convert it/],
      [{ result: cx.zeros([2, 2, 4]) }, /takes uint8, and its tensor is float32/],
      [{ result: bytes(2, 2, 3) }, /has 4 channels, and its tensor of \[2, 2, 3\] has 3/],
    ]) {
      expect(() => kernel.run({ ...good, ...change })).toThrow(message);
    }
    await expect(cx.kernel({ wgsl: invert, equivalent: {} })).rejects.toThrow(/writes \{result\}/);
  });
});

describe('on the GPU', () => {
  let cx;
  beforeAll(async () => void (cx = await createContext({ backend: 'gpu' })));
  afterAll(() => cx.dispose());

  const textureOf = (format, size, usage, data?) => {
    const texture = cx.device.createTexture({ format, size, usage: usage | COPY_SRC | COPY_DST });
    const bytesPerRow = data?.byteLength / size[1];
    if (data) cx.device.queue.writeTexture({ texture }, data, { bytesPerRow }, size);
    return texture;
  };

  test.each([
    ['f32', 'float32', 'r32float', 'float32', 1, 'texel / 4', (x) => x / 4],
    ['f32', 'float32', 'rg32float', 'float32', 2, '-texel', (x) => -x],
    ['f32', 'float32', 'rgba16float', 'float32', 4, 'texel / -8', (x) => x / -8],
    ['f32', 'float32', 'rgba8snorm', 'int8', 4, 'texel / -127', (x) => -x],
    ['f32', 'uint8', 'r32float', 'float32', 1, 'round(texel * 510)', (x) => 2 * x],
    ['u32', 'uint8', 'rgba16uint', 'uint16', 4, 'texel * 300', (x) => x * 300],
    ['u32', 'uint16', 'rg32uint', 'uint32', 2, 'texel * 70000', (x) => x * 70000],
    ['u32', 'uint32', 'rgba8uint', 'uint8', 4, 'texel + 1', (x) => x + 1],
    ['i32', 'int8', 'r32sint', 'int32', 1, 'texel - 1000', (x) => x - 1000],
    ['i32', 'int16', 'rgba16sint', 'int16', 4, '-texel', (x) => -x],
  ])('%s from %s, to %s', async (scalar, from, format, to, channels, value, expected) => {
    const wgsl = mapping(`texture_2d<${scalar}>`, storage(format), value);
    const shape = channels === 1 ? [3, 19] : [3, 19, channels];
    const values = numbers(shape, (i) => 1 + (byte(i) % 120));
    const result = cx.zeros(shape, to);
    (await cx.kernel({ wgsl })).run({ source: tensorOf(cx, shape, from, values), result });
    expect(await valuesOf(result)).toEqual(values.map(expected));
  });

  test('RGB gains an opaque alpha', async () => {
    const source = tensorOf(cx, [1, 2, 3], 'uint8', [1, 2, 3, 4, 5, 6]);
    const result = tensorOf(cx, [1, 2, 4], 'uint8', new Array(8).fill(9));
    (await cx.kernel({ wgsl: invert })).run({ source, result });
    expect(await valuesOf(result)).toEqual([254, 253, 252, 0, 251, 250, 249, 0]);
  });

  test('a read_write texture starts from its tensor, which keeps what is not written', async () => {
    const wgsl = shader(
      [` image: ${storage('r32uint', 'read_write')}`],
      'if (id.x == id.y) { textureStore(image, id.xy, textureLoad(image, id.xy) + 1000); }',
    );
    const image = tensorOf(cx, [8, 8], 'uint32', numbers([64], byte));
    (await cx.kernel({ wgsl })).run({ image });
    expect(await valuesOf(image)).toEqual(numbers([64], (i) => byte(i) + (i % 9 ? 0 : 1000)));
  });

  test('depth and layers come first, and the grid covers the written texture', async () => {
    const kernel = await cx.kernel({
      wgsl: shader(
        [
          '<storage> offsets: array<f32>',
          ' layers: texture_2d_array<f32>',
          ' row: texture_1d<f32>',
          ' volume: texture_storage_3d<r32float, write>',
        ],
        `if (any(id >= textureDimensions(volume))) { return; }
         let sum = textureLoad(layers, id.xy, id.z, 0) + textureLoad(row, id.x, 0) + offsets[0];
         textureStore(volume, id, sum);`,
      ),
    });
    const shape = [3, 5, 9];
    const bindings = {
      offsets: cx.tensor([0.5]),
      layers: tensorOf(cx, shape, 'float32', numbers(shape, byte)),
      row: cx.tensor(numbers([9], (x) => 1000 * x)),
      volume: cx.zeros(shape),
    };
    kernel.run(bindings);
    const expected = numbers(shape, (i) => byte(i) + 1000 * (i % 9) + 0.5);
    expect(await valuesOf(bindings.volume)).toEqual(expected);
    expect(kernel.explain(bindings).kernels[0].grid).toEqual([3, 2, 3]);
  });

  test('a cube takes six faces, and a depth texture is compared', async () => {
    const kernel = await cx.kernel({
      wgsl: shader(
        [
          ' sky: texture_cube<f32>',
          ' how: sampler',
          ' shadow: texture_depth_2d',
          ' test: sampler_comparison',
          '<storage, read_write> found: array<f32>',
        ],
        `if (id.x + id.y > 0) { return; }
         found[0] = round(255 * textureSampleLevel(sky, how, vec3f(0, -1, 0), 0).r);
         found[1] = textureSampleCompareLevel(shadow, test, vec2f(0.25, 0.5), 0.5);
         found[2] = textureSampleCompareLevel(shadow, test, vec2f(0.75, 0.5), 0.5);`,
      ),
    });
    const faces = numbers([24], (i) => 10 * Math.floor(i / 4));
    const bindings = {
      sky: tensorOf(cx, [6, 2, 2], 'uint8', faces),
      shadow: tensorOf(cx, [1, 2], 'uint16', [10000, 60000]),
      found: cx.zeros([3]),
    };
    kernel.run(bindings);
    expect(await valuesOf(bindings.found)).toEqual([30, 0, 1]);
    kernel.run({ ...bindings, test: { compare: 'greater' } });
    expect(await valuesOf(bindings.found)).toEqual([30, 1, 0]);
    expect(() => kernel.run({ ...bindings, test: {} })).toThrow(/descriptor needs compare/);
    const sky = cx.zeros([5, 2, 2], 'uint8');
    expect(() => kernel.run({ ...bindings, sky })).toThrow(/takes \[6, side, side\]/);
  });

  describe('samplers', () => {
    const sample = async (source, how?) => {
      const found = cx.zeros([3]);
      (await cx.kernel({ wgsl: sampling })).run({ source, found, how });
      return (await valuesOf(found)).map((value) => Math.round(10 * value) / 10);
    };
    const ramp = (dtype) => tensorOf(cx, [1, 2], dtype, [0, dtype === 'uint8' ? 255 : 1]);

    test('the default is linear and clamps, and another may be given', async () => {
      const repeating = { addressModeU: 'repeat' };
      expect(await sample(ramp('uint8'))).toEqual([0.5, 0, 1]);
      expect(await sample(ramp('uint8'), repeating)).toEqual([0, 0, 0]);
      const own = cx.device.createSampler({ ...repeating, magFilter: 'linear' });
      expect(await sample(ramp('uint8'), own)).toEqual([0.5, 0, 0]);
    });

    test('float32 is sampled by nearest, and is never quietly left unfiltered', async () => {
      expect(await sample(ramp('float32'), { magFilter: 'nearest' })).toEqual([0, 0, 1]);
      expect(await sample(ramp('float32'), cx.device.createSampler())).toEqual([0, 0, 1]);
      await expect(sample(ramp('float32'))).rejects.toThrow(
        /how is linear, and this device cannot filter source, which is r32float.*float32-filterable/,
      );
      const linear = cx.device.createSampler({ magFilter: 'linear' });
      await expect(sample(ramp('float32'), linear)).rejects.toThrow(/WebGPU refused/);
    });

    test('float32 can be gathered with the default', async () => {
      const wgsl = sampling.replace(
        /textureSampleLevel.*;/,
        'textureGather(0, source, how, vec2f(0.5))[id.x];',
      );
      const found = cx.zeros([3]);
      const source = tensorOf(cx, [2, 2], 'float32', [1, 2, 3, 4]);
      (await cx.kernel({ wgsl })).run({ source, found });
      expect(await valuesOf(found)).toEqual([3, 4, 2]);
    });

    test.each([
      ['linear', /takes a GPUSampler or a descriptor/],
      [{ filter: 'linear' }, /magFilter/],
      [{ magFilter: 'cubic' }, /magFilter is nearest or linear, not cubic/],
      [{ compare: 'less' }, /cannot have compare/],
    ])('%j is refused', async (how, message) => {
      await expect(sample(ramp('uint8'), how)).rejects.toThrow(message);
    });
  });

  test("the application's textures and views are bound as they are", async () => {
    const kernel = await cx.kernel({ wgsl: invert });
    const values = numbers([3, 7, 4], byte);
    const source = textureOf('rgba8unorm', [7, 3], TEXTURE_BINDING, Uint8Array.from(values));
    const [whole, viewed] = [0, 1].map(() => textureOf('rgba8unorm', [7, 3], STORAGE_BINDING));
    kernel.run({ source, result: whole });
    const views = { source: source.createView(), result: viewed.createView() };
    expect(() => kernel.run(views)).toThrow(/result is a view.*Give a shape or a grid/);
    kernel.run(views, { shape: [3, 7] });
    for (const texture of [whole, viewed]) {
      expect(await valuesOf(await cx.image(texture))).toEqual(values.map((x) => 255 - x));
    }
  });

  test('a texture that does not suit its variable is refused', async () => {
    const kernel = await cx.kernel({ wgsl: invert, equivalent: { result: '255 - source' } });
    const both = TEXTURE_BINDING | STORAGE_BINDING;
    const [source, result] = [0, 1].map(() => textureOf('rgba8unorm', [2, 2], both));
    const wide = cx.zeros([1, cx.device.limits.maxTextureDimension2D + 1], 'uint8');
    for (const [change, message] of [
      [{ result: textureOf('rgba8unorm', [2, 2], TEXTURE_BINDING) }, /needs STORAGE_BINDING/],
      [{ result: textureOf('r32float', [2, 2], both) }, /its texture is r32float/],
      [{ source: textureOf('r32uint', [2, 2], both) }, /its texture is r32uint/],
      [{ source: textureOf('rgba8unorm', [2, 2, 3], both) }, /2 x 2 x 3. Give a texture or a view/],
      [{ source: result }, /source and result are one texture/],
      [{ source: wide }, /texture source is \d+ x 1, which is past.*maxTextureDimension2D/],
      [{ source: cx.zeros([0, 2]) }, /cannot be empty/],
    ]) {
      expect(() => kernel.run({ source, result, ...change })).toThrow(message);
    }
    await expect(kernel.check({ source, result })).rejects.toThrow(/equivalent works on tensors/);
    source.destroy();
    kernel.run({ source, result });
    expect(await codeOf(() => cx.finish())).toBe('shader');
  });

  test('one tensor cannot be two outputs', async () => {
    const wgsl = shader(
      ['<storage, read_write> list: array<f32>', ` image: ${storage('r32float')}`],
      'list[0] = 1; textureStore(image, id.xy, vec4f());',
    );
    const [kernel, list] = [await cx.kernel({ wgsl }), cx.zeros([2, 2])];
    expect(() => kernel.run({ list, image: list })).toThrow(/list and image are one tensor/);
  });

  test('check allows for the rounding of a format and no more, and leaves nothing', async () => {
    const shape = [3, 5, 4];
    const levels = numbers(shape, (i) => 2 + (byte(i) % 250));
    const source = tensorOf(cx, shape, 'uint8', levels);
    const [bytes, floats] = ['uint8', 'float32'].map((dtype) => cx.zeros(shape, dtype));
    await Promise.all([source.read(), bytes.read(), floats.read()]);
    const { liveBytes } = cx.stats();
    const matches = async (wgsl, result, formula) => {
      const kernel = await cx.kernel({ wgsl, equivalent: { result: formula } });
      return (await kernel.check({ source, result })).matches;
    };
    const half = mapping('texture_2d<f32>', storage('rgba16float'), 'texel');
    expect(await matches(invert, bytes, '254 - source')).toBe(true);
    expect(await matches(invert, bytes, '253 - source')).toBe(false);
    expect(await matches(half, floats, 'float32(source) / 255')).toBe(true);
    expect(await matches(half, floats, 'float32(source) / 256')).toBe(false);
    expect(await valuesOf(bytes)).toEqual(numbers(shape, () => 0));
    expect(cx.stats().liveBytes).toBe(liveBytes);
  });

  test.each([false, true])('a profile has its bytes, with counters: %s', async (counters) => {
    const kernel = await cx.kernel({ wgsl: invert, name: 'invert' });
    const shape = [2, 64, 4];
    const source = tensorOf(cx, shape, 'uint8', numbers(shape, byte));
    const result = cx.zeros(shape, 'uint8');
    await cx.finish();
    const { kernels } = await cx.profile(() => kernel.run({ source, result }), { counters });
    expect(kernels).toMatchObject([{ name: 'invert', grid: [16, 1, 1], bytes: 1024 }]);
    expect(await valuesOf(result)).toEqual(numbers(shape, (i) => 255 - byte(i)));
  });

  test('a kernel with textures outlives the loss of its device', async () => {
    const own = await createContext({ backend: 'gpu' });
    const kernel = await own.kernel({ wgsl: sampling });
    const lost = own.device;
    lost.destroy();
    await vi.waitUntil(() => own.device && own.device !== lost, 30_000);
    const found = own.zeros([3]);
    kernel.run({ source: tensorOf(own, [1, 2], 'float32', [3, 4]), how: {}, found });
    expect(await valuesOf(found)).toEqual([3, 3, 4]);
    await own.dispose();
  });
});
