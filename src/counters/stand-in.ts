// A rewritten shader that runs in a dispatch's place. It writes only to copies of the dispatch's
// buffers and textures, so it can run any number of times, and the real one finds them as they were.
import type { BoundBuffer, BoundDispatch, BoundHandle, KernelSource } from '../backend.js';
import { LaneworkError } from '../errors.js';
import { COMPUTE_STAGE, MAP_READ, Usage } from '../gpu/device.js';
import { polled } from '../gpu/waits.js';
import { range } from '../tensor/shape.js';
import { briefly, compileModule, submitChecked, withErrors } from '../user-shader/compile.js';
import { isAt, type Slot } from './recorder.js';

export interface TypedSlot extends Slot {
  readonly type: GPUBufferBindingType;
}

export interface StandInPipeline {
  readonly pipeline: GPUComputePipeline;
  readonly layouts: readonly GPUBindGroupLayout[];
  readonly slots: readonly TypedSlot[];
}

// Fixed by the specification, and Node has no globals for them.
const [TEXTURE_COPY_SRC, TEXTURE_COPY_DST] = [1, 2];

/** In group 0, so that a shader may use every group that the device has. */
export function freeSlot({ bindings, handles = [] }: BoundDispatch): Slot {
  const slot = { group: 0, binding: 0 };
  while ([...bindings, ...handles].some(isAt(slot))) slot.binding++;
  return slot;
}

export async function compileStandIn(
  device: GPUDevice,
  { name, code, entryPoint, constants = {} }: KernelSource,
  slots: readonly TypedSlot[],
  handles: readonly BoundHandle[] = [],
): Promise<StandInPipeline> {
  const places = [
    ...slots.map(({ group, binding, type }) => ({ group, binding, layout: { buffer: { type } } })),
    ...handles,
  ];
  const [{ layouts, layout }, failure] = await withErrors(device, () => {
    const layouts = range(1 + Math.max(...places.map(({ group }) => group))).map((index) =>
      device.createBindGroupLayout({
        entries: places
          .filter(({ group }) => group === index)
          .map(({ binding, layout }) => ({ binding, visibility: COMPUTE_STAGE, ...layout })),
      }),
    );
    return { layouts, layout: device.createPipelineLayout({ bindGroupLayouts: layouts }) };
  });
  if (failure) throw new LaneworkError('limit', briefly(failure.message));
  const { module } = await compileModule(device, `${name} (instrumented)`, code);
  const compute = { module, entryPoint, constants };
  return { pipeline: await device.createComputePipelineAsync({ layout, compute }), layouts, slots };
}

export class StandIn {
  private readonly buffers = new Map<BoundBuffer, GPUBuffer>();
  private readonly textures = new Map<BoundHandle, GPUTexture>();

  /** `own` is a slot that the dispatch does not fill, or whose buffer the caller copies itself. */
  constructor(
    private readonly device: GPUDevice,
    private readonly dispatch: BoundDispatch,
    private readonly compiled: StandInPipeline,
    private readonly own?: Slot,
  ) {}

  createStorage(size: number): GPUBuffer {
    return this.device.createBuffer({ size, usage: Usage.storage | Usage.copySrc | Usage.copyDst });
  }

  /** Gives the copies the contents of the originals. It must come before the first `encode`. */
  reset(encoder: GPUCommandEncoder): void {
    const { dispatch, compiled, own } = this;
    for (const slot of compiled.slots) {
      if (slot.type !== 'storage' || (own && isAt(own)(slot))) continue;
      const bound = dispatch.bindings.find(isAt(slot))!;
      const copy = this.buffers.get(bound) ?? this.createStorage(bound.size);
      this.buffers.set(bound, copy);
      encoder.copyBufferToBuffer(bound.buffer, bound.offset, copy, 0, bound.size);
    }
    for (const handle of dispatch.handles ?? []) {
      const storage = handle.layout.storageTexture;
      if (storage && storage.access !== 'read-only') this.copyTexture(encoder, handle);
    }
  }

  encode(encoder: GPUCommandEncoder, ownBuffer?: GPUBuffer): void {
    const { device, dispatch, own } = this;
    const { pipeline, layouts, slots } = this.compiled;
    const entries = layouts.map((): GPUBindGroupEntry[] => []);
    for (const slot of slots) {
      const bound = dispatch.bindings.find(isAt(slot))!;
      const whole = own && isAt(own)(slot) ? ownBuffer : this.buffers.get(bound);
      const { buffer, offset, size } = whole
        ? { buffer: whole, offset: 0, size: whole.size }
        : bound;
      entries[slot.group].push({ binding: slot.binding, resource: { buffer, offset, size } });
    }
    for (const handle of dispatch.handles ?? []) {
      const dimension = handle.layout.storageTexture?.viewDimension;
      const resource = this.textures.get(handle)?.createView({ dimension }) ?? handle.resource;
      entries[handle.group].push({ binding: handle.binding, resource });
    }
    const pass = encoder.beginComputePass();
    pass.setPipeline(pipeline);
    layouts.forEach((layout, index) =>
      pass.setBindGroup(index, device.createBindGroup({ layout, entries: entries[index] })),
    );
    dispatch.launch(pass);
    pass.end();
  }

  /** A refused submit would leave no record, which must not pass for a count. */
  async submit(record: (encoder: GPUCommandEncoder) => void): Promise<void> {
    const error = await submitChecked(this.device, record);
    if (!error) return;
    const code = /memory/i.test(error.message) ? 'limit' : 'shader';
    throw new LaneworkError(code, `WebGPU refused the work: ${briefly(error.message)}`);
  }

  /** The words are valid only during `use`. */
  async read<T>(
    { buffer, offset, size }: Required<GPUBufferBinding>,
    use: (words: Uint32Array) => T,
  ): Promise<T> {
    let staging: GPUBuffer | undefined;
    try {
      await this.submit((encoder) => {
        staging = this.device.createBuffer({ size, usage: Usage.mapRead | Usage.copyDst });
        encoder.copyBufferToBuffer(buffer, offset, staging, 0, size);
      });
      await polled(this.device, staging!.mapAsync(MAP_READ));
      return use(new Uint32Array(staging!.getMappedRange()));
    } finally {
      staging?.destroy();
    }
  }

  dispose(): void {
    for (const copy of [...this.buffers.values(), ...this.textures.values()]) copy.destroy();
  }

  private copyTexture(encoder: GPUCommandEncoder, handle: BoundHandle): void {
    const { texture, layout } = handle;
    const isRead = layout.storageTexture!.access === 'read-write';
    if (!texture || (isRead && !(texture.usage & TEXTURE_COPY_SRC))) {
      throw new LaneworkError(
        'unavailable',
        'it writes a texture that cannot be copied. Bind a GPUTexture with COPY_SRC usage, not a view.',
      );
    }
    const { width, height, depthOrArrayLayers, dimension, format } = texture;
    const [size, usage] = [[width, height, depthOrArrayLayers], texture.usage | TEXTURE_COPY_DST];
    const copy =
      this.textures.get(handle) ?? this.device.createTexture({ size, dimension, format, usage });
    this.textures.set(handle, copy);
    if (isRead) encoder.copyTextureToTexture({ texture }, { texture: copy }, size);
  }
}
