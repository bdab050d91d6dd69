import { browserPlatform } from './browser.js';
import type { Platform } from './platform.js';

/** Node's modules load only in Node. The browser builds replace this file with current.browser.ts. */
export async function currentPlatform(workerUrl?: string | URL): Promise<Platform> {
  if (!globalThis.process?.versions?.node) return browserPlatform(workerUrl);
  return (await import('./node.js')).nodePlatform();
}
