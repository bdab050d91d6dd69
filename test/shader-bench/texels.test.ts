import { createContext } from 'lanework';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { CapturedPass } from '../../src/gpu/captured-pass.js';
import { decodeTexels, givenTexels } from '../../src/shader-bench/texels.js';
import { createTexture, samplerHandle } from '../../src/shader-bench/textures.js';
import { compileModule, createBindGroups, createPipeline } from '../../src/user-shader/compile.js';
import { reflect } from '../../src/user-shader/reflect.js';
import { formatNamed } from '../../src/user-shader/texture-formats.js';

let cx;
beforeAll(async () => void (cx = await createContext({ backend: 'gpu' })));
afterAll(() => cx.dispose());

const shaderOf = (types: string[], body: string) => `
  ${types.map((type, at) => `@group(0) @binding(${at}) var ${'abc'[at]}: ${type};`).join('\n')}
  @compute @workgroup_size(1) fn main(@builtin(global_invocation_id) id: vec3u) { ${body} }`;
const variableOf = (type) => reflect('test', shaderOf([type], '_ = a;')).textures[0];
const make = (variable, request = {}) =>
  createTexture(cx.device, variable, { extent: [7, 3, 1], seed: 1, stream: 'a', ...request });
const image = variableOf('texture_2d<f32>');

/** Runs `wgsl` once for each texel of 7 x 3. */
async function run(wgsl: string, givens: unknown[] = []) {
  const { device } = cx;
  const reflection = reflect('test', wgsl);
  const { module } = await compileModule(device, 'test', wgsl);
  const built = await createPipeline(device, { module, wgsl }, reflection, {});
  const textures = await Promise.all(
    reflection.textures.map((each, at) => make(each, { stream: each.name, given: givens[at] })),
  );
  const handles = [
    ...textures.map((texture, at) => texture.handleFor(reflection.textures[at])),
    ...reflection.samplers.map((sampler) => samplerHandle(device, sampler)),
  ];
  const captured = new CapturedPass();
  captured.setPipeline(built.pipeline);
  captured.setBindGroup(0, createBindGroups(device, reflection, built, [], handles)[0]);
  captured.dispatchWorkgroups(7, 3);
  const encoder = device.createCommandEncoder();
  const pass = encoder.beginComputePass();
  captured.replay(pass);
  pass.end();
  device.queue.submit([encoder.finish()]);
  return { textures, handles, captured };
}

test.each([
  ['texture_storage_2d<rgba8unorm, read>', 'rgba32float'],
  ['texture_storage_2d<rgba8snorm, read>', 'rgba32float'],
  ['texture_storage_2d<rgba16float, read>', 'rgba32float'],
  ['texture_storage_2d<rg32float, read>', 'rg32float'],
  ['texture_storage_2d<rgba8sint, read>', 'rgba32sint'],
  ['texture_storage_2d<r32uint, read_write>', 'r32uint'],
  ['texture_2d<f32>', 'rgba32float'],
  ['texture_2d<u32>', 'rgba32uint'],
  ['texture_depth_2d', 'r32float'],
])('the numbers of a generated %s are those that a shader loads', async (type, wide) => {
  const load = `textureLoad(a, id.xy${type.includes('storage') ? '' : ', 0'})`;
  const { textures } = await run(
    shaderOf(
      [type, `texture_storage_2d<${wide}, write>`],
      `textureStore(b, id.xy, vec4(${load}));`,
    ),
  );
  const [source, copy] = textures;
  const stated = [...source.numbersOf(source.contents)];
  const loaded = copy.numbersOf(await copy.download());
  expect(stated).toHaveLength(21 * source.channels);
  stated.forEach((value, at) => expect(loaded[at]).toBeCloseTo(value, 6));
  expect(new Set(stated).size).toBeGreaterThan(15);
  expect(Math.min(...stated)).toBeGreaterThanOrEqual(0);
  expect(Math.max(...stated)).toBeLessThan(source.isInteger ? 256 : 1);
});

test('a written texture is saved in row order, and can be restored', async () => {
  const body = 'textureStore(a, id.xy, vec4f(vec2f(id.xy), 0, 255) / 255);';
  const [texture] = (await run(shaderOf(['texture_storage_2d<rgba8unorm, write>'], body))).textures;
  const expected = Array.from({ length: 21 }, (_, i) => [i % 7, Math.floor(i / 7), 0, 255]);
  expect(texture.pixelsOf(await texture.download())).toEqual({
    data: Uint8Array.from(expected.flat()),
    shape: [3, 7, 4],
  });
  const encoder = cx.device.createCommandEncoder();
  texture.encodeRestore(encoder);
  cx.device.queue.submit([encoder.finish()]);
  expect(await texture.download()).toEqual(texture.contents);
});

test('floats are filtered by the sampler, and a captured pass lists both as handles', async () => {
  const { textures, handles, captured } = await run(
    shaderOf(
      ['texture_2d<f32>', 'texture_storage_2d<r32float, write>', 'sampler'],
      'textureStore(b, id.xy, textureSampleLevel(a, c, vec2f(0.5), 0));',
    ),
    [{ data: Float32Array.of(100, 300), shape: [1, 2] }],
  );
  expect(textures[0].format).toBe('rgba16float');
  expect(textures[1].numbersOf(await textures[1].download())[0]).toBeCloseTo(200, 1);
  expect(captured.describe().bindings).toEqual([]);
  expect(captured.describe().handles).toEqual(handles);
});

test('generated texels depend on the seed and the stream alone', async () => {
  const contents = async (request) => (await make(image, request)).contents;
  const first = await contents({});
  expect(await contents({})).toEqual(first);
  expect(await contents({ seed: 2 })).not.toEqual(first);
  expect(await contents({ stream: 'b' })).not.toEqual(first);
  expect(await contents({ given: 'zeros' })).toEqual(new Uint8Array(84));
});

test.each([
  ['texture_1d<f32>', { extent: [9, 4, 1] }, [9, 1, 1]],
  ['texture_2d<f32>', { extent: [110, 1, 1] }, [11, 10, 1]],
  ['texture_2d<f32>', { given: [5, 2] }, [5, 2, 1]],
  ['texture_2d_array<f32>', { extent: [5, 2, 3] }, [5, 2, 3]],
  ['texture_3d<f32>', { extent: [64, 1, 1] }, [4, 4, 4]],
  ['texture_cube<f32>', { extent: [16, 1, 1] }, [4, 4, 6]],
  ['texture_depth_cube_array', { extent: [3, 3, 2] }, [3, 3, 12]],
  ['texture_3d<f32>', { given: { data: new Uint8Array(30), shape: [2, 5, 3] } }, [5, 2, 1]],
])('%s is sized and read back whole, case %#', async (type, request, size) => {
  const texture = await make(variableOf(type), request);
  expect(texture.size).toEqual(size);
  expect(await texture.download()).toEqual(texture.contents);
});

test.each([
  ['f32', Uint8Array.of(51), 'rgba8unorm', [0.2, 0.2, 0.2, 1]],
  ['f32', Uint8Array.of(51, 102), 'rgba8unorm', [0.2, 0.2, 0.2, 0.4]],
  ['f32', Uint16Array.of(0, 13107, 65535), 'rgba32float', [0, 0.2, 1, 1]],
  ['f32', Float64Array.of(-1, 2, 3e9, 4), 'rgba32float', [-1, 2, 3e9, 4]],
  ['u32', Uint16Array.of(700, 8, 9), 'rgba16uint', [700, 8, 9, 1]],
  ['i32', Uint8Array.of(200), 'rgba32sint', [200, 200, 200, 1]],
])('a given pixel is converted for %s, case %#', async (scalar, data, format, expected) => {
  const given = { data, shape: [1, 1, data.length] };
  const texture = await make(variableOf(`texture_2d<${scalar}>`), { given });
  expect(texture.format).toBe(format);
  expect([...texture.numbersOf(await texture.download())]).toEqual(expected.map(Math.fround));
});

test('BGRA is stored with blue first, and read in RGBA order', () => {
  const format = formatNamed('bgra8unorm');
  const bytes = givenTexels('a', format, Uint8Array.of(255, 0, 51), 3);
  expect([...bytes]).toEqual([51, 0, 255, 255]);
  expect(decodeTexels(format, bytes)).toEqual(Float32Array.of(1, 0, 0.2, 1));
});

const pixel = (value) => ({ given: { data: Float32Array.of(value), shape: [1, 1] } });

test.each([
  ['texture_2d<f32>', { given: [1 << 20, 2] }, 'limit', /a is 1048576 x 2.*maxTextureDimension2D/],
  ['texture_2d_array<f32>', { extent: [2, 2, 1e5] }, 'limit', /maxTextureArrayLayers/],
  ['texture_2d<f32>', { given: [2, 2, 2] }, 'shape', /cannot be 2 x 2 x 2/],
  ['texture_cube<f32>', { given: [4, 2] }, 'shape', /cannot be 4 x 2/],
  ['texture_2d<f32>', { given: { data: new Uint8Array(3), shape: [2, 2] } }, 'shape', /3 numbers/],
  ['texture_2d<u32>', pixel(0.5), 'dtype', /cannot hold 0.5/],
  ['texture_storage_2d<rgba8unorm, read>', pixel(2), 'dtype', /cannot hold 2/],
  ['texture_storage_2d<rgba16float, read>', pixel(7e4), 'dtype', /cannot hold 70000/],
])('%s refuses what it cannot hold, case %#', async (type, request, code, message) => {
  await expect(make(variableOf(type), request)).rejects.toMatchObject({
    code,
    message: expect.stringMatching(message),
  });
});
