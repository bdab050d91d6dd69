// WebGPU does not say what a pipeline or a bind group was made from, and the counters must know.
// Whatever `GpuBackend.dispatch` is given must be in these two maps.
import type { BoundHandle, KernelSource } from '../backend.js';

export interface GroupContents {
  readonly entries: { readonly binding: number; readonly resource: GPUBufferBinding }[];
  /** The bindings that take a dynamic offset, in ascending order. */
  readonly dynamic?: readonly number[];
  /** Its textures and samplers, which only a user's shader has. */
  readonly handles?: readonly BoundHandle[];
}

export const pipelineSources = new WeakMap<GPUComputePipeline, KernelSource>();
export const groupContents = new WeakMap<GPUBindGroup, GroupContents>();

/** `module` is the compiled `source.code`. */
export async function createComputePipeline(
  device: GPUDevice,
  layout: GPUPipelineLayout,
  module: GPUShaderModule,
  source: KernelSource,
): Promise<GPUComputePipeline> {
  const { entryPoint, constants = {} } = source;
  const compute = { module, entryPoint, constants };
  const pipeline = await device.createComputePipelineAsync({ layout, compute });
  pipelineSources.set(pipeline, source);
  return pipeline;
}

export function createBindGroup(
  device: GPUDevice,
  layout: GPUBindGroupLayout,
  contents: GroupContents & { readonly handles?: never },
): GPUBindGroup {
  const group = device.createBindGroup({ layout, entries: contents.entries });
  groupContents.set(group, contents);
  return group;
}
