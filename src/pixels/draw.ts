// The job that draws a picture: on a canvas from either side, or into a texture.
import { wait, type Coroutine } from '../coroutine.js';
import { dtypeError } from '../expr/promotion.js';
import type { GpuBackend } from '../gpu/backend.js';
import { evaluate, readBack, type HostArray } from '../runtime/evaluate.js';
import type { Executor, RunOptions } from '../runtime/executor.js';
import { storedAs, type Request } from '../runtime/request.js';
import type { Runtime } from '../runtime/runtime.js';
import { Handle } from '../runtime/storage.js';
import { formatShape, shapeError, sizeOf } from '../tensor/shape.js';
import { checkCanvasSize, surfaceOf, type Canvas } from './canvas.js';
import { RGBA8 } from './formats.js';
import { Frame, frameOf } from './frames.js';
import { checkChannels, nodesOf, withNodes, type GivenPicture } from './picture.js';
import { checkTexture, copyToTexture, isTexture, type Copy } from './textures.js';

/**
 * Evaluates `texels`, and hands their buffer to `copy`. Gives false if the device was lost
 * meanwhile. It waits for the frame before, so that the GPU never falls far behind, but for this
 * one only if there can be a fault.
 */
function* copyFromDevice(
  executor: Executor,
  gpu: GpuBackend,
  texels: Request,
  options: RunOptions,
  copy: (buffer: GPUBuffer) => Copy,
): Coroutine<boolean> {
  const results = yield* evaluate(executor, texels, options);
  try {
    if (gpu.loss) return false;
    const [{ storage }] = results;
    yield* executor.hardware.throwGpuFault();
    yield* executor.memoryOf(gpu).fetch(storage);
    options.signal?.throwIfAborted();
    const refusal = yield* wait(copy(storage.device!.buffer));
    if (refusal) throw refusal;
    yield gpu.throttle();
  } catch (error) {
    if (!gpu.loss) throw error;
  } finally {
    executor.free(results);
  }
  return !gpu.loss;
}

/** If the device is lost meanwhile it tries again, since the inputs may still be on the host. */
function* readPixels(
  executor: Executor,
  pixels: Request,
  options: RunOptions,
): Coroutine<HostArray> {
  const { gpu } = executor.hardware;
  try {
    const [array] = yield* wait(yield* readBack(executor, pixels, options));
    yield* executor.hardware.throwGpuFault();
    return array;
  } catch (error) {
    if (!gpu?.loss) throw error;
    return yield* readPixels(executor, pixels, options);
  }
}

function* drawOnCanvas(
  executor: Executor,
  frame: Frame,
  canvas: Canvas,
  options: RunOptions,
): Coroutine {
  const { hardware } = executor;
  const { shape } = frame.picture.values;
  checkCanvasSize(shape);
  const surface = surfaceOf(canvas);
  if (sizeOf(shape) === 0) return surface.showNothing(shape);

  const pixels = frame.texels({ format: RGBA8 });
  for (;;) {
    while (hardware.reopening) yield hardware.reopening;
    const { gpu } = hardware;
    const storages = pixels.resolved!.graph.sources.map((s) => executor.registry.storageOf(s));
    const isOnGpu = gpu && executor.choose(pixels.resolved!, storages).side === 'gpu';
    if (!isOnGpu || !surface.accepts(gpu, shape)) break;
    const texels = frame.texels({ format: RGBA8, padded: true, premultiplied: true });
    const show = (buffer: GPUBuffer): Copy => surface.showBuffer(gpu, buffer, shape);
    if (yield* copyFromDevice(executor, gpu, texels, options, show)) return;
  }
  const { data } = yield* readPixels(executor, pixels, options);
  options.signal?.throwIfAborted();
  const refusal = yield* wait(surface.showPixels(data.buffer as ArrayBuffer, shape));
  if (refusal) throw refusal;
}

function* drawInTexture(
  executor: Executor,
  frame: Frame,
  texture: GPUTexture,
  options: RunOptions,
): Coroutine {
  const { hardware } = executor;
  const { values, colormap, range } = frame.picture;
  const format = checkTexture('draw', texture, 'COPY_DST');
  if (format.name.startsWith('depth'))
    throw dtypeError('draw', `the texture is ${format.name}, and must have a colour format.`);
  if (format.kind.endsWith('int') && (colormap || range))
    throw dtypeError('draw', `${format.name} holds the values, so it takes no colormap or range.`);
  const { height, width } = texture;
  if (values.shape[0] !== height || values.shape[1] !== width) {
    const [own, wanted] = [values.shape, [height, width]].map(formatShape);
    throw shapeError('draw', `the picture is ${own}, but the texture is ${wanted}, height first.`);
  }
  while (hardware.reopening) yield hardware.reopening;
  const { gpu } = hardware;
  if (!gpu) throw hardware.unavailable('draw: this context has no GPU, so it takes no texture.');
  const texels = frame.texels({ format, padded: true });
  const copy = (buffer: GPUBuffer): Copy => copyToTexture(gpu, buffer, texture);
  if (!(yield* copyFromDevice(executor, gpu, texels, options, copy))) throw gpu.loss;
}

function* drawFrame(
  executor: Executor,
  frame: Frame,
  target: Canvas | GPUTexture,
  options: RunOptions,
): Coroutine {
  const toTexture = isTexture(target);
  checkChannels(frame.picture, toTexture ? checkTexture('draw', target, 'COPY_DST').channels : 4);
  if (!nodesOf(frame.picture).some(({ dynamic }) => dynamic)) {
    if (toTexture) return yield* drawInTexture(executor, frame, target, options);
    return yield* drawOnCanvas(executor, frame, target, options);
  }
  // A length depends on data, or a loop is replayed. Once that has run, the shapes are known.
  const results = yield* evaluate(executor, frame.operands(), options);
  try {
    const stored = results.map(({ storage, shape }) => storedAs(new Handle(storage), shape));
    yield* drawFrame(
      executor,
      new Frame(withNodes(frame.picture, stored), frame.requests),
      target,
      options,
    );
  } finally {
    executor.free(results);
  }
}

export function* draw(
  { executor, evaluations }: Runtime,
  picture: GivenPicture,
  target: Canvas | GPUTexture,
  options: RunOptions,
): Coroutine {
  options.signal?.throwIfAborted();
  const frame = frameOf(picture, evaluations);
  // A tensor that was disposed after the call keeps its storage until this job has ended.
  for (const handle of frame.operands().handles)
    if (!executor.registry.storages.has(handle.storage)) handle.checkAlive('draw');
  yield* drawFrame(executor, frame, target, options);
}
