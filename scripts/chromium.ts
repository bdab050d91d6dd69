// Starts a headless Chromium, so that the tests and benchmarks share one browser and one set of flags.
import { delimiter, join } from 'node:path';
import { chromium, type Browser, type LaunchOptions } from 'playwright-core';
import { fallbackFolder, hasFallback } from './fallback-chromium.js';
import { findBrowser } from './installed-chromium.js';

const offlineFlags = [
  '--disable-quic',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
  // A full browser still calls its maker's services, so only the loopback address may resolve.
  '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost',
];
// With few cores, V8's background compilers can fill a renderer's three pool threads while they wait
// for its main thread. If that is loading a font, which needs the pool, the page hangs for good.
const spareThreadFlag =
  '--js-flags=--no-concurrent-sparkplug --concurrent-maglev-max-threads=1 --concurrent-turbofan-max-threads=1';
// Each of these saves seconds of CPU time for every page.
const leanFlags = [
  // Debian's wrapper script turns it on, and it is slow on SwiftShader.
  '--disable-gpu-rasterization',
  // A full browser loads its address bar's pop-ups for each window, even headless. This flag
  // replaces Playwright's own list, so it repeats the entries that input and closing rely on.
  '--disable-features=WebUIOmniboxPopup,WebUIOmniboxAimPopup,PaintHolding,AvoidUnnecessaryBeforeUnloadCheckSync,DestroyProfileOnBrowserClose',
];
const softwareWebgpuFlags = [
  '--enable-unsafe-webgpu',
  '--enable-features=Vulkan',
  '--use-vulkan=swiftshader',
  '--use-angle=swiftshader',
  '--use-webgpu-adapter=swiftshader',
];
const webglOnlyFlags = ['--use-angle=swiftshader', '--enable-unsafe-swiftshader'];

/** Which browser to launch. This may download one, so call it first outside any time limit. */
export function locateChromium(): LaunchOptions {
  const installed = process.platform === 'linux' ? findBrowser() : process.env.CHROME_PATH;
  if (installed) return { executablePath: installed };
  if (!hasFallback) return { channel: 'chrome' };

  const folder = fallbackFolder('Found no Chromium or Chrome on PATH that runs.');
  const libraries = [join(folder, 'lib'), process.env.LD_LIBRARY_PATH].filter(Boolean);
  return {
    executablePath: join(folder, 'chromium'),
    env: { ...process.env, FONTCONFIG_PATH: folder, LD_LIBRARY_PATH: libraries.join(delimiter) },
  };
}

/** With `webgpu`, pages get the software adapter; without it they get none, but still have WebGL. */
export function launchChromium({ webgpu }: { webgpu: boolean }): Promise<Browser> {
  const graphicsFlags = webgpu ? softwareWebgpuFlags : webglOnlyFlags;
  return chromium.launch({
    ...locateChromium(),
    args: [...offlineFlags, spareThreadFlag, ...leanFlags, ...graphicsFlags],
  });
}
