// The job that draws a picture: on a canvas from either side, or into a texture.
import { wait, type Coroutine, type MaybePromise } from '../coroutine.js';
import { dtypeError } from '../expr/promotion.js';
import type { GpuBackend } from '../gpu/backend.js';
import { workDone } from '../gpu/waits.js';
import { evaluate, readBack, type HostArray } from '../runtime/evaluate.js';
import type { Executor, RunOptions } from '../runtime/executor.js';
import { storedAs, type Request } from '../runtime/request.js';
import type { Runtime } from '../runtime/runtime.js';
import { Handle } from '../runtime/storage.js';
import { formatShape, shapeError, sizeOf } from '../tensor/shape.js';
import { checkCanvasSize, surfaceOf, timesDrawn, type Canvas } from './canvas.js';
import { RGBA8 } from '../gpu/texel-formats.js';
import { Frame, frameOf } from './frames.js';
import { checkChannels, nodesOf, withNodes, type GivenPicture } from './picture.js';
import { checkTexture, copyToTexture, isTexture, refusalOf, type Copy } from './textures.js';

/** A picture that the GPU has been asked for. The queue does not wait for it. */
interface InFlight {
  readonly gpu: GpuBackend;
  readonly copy: Copy;
}

/** Evaluates `texels`, and hands their buffer to `copy`. Undefined if the device was lost meanwhile. */
function* copyFromDevice(
  executor: Executor,
  gpu: GpuBackend,
  texels: Request,
  options: RunOptions,
  copy: (buffer: GPUBuffer) => Copy,
): Coroutine<InFlight | undefined> {
  const results = yield* evaluate(executor, texels, options);
  try {
    if (gpu.loss) return undefined;
    const [{ storage }] = results;
    yield* executor.hardware.throwGpuFault();
    yield* executor.memoryOf(gpu).fetch(storage);
    options.signal?.throwIfAborted();
    const inFlight = { gpu, copy: copy(storage.device!.buffer) };
    // An animation that awaits nothing must not run far ahead of the GPU.
    yield gpu.throttle();
    return inFlight;
  } catch (error) {
    if (gpu.loss) return undefined;
    throw error;
  } finally {
    executor.free(results);
  }
}

/** Resolves once the picture is in place. */
async function arrival({ gpu, copy }: InFlight): Promise<void> {
  const { device } = gpu;
  const [refusal] = await Promise.all([copy, workDone(device).catch(() => undefined)]);
  // A lost device finishes all work too, and Firefox tells of the loss only a message later.
  await refusalOf(device, () => undefined);
  if (gpu.loss ?? refusal) throw gpu.loss ?? refusal;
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
): Coroutine<InFlight | void> {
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
    const inFlight = yield* copyFromDevice(executor, gpu, texels, options, show);
    if (inFlight) return inFlight;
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
): Coroutine<InFlight | void> {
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
  const inFlight = yield* copyFromDevice(executor, gpu, texels, options, copy);
  if (inFlight) return inFlight;
  throw gpu.loss;
}

function* drawFrame(
  executor: Executor,
  frame: Frame,
  target: Canvas | GPUTexture,
  options: RunOptions,
): Coroutine<InFlight | void> {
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
    return yield* drawFrame(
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
  runtime: Runtime,
  picture: GivenPicture,
  target: Canvas | GPUTexture,
  options: RunOptions,
): Coroutine<MaybePromise> {
  const { executor, registry, evaluations } = runtime;
  options.signal?.throwIfAborted();
  const frame = frameOf(picture, evaluations);
  const operands = frame.operands();
  // A tensor that was disposed after the call keeps its storage until this job has ended.
  for (const handle of operands.handles)
    if (!registry.storages.has(handle.storage)) handle.checkAlive('draw');
  const inFlight = yield* drawFrame(executor, frame, target, options);
  if (!inFlight) return undefined;
  const attempt = { picture, operands, versions: operands.versions(), count: timesDrawn(target) };
  return arrival(inFlight).catch((error) => {
    if (!inFlight.gpu.loss || isTexture(target)) throw error;
    runtime.checkOpen('draw');
    return runtime.issueAndWait(redraw(runtime, attempt, target, options, error));
  });
}

/** What a draw saw, and how many pictures its canvas had then been given. */
interface Attempt {
  readonly picture: GivenPicture;
  readonly operands: Request;
  readonly versions: number;
  readonly count?: number;
}

/** A second try must give what the first would have, and must not cover a later picture. */
function* redraw(
  runtime: Runtime,
  { picture, operands, versions, count }: Attempt,
  canvas: Canvas,
  options: RunOptions,
  loss: unknown,
): Coroutine<MaybePromise> {
  if (timesDrawn(canvas) !== count) return undefined;
  if (operands.versions() !== versions || operands.handles.some(({ disposed }) => disposed))
    throw loss;
  return yield* draw(runtime, picture, canvas, options);
}
