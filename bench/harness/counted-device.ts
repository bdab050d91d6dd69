// Puts another library's WebGPU device under lanework's counters. Its shaders run unchanged. Each
// dispatch's buffers are copied just before it, and it is counted afterwards on those copies.
import type { BoundBuffer, BoundDispatch, KernelCounters } from '../../src/backend.js';
import { countDispatch } from '../../src/counters/count.js';
import { CapturedPass } from '../../src/gpu/captured-pass.js';
import { groupContents, pipelineSources } from '../../src/gpu/descriptors.js';
import { Usage } from '../../src/gpu/device.js';

/** Replaces a method of one object. `wrapper` is given the original. */
export function wrapMethod<T extends object, Name extends keyof T>(
  target: T,
  name: Name,
  wrapper: (original: T[Name]) => unknown,
): void {
  const original = (target[name] as () => unknown).bind(target) as T[Name];
  Object.defineProperty(target, name, { value: wrapper(original), configurable: true });
}

const MAP_WRITE = 2;

export class CountedDevice {
  /** Set while work is being recorded. */
  private dispatches?: BoundDispatch[];

  /** Wrap the device before it makes anything. */
  constructor(private readonly device: GPUDevice) {
    this.noteDescriptors();
    wrapMethod(device, 'createBuffer', (create) => (descriptor: GPUBufferDescriptor) => {
      const { usage } = descriptor;
      const isMappable = usage & (Usage.mapRead | MAP_WRITE);
      const buffer = create({ ...descriptor, usage: usage | (isMappable ? 0 : Usage.copySrc) });
      // TensorFlow.js finds a buffer's pool by its usage, so that must read as it was asked for.
      return Object.defineProperty(buffer, 'usage', { value: usage });
    });
    wrapMethod(device, 'createCommandEncoder', (create) => () => {
      const encoder = create();
      const { dispatches } = this;
      if (dispatches) {
        wrapMethod(
          encoder,
          'beginComputePass',
          (begin) => () => this.splitPass(encoder, begin, dispatches),
        );
      }
      return encoder;
    });
  }

  /** `work` must submit all that it records. */
  async count(work: () => unknown): Promise<KernelCounters[]> {
    const dispatches: BoundDispatch[] = (this.dispatches = []);
    await work();
    this.dispatches = undefined;
    const counters: KernelCounters[] = [];
    for (const dispatch of dispatches) {
      counters.push(await countDispatch(this.device, dispatch));
      for (const { buffer } of dispatch.bindings) buffer.destroy();
    }
    return counters;
  }

  private noteDescriptors(): void {
    const { device } = this;
    const sources = new WeakMap<GPUShaderModule, string>();
    const dynamicBindings = new WeakMap<GPUBindGroupLayout, number[]>();
    const note = (
      pipeline: GPUComputePipeline,
      { label = 'a shader', compute: { module, ...stage } }: GPUComputePipelineDescriptor,
    ): GPUComputePipeline => {
      pipelineSources.set(pipeline, { ...stage, name: label, code: sources.get(module)! });
      return pipeline;
    };
    wrapMethod(device, 'createShaderModule', (create) => (given: GPUShaderModuleDescriptor) => {
      const module = create(given);
      sources.set(module, given.code);
      return module;
    });
    wrapMethod(
      device,
      'createComputePipeline',
      (create) => (given: GPUComputePipelineDescriptor) => note(create(given), given),
    );
    wrapMethod(
      device,
      'createComputePipelineAsync',
      (create) => async (given: GPUComputePipelineDescriptor) => note(await create(given), given),
    );
    wrapMethod(
      device,
      'createBindGroupLayout',
      (create) => (given: GPUBindGroupLayoutDescriptor) => {
        const layout = create(given);
        const dynamic = [...given.entries].filter(({ buffer }) => buffer?.hasDynamicOffset);
        dynamicBindings.set(
          layout,
          dynamic.map(({ binding }) => binding).sort((a, b) => a - b),
        );
        return layout;
      },
    );
    wrapMethod(device, 'createBindGroup', (create) => (given: GPUBindGroupDescriptor) => {
      const group = create(given);
      const entries = [...given.entries].map(({ binding, resource }) => ({
        binding,
        resource: 'buffer' in resource ? resource : { buffer: resource as GPUBuffer },
      }));
      groupContents.set(group, { entries, dynamic: dynamicBindings.get(given.layout) });
      return group;
    });
  }

  /** A pass that gives each dispatch a real pass of its own, so that copies can go between them. */
  private splitPass(
    encoder: GPUCommandEncoder,
    begin: () => GPUComputePassEncoder,
    dispatches: BoundDispatch[],
  ): object {
    const state: ((pass: CapturedPass) => void)[] = [];
    return {
      setPipeline: (pipeline: GPUComputePipeline) =>
        state.push((pass) => pass.setPipeline(pipeline)),
      setBindGroup: (index: number, group: GPUBindGroup, offsets?: number[]) =>
        state.push((pass) => pass.setBindGroup(index, group, offsets)),
      dispatchWorkgroups: (x: number, y?: number, z?: number) => {
        const captured = new CapturedPass();
        for (const set of state) set(captured);
        captured.dispatchWorkgroups(x, y, z);
        const dispatch = captured.describe();
        const bindings = dispatch.bindings.map((bound) => this.copyOf(encoder, bound));
        dispatches.push({ ...dispatch, bindings });
        const pass = begin();
        captured.replay(pass);
        pass.end();
      },
      end() {},
    };
  }

  private copyOf(encoder: GPUCommandEncoder, bound: BoundBuffer): BoundBuffer {
    const { buffer, offset, size } = bound;
    const copy = this.device.createBuffer({ size, usage: buffer.usage | Usage.copyDst });
    encoder.copyBufferToBuffer(buffer, offset, copy, 0, size);
    return { ...bound, buffer: copy, offset: 0 };
  }
}
