/// <reference types="@webgpu/types" preserve="true" />
/// <reference lib="esnext.disposable" preserve="true" />
import { createContextOn, type Context } from './api/context.js';
import { currentPlatform } from './platform/current.js';
import type { ContextOptions } from './runtime/options.js';

export * from './api/exports.js';

/**
 * Finds what there is to run on. Whatever is missing is explained in `info.notes`.
 *
 * @example
 * const cx = await createContext();
 * const x = cx.tensor([3, 1, 2]);
 * await x.argmin().item(); // 1
 */
export async function createContext(options?: ContextOptions): Promise<Context> {
  return createContextOn(await currentPlatform(options?.workerUrl), options);
}
