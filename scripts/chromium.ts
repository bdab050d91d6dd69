// Starts a headless Chromium for the tests and benchmarks. On Linux x64 it comes from npm alone.
import { execFileSync } from 'node:child_process';
import * as fs from 'node:fs';
import { delimiter, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { brotliDecompressSync } from 'node:zlib';
import { chromium, type Browser, type LaunchOptions } from 'playwright-core';

const modules = fileURLToPath(new URL('../node_modules', import.meta.url));
const archives = join(modules, '@sparticuz/chromium/bin');
const cache = join(modules, '.cache');
const folder = join(cache, 'chromium');

const offlineFlags = [
  '--disable-quic',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
];
// With few cores, V8's background compilers can fill a renderer's three pool threads while they wait
// for its main thread. If that is loading a font, which needs the pool, the page hangs for good.
const spareThreadFlag =
  '--js-flags=--no-concurrent-sparkplug --concurrent-maglev-max-threads=1 --concurrent-turbofan-max-threads=1';
const softwareWebgpuFlags = [
  '--enable-unsafe-webgpu',
  '--enable-features=Vulkan',
  '--use-vulkan=swiftshader',
  '--use-angle=swiftshader',
  '--use-webgpu-adapter=swiftshader',
];
const webglOnlyFlags = ['--use-angle=swiftshader', '--enable-unsafe-swiftshader'];

// The package's own unpacker writes in place, so a second process can start a half-written binary.
function unpack(): void {
  fs.mkdirSync(cache, { recursive: true });
  const staging = fs.mkdtempSync(`${folder}-`);
  const inflate = (name: string): Buffer =>
    brotliDecompressSync(fs.readFileSync(join(archives, `${name}.br`)));
  fs.writeFileSync(join(staging, 'chromium'), inflate('chromium'), { mode: 0o755 });
  // al2023 holds the NSS libraries, which a bare system lacks.
  for (const name of ['swiftshader', 'al2023', 'fonts']) {
    execFileSync('tar', ['-x', '-C', staging], { input: inflate(`${name}.tar`) });
  }
  fs.writeFileSync(
    join(staging, 'fonts.conf'),
    `<fontconfig>
      <dir>${folder}/fonts</dir><dir>/usr/share/fonts</dir><cachedir>${folder}/font-cache</cachedir>
      <alias><family>sans-serif</family><prefer><family>Open Sans</family></prefer></alias>
      <alias><family>monospace</family><prefer><family>DejaVu Sans Mono</family></prefer></alias>
    </fontconfig>`,
  );
  try {
    fs.renameSync(staging, folder);
  } catch (error) {
    // Another process may have won the race, and its copy is as good.
    fs.rmSync(staging, { recursive: true });
    if (!fs.existsSync(folder)) throw error;
  }
}

function locate(): LaunchOptions {
  if (process.env.CHROME_PATH) return { executablePath: process.env.CHROME_PATH };
  if (process.platform !== 'linux' || process.arch !== 'x64') return { channel: 'chrome' };
  if (!fs.existsSync(folder)) unpack();
  const libraries = [join(folder, 'lib'), process.env.LD_LIBRARY_PATH].filter(Boolean);
  return {
    executablePath: join(folder, 'chromium'),
    env: { ...process.env, FONTCONFIG_PATH: folder, LD_LIBRARY_PATH: libraries.join(delimiter) },
  };
}

/**
 * With `webgpu`, pages get the software adapter; without it they get none, but still have WebGL.
 * Other systems use the installed Chrome, or the browser that `CHROME_PATH` names.
 */
export function launchChromium({ webgpu }: { webgpu: boolean }): Promise<Browser> {
  return chromium.launch({
    ...locate(),
    args: [...offlineFlags, spareThreadFlag, ...(webgpu ? softwareWebgpuFlags : webglOnlyFlags)],
  });
}
