import { browserPlatform } from './browser.js';
import type { Platform } from './platform.js';

export async function currentPlatform(workerUrl?: string | URL): Promise<Platform> {
  return browserPlatform(workerUrl);
}
