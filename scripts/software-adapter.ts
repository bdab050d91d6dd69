// Gives Dawn a software Vulkan driver, SwiftShader, so that the GPU back end can run on Linux
// machines that have no GPU.
import { spawnSync } from 'node:child_process';
import { delimiter, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { fallbackFolder, hasFallback } from './fallback-chromium.js';
import { findSwiftShaders, swiftShaderManifest } from './installed-chromium.js';

type Variables = Record<string, string>;

const root = fileURLToPath(new URL('..', import.meta.url));
const FOUND = 0;
const NO_DAWN = 2;

// In a child process, because the library path is read at start-up and a bad driver can crash.
function probeDawn(variables: Variables): number | null {
  const probe = `const dawn = await import('webgpu').catch(() => process.exit(${NO_DAWN}));
    const gpu = dawn.create([]);
    process.exit((await gpu.requestAdapter()) ? ${FOUND} : 1);`;
  return spawnSync(process.execPath, ['--input-type=module', '-e', probe], {
    cwd: root,
    env: { ...process.env, ...variables },
    stdio: 'ignore',
    timeout: 20_000,
  }).status;
}

// The folder also holds the Vulkan loader, which the system may lack.
const variablesFor = (folder: string): Variables => ({
  VK_ICD_FILENAMES: join(folder, swiftShaderManifest),
  LD_LIBRARY_PATH: [folder, process.env.LD_LIBRARY_PATH].filter(Boolean).join(delimiter),
});

/**
 * The variables that a child process needs to find an adapter. Empty where it has one already, and
 * where no driver can help. Throws if the fallback is needed and cannot be fetched.
 */
export function adapterEnvironment(): Variables {
  if (process.platform !== 'linux') return {};
  const status = probeDawn({});
  if (status === FOUND || status === NO_DAWN) return {};

  const installed = findSwiftShaders()
    .map(variablesFor)
    .find((variables) => probeDawn(variables) === FOUND);
  if (installed) return installed;
  if (!hasFallback) return {};
  return variablesFor(
    fallbackFolder('Found no GPU, and no Chromium or Chrome with a SwiftShader that Dawn can use.'),
  );
}
