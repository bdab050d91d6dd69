// `cx.kernel`: a user's compute shader, run on tensors in order with the rest of a context's work.
import { LaneworkError } from '../errors.js';
import { checkOptions } from '../expr/arguments.js';
import { explanation, type Explanation } from '../runtime/explain.js';
import type { Runtime } from '../runtime/runtime.js';
import type { Handle } from '../runtime/storage.js';
import { dispatchUserShader, type UserDispatch } from '../runtime/user-dispatch.js';
import { checkArguments, checkSizes, type Arguments } from '../user-shader/arguments.js';
import type { BoundTensor } from '../user-shader/bound-tensor.js';
import { compileModule } from '../user-shader/compile.js';
import type { Constants } from '../user-shader/constants.js';
import { chooseConstants, chooseGrid, type KernelLaunch } from '../user-shader/geometry.js';
import { blockOf, blockProblem, product, type Triple } from '../user-shader/launch.js';
import { Program } from '../user-shader/program.js';
import { checkSource, reflect, type Reflection } from '../user-shader/reflect.js';
import {
  bytesOfTexture,
  isTensorTexture,
  mayWrite,
  type TensorTexture,
} from '../user-shader/texture-arguments.js';
import { TextureCopies } from '../user-shader/texture-copies.js';
import { zeros } from './create.js';
import { createEquivalent, findDifference, type Equivalent } from './equivalent.js';
import { asStored } from '../expr/complex/parts.js';
import { isExpr, nodeOf, Tensor } from './expr.js';
import type { Kernel, KernelArguments, KernelCheck, KernelOptions } from './kernel-types.js';
import { assignAll, readAll } from './requests.js';
import { withStagedTexels } from './staged-texels.js';

const optionNames = ['wgsl', 'name', 'entryPoint', 'constants', 'block', 'equivalent'];
/** With no GPU the block matters only to an equivalent formula that names it. */
const invocationsWithoutGpu = 64;

interface Parts {
  wgsl: string;
  reflection: Reflection;
  constants: Constants;
  block: Triple;
  equivalent?: Equivalent;
}

/** Each variable counts once if it is read, and once if it is written. */
function bytesMoved({ tensors, textures }: Arguments): number {
  const sized = textures.map((texture) => ({ ...texture, bytes: bytesOfTexture(texture) }));
  return [...tensors, ...sized].reduce(
    (sum, { variable, bytes }) => sum + bytes * (+variable.reads + +variable.writes),
    0,
  );
}

class UserShader implements Kernel {
  constructor(
    private readonly runtime: Runtime,
    private readonly parts: Parts,
    /** Undefined if the context has no GPU. */
    private program: Program | undefined,
  ) {}

  run(bindings: KernelArguments, launch: KernelLaunch = {}): void {
    const { label } = this.parts.reflection;
    checkOptions(label, [launch], ['shape', 'grid']);
    const args = this.argumentsOf(bindings);
    const equivalent = this.fallback();
    if (!equivalent) return this.dispatch(bindings, args, launch);
    this.tensorTextures(args);
    const pairs = Object.entries(equivalent(bindings)).flatMap(([name, value]) => [
      bindings[name],
      value,
    ]);
    assignAll(
      this.runtime,
      pairs.map((item) => nodeOf(this.runtime, 'assign', item)),
    );
  }

  async check(
    bindings: KernelArguments,
    options: Parameters<Kernel['check']>[1] = {},
  ): Promise<KernelCheck> {
    const { reflection, equivalent } = this.parts;
    checkOptions(reflection.label, [options], ['shape', 'grid', 'rtol', 'atol']);
    if (!equivalent || this.fallback()) {
      const lack = equivalent ? "a GPU: use backend: 'gpu'" : 'the option equivalent';
      throw new LaneworkError('unavailable', `${reflection.label}: check needs ${lack}.`);
    }
    const args = this.argumentsOf(bindings);
    const textures = this.tensorTextures(args);
    const values = equivalent(bindings);
    const scratch: Tensor[] = [];
    try {
      const outputs = [...args.tensors, ...textures]
        .filter(({ variable }) => variable.writes)
        .map(({ variable: { name } }) => {
          const tensor = bindings[name] as Tensor;
          const pair = [tensor, values[name]].map((value) => {
            const copy = zeros(this.runtime, tensor.shape, tensor.dtype);
            scratch.push(copy);
            copy.assign(value);
            return copy;
          });
          return { name, dtype: tensor.handle.dtype, pair };
        });
      const copies = Object.fromEntries(outputs.map(({ name, pair }) => [name, pair[0]]));
      const onCopies = { ...bindings, ...copies };
      this.dispatch(onCopies, this.argumentsOf(onCopies), options);
      const differences: KernelCheck['differences'] = [];
      for (const { name, dtype, pair } of outputs) {
        const arrays = await readAll(
          this.runtime,
          pair.map(({ node }) => node),
        );
        differences.push(
          ...findDifference(
            name,
            dtype,
            arrays.map(({ data }) => data),
            options,
            textures.find(({ variable }) => variable.name === name)?.format,
          ),
        );
      }
      return { matches: differences.length === 0, differences };
    } finally {
      for (const tensor of scratch) tensor.dispose();
    }
  }

  explain(bindings: KernelArguments, launch: KernelLaunch = {}): Explanation {
    const { reflection, block, wgsl } = this.parts;
    const args = this.argumentsOf(bindings);
    const equivalent = this.fallback();
    if (equivalent) {
      this.tensorTextures(args);
      const kernels = Object.entries(equivalent(bindings)).flatMap(
        ([name, value]) => (bindings[name] as Tensor).explain(value).kernels,
      );
      return explanation('cpu', 'there is no GPU, so the equivalent expression runs', kernels);
    }
    const dispatch = {
      name: reflection.label,
      grid: this.gridFor(args, launch),
      block,
      source: wgsl,
    };
    return explanation('gpu', 'a shader runs on the GPU', [dispatch]);
  }

  private argumentsOf(bindings: KernelArguments): Arguments {
    const { runtime } = this;
    const { reflection } = this.parts;
    runtime.checkOpen(reflection.label);
    const asTensor = (value: unknown): BoundTensor | undefined => {
      if (!isExpr(value)) return undefined;
      // Throws if the tensor is disposed, or another context's.
      const node = nodeOf(runtime, reflection.label, value);
      return value instanceof Tensor
        ? { handle: value.handle, shape: asStored(node).shape }
        : undefined;
    };
    return checkArguments(
      reflection,
      bindings,
      asTensor,
      this.fallback() ? undefined : this.program?.device,
    );
  }

  /** Throws unless every texture is a tensor, as expressions need. */
  private tensorTextures({ textures }: Arguments): TensorTexture[] {
    return textures.map((texture) => {
      if (isTensorTexture(texture)) return texture;
      throw new LaneworkError(
        'unavailable',
        `${this.parts.reflection.label}: the equivalent works on tensors, and ${texture.variable.name} is a WebGPU texture. Give a tensor, such as cx.image makes.`,
      );
    });
  }

  /** The equivalent, if it must run in the shader's place. */
  private fallback(): Equivalent | undefined {
    return this.program && this.runtime.hardware.gpu ? undefined : this.parts.equivalent;
  }

  private gridFor(args: Arguments, launch: KernelLaunch): Triple {
    const { reflection, block } = this.parts;
    return chooseGrid(reflection, block, this.program!.device.limits, args, launch);
  }

  private dispatch(bindings: KernelArguments, args: Arguments, launch: KernelLaunch): void {
    const { runtime } = this;
    const grid = this.gridFor(args, launch);
    if (product(grid) === 0) return;
    checkSizes(this.parts.reflection.label, args, this.program!.device.limits);
    withStagedTexels(
      runtime,
      args.textures.filter(isTensorTexture),
      ({ variable }) => bindings[variable.name] as Tensor,
      (rows) => runtime.issue(dispatchUserShader(runtime.executor, this.jobFor(args, rows, grid))),
    );
  }

  /** `rows` hold the texels of each tensor that is bound as a texture. */
  private jobFor(args: Arguments, rows: readonly Handle[], grid: Triple): UserDispatch {
    const { reflection, block } = this.parts;
    const textures = args.textures.filter(isTensorTexture);
    const copies = new TextureCopies(textures);
    const rowsIn = (buffers: readonly GPUBuffer[]) => buffers.slice(args.tensors.length);
    return {
      name: reflection.label,
      grid,
      block,
      bytes: bytesMoved(args),
      // By the declaration, so that no misreading of the body can leave a stale copy on the host.
      tensors: [
        ...args.tensors.map(({ handle, variable }) => ({
          handle,
          written: variable.space === 'storage',
        })),
        ...textures.map(({ variable }, at) => ({ handle: rows[at], written: mayWrite(variable) })),
      ],
      prepare: (device) =>
        device === this.program!.device && this.program!.hasPipelineFor(args)
          ? undefined
          : this.compileFor(device, args),
      encode: (pass, buffers) => this.program!.encode(pass, args, buffers, copies.made, grid),
      copies:
        textures.length === 0
          ? undefined
          : {
              before: (device, encoder, buffers) => copies.copyIn(device, encoder, rowsIn(buffers)),
              after: (encoder, buffers) => copies.copyBack(encoder, rowsIn(buffers)),
              release: () => copies.destroy(),
            },
    };
  }

  private async compileFor(device: GPUDevice, args: Arguments): Promise<void> {
    const { wgsl, reflection, constants } = this.parts;
    const { metrics } = this.runtime.hardware;
    if (device !== this.program!.device) {
      this.program = await Program.compile(device, wgsl, reflection, constants);
      metrics.compiles++;
    }
    if (this.program!.hasPipelineFor(args)) return;
    await this.program!.addPipelineFor(args);
    metrics.compiles++;
  }
}

export async function createUserShader(runtime: Runtime, options: KernelOptions): Promise<Kernel> {
  checkOptions('kernel', [options], optionNames);
  const { wgsl, name, entryPoint } = options ?? {};
  checkSource(name ?? 'kernel', wgsl);
  const { hardware } = runtime;
  await hardware.reopening;
  const { gpu } = hardware;
  if (!gpu && !options.equivalent) {
    const problem = 'there is no GPU to run the shader, and no equivalent to run in its place.';
    throw hardware.unavailable(`${name ?? 'kernel'}: ${problem}`);
  }

  // The compiler goes first, since its errors are the more exact.
  const compiled = gpu && (await compileModule(gpu.device, name ?? 'kernel', wgsl));
  const found = reflect(name ?? 'kernel', wgsl, entryPoint);
  const reflection = { ...found, label: name ?? found.entryPoint };
  const constants = chooseConstants(
    reflection,
    options,
    gpu?.policy.map.block ?? invocationsWithoutGpu,
  );
  const block = blockOf(reflection, constants);
  const equivalent =
    options.equivalent && createEquivalent(runtime, reflection, constants, options.equivalent);
  const parts = { wgsl, reflection, constants, block, equivalent };
  if (!gpu) return new UserShader(runtime, parts, undefined);

  const problem = blockProblem(block, gpu.device.limits);
  if (problem) throw new LaneworkError('limit', `${reflection.label}: ${problem}.`);
  const program = await Program.compile(gpu.device, wgsl, reflection, constants, compiled?.module);
  hardware.metrics.compiles++;
  return new UserShader(runtime, parts, program);
}
