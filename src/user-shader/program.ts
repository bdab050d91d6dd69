// A user's shader on a device: its pipeline, and the commands of one dispatch.
import type { DispatchPass } from '../backend.js';
import { Usage } from '../gpu/device.js';
import type { Arguments } from './arguments.js';
import { compileModule, createBindGroups, createPipeline, type Pipeline } from './compile.js';
import type { Constants } from './constants.js';
import type { Triple } from './launch.js';
import type { Reflection, Variable } from './reflect.js';

export class Program {
  private readonly uniformBuffers = new Map<Variable, GPUBuffer>();

  private constructor(
    readonly device: GPUDevice,
    private readonly reflection: Reflection,
    private readonly built: Pipeline,
  ) {}

  static async compile(
    device: GPUDevice,
    wgsl: string,
    reflection: Reflection,
    constants: Constants,
    module?: GPUShaderModule,
  ): Promise<Program> {
    module ??= (await compileModule(device, reflection.label, wgsl)).module;
    return new Program(
      device,
      reflection,
      await createPipeline(device, { module, wgsl }, reflection, constants),
    );
  }

  /** `buffers` are those of the tensors, in order. */
  encode(
    pass: DispatchPass,
    { tensors, uniforms }: Arguments,
    buffers: readonly GPUBuffer[],
    grid: Triple,
  ): void {
    const { device, reflection, built, uniformBuffers } = this;
    const resources = new Map<Variable, GPUBufferBinding>(
      tensors.map(({ variable, bytes }, at) => [variable, { buffer: buffers[at], size: bytes }]),
    );
    // One buffer serves every run, since each is a submit of its own.
    for (const { variable, contents } of uniforms) {
      const buffer =
        uniformBuffers.get(variable) ??
        device.createBuffer({ size: contents.length, usage: Usage.uniform | Usage.copyDst });
      uniformBuffers.set(variable, buffer);
      device.queue.writeBuffer(buffer, 0, contents);
      resources.set(variable, { buffer });
    }
    const ordered = reflection.variables.map((variable) => resources.get(variable)!);
    pass.setPipeline(built.pipeline);
    createBindGroups(device, reflection, built, ordered).forEach((group, index) =>
      pass.setBindGroup(index, group),
    );
    pass.dispatchWorkgroups(...grid);
  }
}
