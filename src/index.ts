/// <reference types="@webgpu/types" preserve="true" />
/// <reference lib="esnext.disposable" preserve="true" />
import { createContextOn, type Context } from './api/context.js';
import { currentPlatform } from './platform/current.js';
import type { ContextOptions } from './runtime/options.js';

export * from './api/exports.js';

/**
 * Finds what there is to run on. Whatever is missing is explained in `info.notes`.
 *
 * - `backend`: `'auto'`, the default, picks a side for each job. `'gpu'` and `'cpu'` fix it.
 * - `threads`: The CPU path's threads. By default, one for each core.
 * - `device`: The application's own GPUDevice.
 * - `workerUrl`: Where a browser finds `lanework/worker.js`, if blob workers are forbidden.
 * - `tuning`: What `lanework tune` wrote.
 * - `keepHostCopy`: False frees host data once it is on the GPU.
 * - `engineFlags`: True turns on Node's optional wasm features, for the whole process.
 *
 * @example
 * const cx = await createContext();
 * const x = cx.tensor([3, 1, 2]);
 * await x.argmin().item(); // 1
 */
export async function createContext(options?: ContextOptions): Promise<Context> {
  return createContextOn(await currentPlatform(options?.workerUrl), options);
}
