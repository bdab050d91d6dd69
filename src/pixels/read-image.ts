// The job that copies an image or a texture into new storage.
import { wait, type Coroutine } from '../coroutine.js';
import type { GpuBackend } from '../gpu/backend.js';
import { evaluate } from '../runtime/evaluate.js';
import type { Executor } from '../runtime/executor.js';
import type { Result } from '../runtime/plan-run.js';
import { Request, storedAs } from '../runtime/request.js';
import type { Runtime } from '../runtime/runtime.js';
import { Handle } from '../runtime/storage.js';
import { sizeOf } from '../tensor/shape.js';
import { timesDrawn } from './canvas.js';
import { paddedWidth } from '../gpu/texel-formats.js';
import { decodeElement, kindOf, pixelsOf, sizeOfSource, textureOf, type Size } from './sources.js';
import { decodeTexels } from './texels.js';
import { checkTexture, copyFromTexture, isTexture } from './textures.js';

function* readTexture(
  executor: Executor,
  gpu: GpuBackend,
  texture: GPUTexture,
): Coroutine<Result[]> {
  const { registry } = executor;
  const format = checkTexture('image', texture, 'COPY_SRC');
  const shape = [texture.height, paddedWidth(format, texture.width), format.channels];
  const memory = executor.memoryOf(gpu);
  const rows = registry.create(format.dtype, sizeOf(shape));
  let buffer: GPUBuffer | undefined;
  try {
    [buffer] = yield* wait(memory.acquire([rows.bytes]));
    // As a shared buffer it keeps the work on the GPU, where a small image would else be read back.
    rows.device = { owner: gpu, buffer, batch: gpu.commands.batch, shared: 'imported' };
    const refusal = yield* wait(copyFromTexture(gpu, texture, buffer));
    if (gpu.loss ?? refusal) throw gpu.loss ?? refusal;
    const node = decodeTexels(storedAs(new Handle(rows), shape), format, texture.width);
    return yield* evaluate(executor, new Request([{ node }]), {});
  } finally {
    registry.free(rows);
    if (buffer) memory.release(buffer);
  }
}

/** Undefined if the GPU cannot take the image, or was lost meanwhile. */
function* readOnDevice(
  executor: Executor,
  source: TexImageSource,
  size: Size,
): Coroutine<Result[] | undefined> {
  const { gpu } = executor.hardware;
  if (!gpu) return undefined;
  const { device } = gpu;
  if (Math.max(size.width, size.height) > device.limits.maxTextureDimension2D) return undefined;
  const texture = yield* wait(textureOf(device, source, size));
  try {
    return texture && (yield* readTexture(executor, gpu, texture));
  } catch (error) {
    if (gpu.loss) return undefined;
    throw error;
  } finally {
    texture?.destroy();
  }
}

function* readSource(runtime: Runtime, source: TexImageSource): Coroutine<Result[]> {
  const { executor, registry } = runtime;
  const size = sizeOfSource(source);
  const shape = [size.height, size.width, 4];
  if (sizeOf(shape) === 0) return [{ storage: registry.create('uint8', 0), shape }];
  const onDevice = yield* readOnDevice(executor, source, size);
  return onDevice ?? [{ storage: registry.createFrom('uint8', pixelsOf(source, size)), shape }];
}

/** A canvas as it was at the call, for a job that could not start at once. */
export interface Snapshot {
  /** Undefined if the canvas cannot be read. Reading it again then says why. */
  readonly bitmap: Promise<ImageBitmap | void>;
  readonly timesDrawn?: number;
}

export function* readImage(
  runtime: Runtime,
  source: TexImageSource | GPUTexture,
  snapshot?: Snapshot,
): Coroutine<Result[]> {
  const { executor, hardware } = runtime;
  while (hardware.reopening) yield hardware.reopening;
  if (isTexture(source)) {
    if (hardware.gpu) return yield* readTexture(executor, hardware.gpu, source);
    throw hardware.unavailable('image: this context has no GPU, so it takes no texture.');
  }
  const isElement = kindOf(source) === 'HTMLImageElement';
  const bitmap = yield* wait(
    isElement ? decodeElement(source as HTMLImageElement) : snapshot?.bitmap,
  );
  try {
    // A draw that was issued before this call has landed since, and must be seen.
    const isStale = snapshot && snapshot.timesDrawn !== timesDrawn(source);
    return yield* readSource(runtime, bitmap && !isStale ? bitmap : source);
  } finally {
    if (bitmap) bitmap.close();
  }
}
