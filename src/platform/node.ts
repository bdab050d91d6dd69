// Not by name, which would clash with the banner that many bundles declare createRequire in.
import nodeModule from 'node:module';
import { messageOf } from '../errors.js';
import { openDawn } from './dawn.js';
import { setEngineFlags, type Engine } from './engine-flags.js';
import type { Platform } from './platform.js';

// Node's own modules take milliseconds to load, and a small job needs none of these.
// They resolve from any path, and a CommonJS bundle has no import.meta.url to give.
const require = nodeModule.createRequire('/');
const os = (): typeof import('node:os') => require('node:os');
const fs = (): typeof import('node:fs') => require('node:fs');
const threads = (): typeof import('node:worker_threads') => require('node:worker_threads');
const timers = (): typeof import('node:timers') => require('node:timers');

/** With no driver, Dawn prints warnings from native code, so it is better not to load it. */
function hasVulkanDriver(): boolean {
  const { env } = process;
  if (env.VK_ICD_FILENAMES || env.VK_DRIVER_FILES || env.VK_ADD_DRIVER_FILES) return true;
  const roots = [
    env.XDG_CONFIG_HOME ?? `${os().homedir()}/.config`,
    env.XDG_CONFIG_DIRS ?? '/etc/xdg',
    '/etc',
    env.XDG_DATA_HOME ?? `${os().homedir()}/.local/share`,
    env.XDG_DATA_DIRS ?? '/usr/local/share:/usr/share',
  ];
  return roots
    .flatMap((root) => root.split(':'))
    .some((root) => {
      try {
        return fs()
          .readdirSync(`${root}/vulkan/icd.d`)
          .some((name) => name.endsWith('.json'));
      } catch {
        return false;
      }
    });
}

// Dawn then clears workgroup memory with a loop. Left to SwiftShader, it takes a second to compile.
const DAWN_OPTIONS = [
  'disable-dawn-features=use_vulkan_zero_initialize_workgroup_memory_extension',
];

async function loadDawn(): Promise<GPU | string> {
  if (globalThis.navigator?.gpu) return navigator.gpu;
  if (process.platform === 'linux' && !hasVulkanDriver()) {
    return 'WebGPU is not available: no Vulkan driver was found. Install one for your GPU, or point VK_ICD_FILENAMES at its manifest.';
  }
  try {
    return await openDawn(DAWN_OPTIONS);
  } catch (error) {
    const cause = messageOf(error).split('\n')[0];
    return `WebGPU is not available: the optional package "webgpu" did not load (${cause}). Install it with "npm install webgpu". It is native code, so a bundle needs it in a node_modules folder beside it.`;
  }
}

const engine: Engine = {
  versions: process.versions,
  options: process.execArgv,
  get hasRevectorizer() {
    return !!Reflect.get(process.config?.variables ?? {}, 'v8_enable_wasm_simd256_revec');
  },
  listFlags() {
    // The executable of a packaged application would start that application again.
    if (!/(^|[\\/])node(js)?[-\d.]*(exe)?$/i.test(process.execPath)) return '';
    const { execFileSync }: typeof import('node:child_process') = require('node:child_process');
    const env = { ...process.env, NODE_OPTIONS: '' };
    try {
      const options = { env, stdio: 'pipe', timeout: 5000, windowsHide: true } as const;
      return String(execFileSync(process.execPath, ['--v8-options'], options));
    } catch {
      return '';
    }
  },
  setFlag: (flag) => require('node:v8').setFlagsFromString(flag),
};
let mayMergeVectors: boolean | undefined;

export function nodePlatform(): Platform {
  return {
    cores: os().availableParallelism(),
    threadsFailSilently: false,
    mayBlock: true,
    startThread(script, events) {
      const source = `const self = require('node:worker_threads').parentPort;${script}`;
      // The application's loaders and flags would only slow the start, as would piping its output.
      const options = { eval: true, execArgv: [], env: {}, stdout: true, stderr: true };
      const worker = new (threads().Worker)(source, options);
      worker.on('message', events.ready).on('error', events.failed);
      worker.on('exit', (code) => events.failed(`it ended with code ${code}`));
      worker.unref();
      return { post: (message) => worker.postMessage(message), stop: () => worker.terminate() };
    },
    setEngineFlags: () => (mayMergeVectors ??= setEngineFlags(engine)),
    // Not the global one, which jsdom removes and Jest's fake timers stop.
    nextTask: () => new Promise((resolve) => timers().setImmediate(resolve)),
    gpu: loadDawn,
  };
}
