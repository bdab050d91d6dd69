// Compiles steps, off the calling thread, and caches the pipelines.
import type { Metrics } from '../backend.js';
import { isPromise, type MaybePromise } from '../coroutine.js';
import { LaneworkError, messageOf } from '../errors.js';
import { Lru } from '../lru.js';
import type { Step } from '../plan/plan.js';
import { dispatchesOf, type Dispatch } from '../schedule/gpu/dispatches.js';
import { gpuGeometry } from '../schedule/gpu/geometry.js';
import { windowBytes, type GpuGeometry, type GpuSetup } from '../schedule/gpu/setup.js';
import { ceilDiv, range, roundUp } from '../tensor/shape.js';
import { tooLargeForGpu } from './buffer-pool.js';
import { createComputePipeline } from './descriptors.js';
import { COMPUTE_STAGE } from './device.js';
import { shaderFor, slotBytes, usesStatus, wordsStart } from './wgsl/shader.js';

/** A range of one of the run's buffers. */
interface Window {
  readonly buffer: number;
  readonly offset: number;
  readonly size: number;
  readonly written: boolean;
}

interface Compiled {
  readonly id: number;
  readonly layout: GPUBindGroupLayout;
  readonly pipelines: Readonly<Record<string, GPUComputePipeline>>;
}

export interface Launch extends Compiled {
  readonly geometry: GpuGeometry;
  readonly dispatches: readonly Dispatch[];
  readonly windows: readonly Window[];
  readonly parameterBytes: number;
}

export class Pipelines {
  private readonly compiled = new Lru<string, { value: MaybePromise<Compiled> }>(512);
  private readonly windowBytes: number;

  constructor(
    private readonly device: GPUDevice,
    private readonly setup: GpuSetup,
    private readonly loadPerSubmit: number,
    private readonly metrics: Metrics,
  ) {
    this.windowBytes = windowBytes(device.limits);
  }

  ready(step: Step): Launch | undefined {
    return step.launch as Launch | undefined;
  }

  source(step: Step): string {
    return shaderFor(step, gpuGeometry(step, this.setup), this.windowBytes);
  }

  dispatches(step: Step): { geometry: GpuGeometry; dispatches: Dispatch[] } {
    const geometry = gpuGeometry(step, this.setup);
    const dispatches = dispatchesOf(step, geometry, this.loadPerSubmit, this.device.limits);
    return { geometry, dispatches };
  }

  /** It waits only if the step's kernel is new. */
  prepare(step: Step): MaybePromise {
    const { geometry, dispatches } = this.dispatches(step);
    const windows = step.bindings.flatMap(({ slot, written }) =>
      range(ceilDiv(slotBytes(slot), this.windowBytes)).map((i) => {
        const offset = i * this.windowBytes;
        return {
          buffer: slot.buffer,
          offset,
          size: Math.min(this.windowBytes, slotBytes(slot) - offset),
          written,
        };
      }),
    );
    const most = this.device.limits.maxStorageBuffersPerShaderStage;
    if (windows.length + Number(usesStatus(step)) > most) {
      const message = `${step.name} needs more than the device's ${most} storage bindings for arrays this large.`;
      throw tooLargeForGpu(message);
    }
    if ('workspace' in step && slotBytes(step.bindings[step.workspace].slot) > this.windowBytes) {
      throw tooLargeForGpu(`${step.name} needs a workspace larger than one storage binding.`);
    }
    const parameterBytes = 4 * (wordsStart(geometry) + roundUp(step.words.length || 1, 4));
    const key = `${step.key}|${Object.entries(geometry.constants)}|${step.bindings.map(({ slot }) => ceilDiv(slotBytes(slot), this.windowBytes))}`;
    const entry = this.compiled.obtain(key, () => ({
      value: this.compile(step, geometry, windows),
    }));
    const use = (compiled: Compiled): void => {
      entry.value = compiled;
      step.launch = { ...compiled, geometry, dispatches, windows, parameterBytes };
    };
    if (!isPromise(entry.value)) return use(entry.value);
    return entry.value.then(use, (cause) => {
      this.compiled.delete(key);
      const message = `The ${step.name} shader did not compile: ${messageOf(cause)}`;
      throw new LaneworkError('shader', message, { cause });
    });
  }

  private async compile(
    step: Step,
    geometry: GpuGeometry,
    windows: readonly Window[],
  ): Promise<Compiled> {
    const { device } = this;
    const id = ++this.metrics.compiles;
    const buffers: GPUBufferBindingLayout[] = [
      { type: 'uniform', hasDynamicOffset: true },
      ...windows.map(
        ({ written }) => ({ type: written ? 'storage' : 'read-only-storage' }) as const,
      ),
      ...(usesStatus(step) ? [{ type: 'storage' } as const] : []),
    ];
    const code = this.source(step);
    device.pushErrorScope('validation');
    const module = device.createShaderModule({ code, label: step.name });
    const layout = device.createBindGroupLayout({
      entries: buffers.map((buffer, binding) => ({ binding, buffer, visibility: COMPUTE_STAGE })),
    });
    const pipelineLayout = device.createPipelineLayout({ bindGroupLayouts: [layout] });
    const error = await device.popErrorScope().catch(() => null);
    if (error) throw new Error(error.message);
    const pipelines = Object.keys(geometry.groups).map(async (entryPoint) => [
      entryPoint,
      await createComputePipeline(device, pipelineLayout, module, {
        name: step.name,
        code,
        entryPoint,
      }),
    ]);
    return { id, layout, pipelines: Object.fromEntries(await Promise.all(pipelines)) };
  }
}
