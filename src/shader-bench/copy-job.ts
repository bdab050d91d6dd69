// The bandwidth baseline: a kernel that only copies memory.
import { Usage } from '../gpu/device.js';
import { foldGrid } from '../schedule/policy.js';
import type { Triple } from '../user-shader/launch.js';
import { seededRandom } from './random.js';
import type { Buffers } from './buffers.js';
import type { Job } from './stopwatch.js';

export const copyShader = /* wgsl */ `
  override BLOCK: u32;
  @group(0) @binding(0) var<storage> source: array<vec4u>;
  @group(0) @binding(1) var<storage, read_write> copy: array<vec4u>;

  @compute @workgroup_size(BLOCK)
  fn main(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) grid: vec3u) {
    let i = id.x + id.y * grid.x * BLOCK;
    if (i < arrayLength(&copy)) { copy[i] = source[i]; }
  }`;

/** A copy that reads and writes about `traffic` bytes in all, so that it meets the same caches. */
export async function createCopyJob(
  device: GPUDevice,
  buffers: Buffers,
  traffic: number,
): Promise<{ job: Job; bytes: number }> {
  const { limits } = device;
  const largest = Math.min(limits.maxStorageBufferBindingSize, limits.maxBufferSize, 2 ** 30);
  const vectors = Math.max(1, Math.floor(Math.min(traffic / 2, largest) / 16));
  const block = Math.min(256, limits.maxComputeInvocationsPerWorkgroup);
  // Some GPUs compress memory, and would copy zeros faster than data.
  const contents = new Uint8Array(new Float32Array(vectors * 4).map(seededRandom(0, '')).buffer);
  const pair = [
    await buffers.upload('the copy kernel', contents, Usage.storage),
    await buffers.create('the copy kernel', contents.length, Usage.storage),
  ];
  const pipeline = await device.createComputePipelineAsync({
    layout: 'auto',
    compute: {
      module: device.createShaderModule({ code: copyShader }),
      constants: { BLOCK: block },
    },
  });
  const bindGroup = device.createBindGroup({
    layout: pipeline.getBindGroupLayout(0),
    entries: pair.map((buffer, binding) => ({ binding, resource: { buffer } })),
  });
  const grid: Triple = [...foldGrid(Math.ceil(vectors / block), limits), 1];
  return {
    job: { steps: [{ pipeline, bindGroups: [bindGroup], grid }] },
    bytes: 2 * contents.length,
  };
}
