// Queues the jobs of the lazy chunk in src/pixels.
import type { Coroutine } from '../coroutine.js';
import type { Runtime } from '../runtime/runtime.js';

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
  job: (chunk: Chunk) => Coroutine<T>,
): Promise<T> {
  runtime.checkOpen(operation);
  return runtime.issueAndWait(loadAndRun(job));
}
