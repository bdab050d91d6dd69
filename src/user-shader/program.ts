// A user's shader on a device: its pipelines, and the commands of one dispatch.
import type { BoundHandle, DispatchPass } from '../backend.js';
import { Usage } from '../gpu/device.js';
import type { Arguments } from './arguments.js';
import { compileModule, createBindGroups, createPipeline, type Pipeline } from './compile.js';
import type { Constants } from './constants.js';
import { bindSampler, bindTexture, bindView, withFiltering } from './handles.js';
import type { Triple } from './launch.js';
import type { Reflection, Variable } from './reflect.js';
import { isTensorTexture, type TensorTexture } from './texture-arguments.js';

/** Which samplers may filter is part of a pipeline's layout, and depends on what is bound. */
const layoutKey = (samplers: readonly { filtering: boolean }[]): string =>
  samplers.map(({ filtering }) => Number(filtering)).join('');

export class Program {
  private readonly uniformBuffers = new Map<Variable, GPUBuffer>();
  private readonly pipelines = new Map<string, { laidOut: Reflection; built: Pipeline }>();

  private constructor(
    readonly device: GPUDevice,
    private readonly source: { module: GPUShaderModule; wgsl: string },
    private readonly reflection: Reflection,
    private readonly constants: Constants,
  ) {}

  static async compile(
    device: GPUDevice,
    wgsl: string,
    reflection: Reflection,
    constants: Constants,
    module?: GPUShaderModule,
  ): Promise<Program> {
    module ??= (await compileModule(device, reflection.label, wgsl)).module;
    const program = new Program(device, { module, wgsl }, reflection, constants);
    await program.build(reflection);
    return program;
  }

  hasPipelineFor({ samplers }: Arguments): boolean {
    return this.pipelines.has(layoutKey(samplers));
  }

  addPipelineFor({ samplers }: Arguments): Promise<void> {
    const handles = withFiltering(this.reflection, (sampler) =>
      samplers.some(({ variable, filtering }) => filtering && variable === sampler),
    );
    return this.build({ ...this.reflection, ...handles });
  }

  /** `buffers` are those of the tensors, in order. `copies` hold the tensors that are textures. */
  encode(
    pass: DispatchPass,
    args: Arguments,
    buffers: readonly GPUBuffer[],
    copies: ReadonlyMap<TensorTexture, GPUTexture>,
    grid: Triple,
  ): void {
    const { device, uniformBuffers } = this;
    const { laidOut, built } = this.pipelines.get(layoutKey(args.samplers))!;
    const resources = new Map<Variable, GPUBufferBinding>(
      args.tensors.map(({ variable, bytes }, at) => [
        variable,
        { buffer: buffers[at], size: bytes },
      ]),
    );
    // One buffer serves every run, since each is a submit of its own.
    for (const { variable, contents } of args.uniforms) {
      const buffer =
        uniformBuffers.get(variable) ??
        device.createBuffer({ size: contents.length, usage: Usage.uniform | Usage.copyDst });
      uniformBuffers.set(variable, buffer);
      device.queue.writeBuffer(buffer, 0, contents);
      resources.set(variable, { buffer });
    }
    const ordered = laidOut.variables.map((variable) => resources.get(variable)!);
    const handles = this.handlesOf(laidOut, args, copies);
    pass.setPipeline(built.pipeline);
    createBindGroups(device, laidOut, built, ordered, handles).forEach((group, index) =>
      pass.setBindGroup(index, group),
    );
    pass.dispatchWorkgroups(...grid);
  }

  private async build(laidOut: Reflection): Promise<void> {
    const built = await createPipeline(this.device, this.source, laidOut, this.constants);
    this.pipelines.set(layoutKey(laidOut.samplers), { laidOut, built });
  }

  private handlesOf(
    laidOut: Reflection,
    { textures, samplers }: Arguments,
    copies: ReadonlyMap<TensorTexture, GPUTexture>,
  ): BoundHandle[] {
    return [
      ...textures.map((argument, at) => {
        const variable = laidOut.textures[at];
        if (isTensorTexture(argument)) return bindTexture(variable, copies.get(argument)!);
        return argument.size
          ? bindTexture(variable, argument.texture)
          : bindView(variable, argument.view);
      }),
      ...samplers.map(({ own, descriptor }, at) =>
        bindSampler(laidOut.samplers[at], own ?? this.device.createSampler(descriptor)),
      ),
    ];
  }
}
