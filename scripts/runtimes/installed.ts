// The pinned programs that scripts/install-runtimes.ts installs, and where.
import { join } from 'node:path';
import { repository } from './bundle.js';

export const packages = {
  lavapipe: { conda: ['mesa-lavapipe=26.2.3', 'libvulkan-loader=1.4.357.0'] },
  'node-20': { conda: ['nodejs=20.20.2'] },
  'node-24': { conda: ['nodejs=24.16.0'] },
  'deno-2.8': { conda: ['deno=2.8.0'] },
  'deno-2.9': { npm: ['deno@2.9.6'] },
  bun: { npm: ['bun@1.5.0'] },
} satisfies Record<string, { conda: string[] } | { npm: string[] }>;

export type Package = keyof typeof packages;

export const installed = (name: Package, path = ''): string =>
  join(repository, '.cache/runtimes', name, path);

/** Holds only the Vulkan loader, so that conda's other libraries do not replace the system's. */
export const loaderFolder = installed('lavapipe', 'loader');
export const lavapipeManifest = installed(
  'lavapipe',
  `share/vulkan/icd.d/lvp_icd.${process.arch === 'arm64' ? 'aarch64' : 'x86_64'}.json`,
);
