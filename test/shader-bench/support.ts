import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { benchShader, compareShaders } from 'lanework/bench';
import { afterAll, beforeAll } from 'vitest';
import { create } from 'webgpu';

export const shaderPath = (name) => fileURLToPath(new URL(`shaders/${name}.wgsl`, import.meta.url));
export const shaderText = (name) => readFileSync(shaderPath(name), 'utf8');

/** The fewest samples, since no test looks at how long anything took. */
export const quick = { samples: 6 };

// Dawn frees its devices when this is collected.
const gpu = create([]);

/** A device with the default limits, and timestamp queries where the adapter has them. */
export async function openDevice({ timestamps = true } = {}) {
  const adapter = await gpu.requestAdapter();
  const wanted = timestamps && adapter.features.has('timestamp-query');
  return adapter.requestDevice({ requiredFeatures: wanted ? ['timestamp-query'] : [] });
}

export function useDevice() {
  let device;
  beforeAll(async () => void (device = await openDevice()));
  afterAll(() => device.destroy());
  return () => device;
}

/** A shader that sets `output[i]` to `expression` of `input[i]`. */
export const mapShader = (expression, { type = 'f32', head = '', block = '64' } = {}) => `${head}
@group(0) @binding(0) var<storage> input: array<${type}>;
@group(0) @binding(1) var<storage, read_write> output: array<${type}>;
@compute @workgroup_size(${block})
fn main(@builtin(global_invocation_id) id: vec3u) {
  let i = id.x;
  if (i < arrayLength(&input)) { output[i] = ${expression}; }
}`;

/** `benchShader` and `compareShaders` on one device for the file, with small defaults. */
export function useBench(defaults = {}) {
  const device = useDevice();
  const withDefaults = (options) => ({
    device: device(),
    size: 1024,
    ...quick,
    ...defaults,
    ...options,
  });
  return {
    device,
    bench: (shader, options) => benchShader(shader, withDefaults(options)),
    compare: (first, second, options) => compareShaders(first, second, withDefaults(options)),
  };
}

/** A shader with the input `x`, the output `y`, and `uniforms` as the members of `p`. */
export function shaderWith(
  body,
  { uniforms = '', block = '64', type = 'f32', y = `array<${type}>`, head = '' } = {},
) {
  const declared = uniforms && `struct P { ${uniforms} } @group(0) @binding(2) var<uniform> p: P;`;
  return `${head} ${declared}
@group(0) @binding(0) var<storage> x: array<${type}>;
@group(0) @binding(1) var<storage, read_write> y: ${y};
@compute @workgroup_size(${block})
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32, @builtin(num_workgroups) grid: vec3u) {
${body}
}`;
}
