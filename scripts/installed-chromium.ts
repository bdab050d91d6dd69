// Finds the machine's own Chromium or Chrome on Linux, and the SwiftShader that ships with it, so
// that the tests run what the system's packager or the browser's maker built.
import { spawnSync } from 'node:child_process';
import { existsSync, realpathSync } from 'node:fs';
import { basename, delimiter, dirname, join, resolve } from 'node:path';

const commands = [
  'chromium',
  'chromium-browser',
  'google-chrome',
  'google-chrome-stable',
  'chrome',
];

/** The file that tells the Vulkan loader where SwiftShader is. */
export const swiftShaderManifest = 'vk_swiftshader_icd.json';

function browsersOnPath(env: NodeJS.ProcessEnv): string[] {
  const folders = (env.PATH ?? '').split(delimiter).filter(Boolean);
  return commands
    .flatMap((command) => folders.map((folder) => resolve(folder, command)))
    .filter(existsSync);
}

// Ubuntu's chromium-browser is a stub that fails unless the snap is installed and can start.
function runs(browser: string, env: NodeJS.ProcessEnv): boolean {
  return spawnSync(browser, ['--version'], { env, stdio: 'ignore', timeout: 20_000 }).status === 0;
}

/**
 * The browser that `CHROME_PATH` names, or else the first on `PATH` that runs. `CHROME_PATH` is
 * not checked, so that a mistake in it fails the launch and does not select another browser.
 */
export function findBrowser(env = process.env): string | undefined {
  return env.CHROME_PATH || browsersOnPath(env).find((browser) => runs(browser, env));
}

// Chrome's command is a link into its folder. Debian's is a script in bin/ for lib/chromium/.
function foldersOf(browser: string): string[] {
  const file = realpathSync(browser);
  const folder = dirname(file);
  return [folder, ...['lib', 'lib64'].map((lib) => join(folder, '..', lib, basename(file)))];
}

/** The installed browsers' folders that hold a SwiftShader, in the order of the browser search. */
export function findSwiftShaders(env = process.env): string[] {
  const named = env.CHROME_PATH && existsSync(env.CHROME_PATH) ? [env.CHROME_PATH] : [];
  const folders = new Set([...named, ...browsersOnPath(env)].flatMap(foldersOf));
  return [...folders].filter((folder) => existsSync(join(folder, swiftShaderManifest)));
}
