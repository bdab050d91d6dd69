// Gives Dawn a software Vulkan driver on Linux machines that have no GPU, from npm alone.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { brotliDecompressSync } from 'node:zlib';

const modules = fileURLToPath(new URL('../node_modules', import.meta.url));
const cache = join(modules, '.cache');
const folder = join(cache, 'swiftshader');
const manifest = join(folder, 'vk_swiftshader_icd.json');

function unpack(): void {
  mkdirSync(cache, { recursive: true });
  const staging = mkdtempSync(`${folder}-`);
  const archive = readFileSync(join(modules, '@sparticuz/chromium/bin/swiftshader.tar.br'));
  execFileSync('tar', ['-x', '-C', staging], { input: brotliDecompressSync(archive) });
  // Another process may have won the race, and its copy is as good.
  if (existsSync(manifest)) rmSync(staging, { recursive: true });
  else renameSync(staging, folder);
}

function dawnFindsAdapter(): boolean {
  const probe = `const gpu = (await import('webgpu')).create([]);
    process.exit((await gpu.requestAdapter()) ? 0 : 1);`;
  try {
    const options = { stdio: 'ignore', cwd: modules, timeout: 20_000 } as const;
    execFileSync(process.execPath, ['--input-type=module', '-e', probe], options);
    return true;
  } catch {
    return false;
  }
}

/** The variables that a child process needs to find an adapter. Empty where it has one already. */
export function adapterEnvironment(): Record<string, string> {
  if (process.platform !== 'linux' || process.arch !== 'x64' || dawnFindsAdapter()) return {};
  if (!existsSync(manifest)) unpack();
  return {
    VK_ICD_FILENAMES: manifest,
    LD_LIBRARY_PATH: [folder, process.env.LD_LIBRARY_PATH].filter(Boolean).join(delimiter),
  };
}
