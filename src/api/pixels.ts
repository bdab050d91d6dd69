// Queues the jobs of the lazy chunk in src/pixels.
import type { Coroutine, MaybePromise } from '../coroutine.js';
import type { Runtime } from '../runtime/runtime.js';
import type { Handle } from '../runtime/storage.js';
import type { Shape } from '../tensor/shape.js';

type Chunk = typeof import('../pixels/index.js');

/** Kept, since `import()` may take a task even for a loaded module, and the page may paint in it. */
let chunk: Chunk | undefined;

function* loadAndRun<T>(job: (chunk: Chunk) => Coroutine<T>): Coroutine<T> {
  return yield* job((chunk ??= (yield import('../pixels/index.js')) as Chunk));
}

/** The job takes its place in the queue before the chunk loads, so later calls cannot overtake it. */
export function issuePixelJob<T>(
  runtime: Runtime,
  operation: string,
  job: (chunk: Chunk) => Coroutine<MaybePromise<T>>,
): Promise<T> {
  runtime.checkOpen(operation);
  return runtime.issueAndWait(loadAndRun(job));
}

export async function copyImage(
  runtime: Runtime,
  source: TexImageSource | GPUTexture,
): Promise<{ handle: Handle; shape: Shape }> {
  runtime.checkOpen('image');
  // If the job must wait, a canvas may be painted again meanwhile, and a WebGL one is cleared.
  const startsNow = chunk && runtime.queue.idle && !runtime.hardware.reopening;
  const snapshot =
    !startsNow && 'getContext' in Object(source)
      ? {
          bitmap: globalThis.createImageBitmap?.(source as OffscreenCanvas).catch(() => undefined),
          timesDrawn: chunk?.timesDrawn(source),
        }
      : undefined;
  return runtime.makeTensor(loadAndRun(({ readImage }) => readImage(runtime, source, snapshot)));
}
