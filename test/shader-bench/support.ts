import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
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
