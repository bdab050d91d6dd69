// Passes, sweeps of what is no override, elements per invocation, templates and features.
import { describe, expect, test } from 'vitest';
import { reportText } from '../../src/shader-bench/present/terminal.js';
import { shaderText, shaderWith, useBench } from './support.js';

const { bench, compare } = useBench();

async function outputsOf(shader, options) {
  const outputs = {};
  const report = await bench(shader, {
    ...options,
    onOutput: (output) => (outputs[output.name] = output),
  });
  return { ...report, outputs };
}

describe('passes', () => {
  const scan = shaderText('common/scan-three-pass');
  const passes = ['scan_blocks', { entryPoint: 'scan_sums', grid: 1 }, 'add_offsets'];

  test('share their buffers, and are timed each and as a whole', async () => {
    const items = Uint32Array.from({ length: 1000 }, (_, at) => at % 7);
    const report = await outputsOf(scan, { size: 1000, passes, buffers: { items } });
    let sum = 0;
    expect(report.outputs.prefix.data).toEqual(items.map((item) => (sum += item)));
    const [row] = report.results;
    expect(row.passes).toMatchObject([
      { entryPoint: 'scan_blocks', grid: [16, 1, 1], bytes: 8000 + 64 },
      { entryPoint: 'scan_sums', grid: [1, 1, 1], bytes: 128 },
      { entryPoint: 'add_offsets', grid: [16, 1, 1], bytes: 8000 + 64 },
    ]);
    expect(row.bytes).toBe(16_256);
    expect(row.passes.every(({ medianMs }) => medianMs > 0)).toBe(true);
    expect(reportText(report, 100)).toMatch(
      /^all passes .*\n {2}1\. scan_blocks .*\n {2}2\. scan_sums/m,
    );
  });

  test('one on too large a grid is named', async () => {
    const { warnings } = await bench(scan, { passes: ['scan_blocks', 'scan_sums', 'add_offsets'] });
    expect(warnings[0]).toMatch(/of scan_sums left at once.*entryPoint: 'scan_sums', grid/);
  });

  test('each may have uniforms of its own, as the steps of a sort do', async () => {
    const steps = [
      [2, 1],
      [4, 2],
      [4, 1],
      [8, 4],
      [8, 2],
      [8, 1],
    ];
    const { outputs } = await outputsOf(shaderText('common/bitonic-step'), {
      size: 8,
      passes: steps.map(([k, j]) => ({ entryPoint: 'sort_step', uniforms: { k, j } })),
    });
    const [{ data }] = Object.values(outputs);
    expect(new Set(data).size).toBeGreaterThan(3);
    expect(data).toEqual(data.toSorted());
  });

  const twoSteps = `${shaderWith('y[id.x] = x[id.x] + 1;')}
    @compute @workgroup_size(32) fn double(@builtin(global_invocation_id) id: vec3u) { y[id.x] *= 2; }
    @compute @workgroup_size(1) fn finish() { y[0] = 0; }`;

  test('are compared with one entry point that does it all', async () => {
    const fused = shaderWith('y[id.x] = select(2 * x[id.x] + 2, 0, id.x == 0);').replace(
      'fn main',
      'fn fused',
    );
    const { comparisons, results } = await compare(twoSteps, fused, {
      passes: ['main', 'double', 'finish'],
    });
    expect(comparisons[0].output).toMatchObject({ matches: true, conclusive: true });
    expect(results[0].passes.map(({ grid }) => grid[0])).toEqual([16, 32, 1]);
  });

  test.for([
    [{}, /Choose one of main, double, finish with entryPoint, or run several in order with passes/],
    [{ passes: ['main', 'treble'] }, /no compute entry point named treble/],
    [{ passes: [] }, /list of 1 to 256/],
    [{ passes: ['main'], entryPoint: 'main' }, /not both/],
    [{ passes: [{ entryPoint: 'main', uniforms: { k: 1 } }] }, /no uniform named k/],
  ])('%j is refused', ([options, message]) =>
    expect(bench(twoSteps, options)).rejects.toThrow(message),
  );
});

describe('a sweep', () => {
  test('sets a const, in the workgroup size and in an array', async () => {
    const wgsl = shaderWith('tile[lane] = x[id.x]; workgroupBarrier(); y[id.x] = tile[lane];', {
      head: 'const TILE = 64u; var<workgroup> tile: array<f32, TILE>;',
      block: 'TILE',
    });
    const { results } = await bench(wgsl, { sweep: { TILE: [16, 128, 0] } });
    expect(results).toMatchObject([
      { constants: { TILE: 16 }, block: [16, 1, 1], grid: [64, 1, 1] },
      { block: [128, 1, 1], output: { matches: true, conclusive: true } },
      { medianMs: null },
    ]);
  });

  test('sets a literal workgroup size, and shows where the shader relied on it', async () => {
    const sweep = { workgroup_size: [64, 32] };
    const free = await bench(shaderWith('y[id.x] = x[id.x];'), { sweep });
    const tied = await bench(shaderWith('y[64 * group.x + lane] = x[id.x];'), { sweep });
    expect(free.results[1]).toMatchObject({ block: [32, 1, 1], output: { matches: true } });
    expect(tied.results[1].output.matches).toBe(false);
  });

  test('takes the sides of a workgroup together', async () => {
    const { results } = await bench(shaderText('matmul'), {
      sweep: {
        workgroup_size: [
          [4, 4],
          [16, 2],
        ],
      },
    });
    expect(results.map(({ grid }) => grid)).toEqual([
      [8, 8, 1],
      [2, 16, 1],
    ]);
    expect(results[1].output.matches).toBe(true);
  });

  test("of a const in a buffer's type gives each row its own buffer", async () => {
    const wgsl = shaderWith('for (var k = 0; k < N; k++) { y[id.x][k] = x[id.x]; }', {
      head: 'const N = 2;',
      y: 'array<array<f32, N>>',
    });
    const { results } = await bench(wgsl, { sweep: { N: [2, 4] } });
    expect(results.map(({ bytes }) => bytes)).toEqual([3 * 4096, 5 * 4096]);
  });
});

test('each axis has its own elements per invocation', async () => {
  const wgsl = shaderWith(
    'for (var j = 0u; j < TALL; j++) { for (var i = 0u; i < 4; i++) { y[(id.y * TALL + j) * 64 + id.x * 4 + i] = 2; } }',
    {
      head: 'const TALL = 2u;',
      block: '8, 8',
    },
  );
  const { results, warnings } = await bench(wgsl, { size: [64, 32], perInvocation: [4, 'TALL'] });
  expect(results[0]).toMatchObject({ grid: [2, 2, 1], bytes: 8192 });
  expect(warnings).toEqual([]);
});

test('a template is named as one, and runs once it is filled in', async () => {
  const wgsl = shaderWith('y[id.x] = x[id.x];', { block: '${SIZE}' });
  await expect(bench(wgsl)).rejects.toThrow(/template.*defines: \{ SIZE/);
  await expect(bench(wgsl, { defines: { SIZE: '8', OTHER: '1' } })).rejects.toThrow(
    /OTHER is defined, but nothing/,
  );
  expect((await bench(wgsl, { defines: { SIZE: '8' } })).results[0].block).toEqual([8, 1, 1]);
});

test('what is missing is named, all at once', async () => {
  await expect(bench(shaderWith('y[id.x] = 1;', { block: 'WG_SIZE' }))).rejects.toThrow(
    /template, give defines: \{ WG_SIZE/,
  );
  const head = 'override A: f32; override B: f32;';
  await expect(bench(shaderWith('y[id.x] = A + B;', { head }))).rejects.toThrow(
    /A, B have no default/,
  );
});

test('a feature that the device lacks is named in one line', async () => {
  await expect(bench(`enable f16; ${shaderWith('y[id.x] = 1;')}`)).rejects.toThrow(
    /^[^\n]*shader-f16[^\n]*$/,
  );
});

describe('textures', () => {
  const filter = (value, format = 'rgba8unorm') => `
    @group(0) @binding(0) var source: texture_2d<f32>;
    @group(0) @binding(1) var smoothly: sampler;
    @group(0) @binding(2) var picture: texture_storage_2d<${format}, write>;
    fn fetch(image: texture_2d<f32>, at: vec2u) -> vec4f { return textureLoad(image, at, 0); }
    @compute @workgroup_size(8, 8) fn main(@builtin(global_invocation_id) id: vec3u) {
      let size = textureDimensions(picture);
      let uv = (vec2f(id.xy) + 0.5) / vec2f(size);
      if (all(id.xy < size)) { textureStore(picture, id.xy, ${value}); }
    }`;
  const loaded = 'fetch(source, id.xy)';

  test('take given pixels, and give what was written', async () => {
    const data = Uint8Array.from({ length: 5 * 3 * 4 }, (_, at) => 4 * at);
    const { outputs, results } = await outputsOf(filter(`1 - ${loaded}`), {
      size: [5, 3],
      textures: { source: { data, shape: [3, 5, 4] } },
    });
    expect(outputs.picture).toMatchObject({
      data: data.map((value) => 255 - value),
      shape: [3, 5, 4],
    });
    expect(results[0].bytes).toBe(120);
  });

  test('are compared to within one level', async () => {
    const outputOf = async (value) =>
      (await compare(filter(loaded), filter(value))).comparisons[0].output;
    expect(await outputOf('textureSampleLevel(source, smoothly, uv, 0)')).toMatchObject({
      matches: true,
      conclusive: true,
    });
    expect((await outputOf(`${loaded} + 1 / 255.0`)).matches).toBe(true);
    expect((await outputOf(`${loaded} + 2 / 255.0`)).matches).toBe(false);
  });

  test('count the texels that are touched, in their own format', async () => {
    const { results } = await bench(filter('fetch(source, id.xy / 2)', 'rgba32float'));
    expect(results[0].bytes).toBe(256 * 4 + 1024 * 16);
  });

  test.for([
    ['1d', 'id.x', [64, 1, 1]],
    ['2d_array', 'id.xy, id.z', [8, 4, 2]],
    ['3d', 'id', [4, 4, 4]],
  ])('of the kind %s are surveyed', async ([kind, at, size]) => {
    const wgsl = `@group(0) @binding(0) var t: texture_storage_${kind}<r32float, read_write>;
      @compute @workgroup_size(4) fn main(@builtin(global_invocation_id) id: vec3u) {
        textureStore(t, ${at}, textureLoad(t, ${at}) + 1);
      }`;
    const { results, warnings } = await bench(wgsl, { size, counters: true });
    expect(warnings).toEqual([]);
    expect(results[0]).toMatchObject({ bytes: 512, counters: { races: [], outOfRange: 0 } });
  });

  test('one that is too small is named', async () => {
    const { warnings } = await bench(filter(loaded), { textures: { source: [8, 8] } });
    expect(warnings[0]).toMatch(
      /960 of 1,024 invocations went out of range in source.*textures: \{ source/,
    );
  });
});
