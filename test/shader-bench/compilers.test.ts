// The benchmark rewrites users' shaders, so every compiler must take what it makes. This file also
// runs on the other runtimes, and on the browser's build.
import { benchShader } from 'lanework/bench';
import { expect, onTestFinished, test } from 'vitest';
import { plainDevice } from '../support/contexts.js';

async function bench(wgsl, options) {
  const device = await plainDevice();
  onTestFinished(() => device.destroy());
  return benchShader(wgsl, { device, samples: 6, counters: true, ...options });
}

test('a reduction with a struct of builtins is guessed for, surveyed and counted', async () => {
  const wgsl = `
    struct Shape { rows: u32, cols: u32 }
    struct Place { @builtin(local_invocation_index) lane: u32, @builtin(workgroup_id) group: vec3u }
    @group(0) @binding(0) var<uniform> shape: Shape;
    @group(0) @binding(1) var<storage> x: array<f32>;
    @group(0) @binding(2) var<storage, read_write> sums: array<f32>;
    var<workgroup> tile: array<f32, 8>;
    @compute @workgroup_size(8) fn main(at: Place) {
      var sum = 0.0;
      for (var j = at.lane; j < shape.cols; j += 8u) { sum += x[at.group.x * shape.cols + j]; }
      tile[at.lane] = sum;
      for (var step = 4u; step > 0u; step /= 2u) {
        workgroupBarrier();
        if (at.lane < step) { tile[at.lane] += tile[at.lane + step]; }
      }
      if (at.lane == 0u) { sums[at.group.x] = tile[0]; }
    }`;
  const { warnings, results } = await bench(wgsl, { size: 1024 });
  expect(warnings).toEqual([]);
  expect(results[0]).toMatchObject({
    grid: [32, 1, 1],
    bytes: 4096 + 128,
    counters: { barriers: 3, races: [], outOfRange: 0 },
  });
});

test('texels are surveyed and counted, and a race on them is found', async () => {
  const wgsl = `
    @group(0) @binding(0) var source: texture_2d<f32>;
    @group(0) @binding(1) var smoothly: sampler;
    @group(0) @binding(2) var picture: texture_storage_2d<rgba8unorm, write>;
    @compute @workgroup_size(8, 8) fn main(@builtin(global_invocation_id) id: vec3u) {
      let sampled = textureSampleLevel(source, smoothly, (vec2f(id.xy) + 0.5) / 16.0, 0.0);
      textureStore(picture, vec2u(id.x / 2u, id.y), sampled + textureLoad(source, id.xy, 0));
    }`;
  const { results } = await bench(wgsl, { size: [16, 16] });
  expect(results[0]).toMatchObject({
    bytes: 1024 + 512,
    counters: { races: [{ variable: 'picture', lines: [7, 7] }] },
  });
});

test('workgroups that look back at earlier ones are run in order', async () => {
  const wgsl = `
    @group(0) @binding(0) var<storage, read_write> done: array<atomic<u32>>;
    @group(0) @binding(1) var<storage, read_write> next: atomic<u32>;
    @compute @workgroup_size(1) fn main() {
      let tile = atomicAdd(&next, 1u) % arrayLength(&done);
      var before = 0u;
      for (var spin = 0; tile > 0u && before == 0u && spin < 64; spin++) {
        before = atomicLoad(&done[tile - 1u]);
      }
      atomicStore(&done[tile], 1u);
    }`;
  const { results } = await bench(wgsl, { size: 100 });
  expect(results[0].bytes).toBe(4 + 396 + 400);
  expect(results[0].counters.varies).toContain('sectors');
});
