// The runtimes that the suite runs on: how each is started, and what it must turn out to be.
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { testsIn } from './bundle.js';
import { findFirefox, firefoxArguments, firefoxVariables } from './firefox.js';
import { installed, lavapipeManifest, loaderFolder } from './installed.js';

/** Where the bundles are: in a folder for a process, and at an address for a browser. */
export interface Site {
  folder: string;
  url: string;
}

export interface Runtime {
  backend: 'cpu' | 'gpu';
  /** How the name and version that it reports must begin. */
  engine: string;
  /** Its command, if it is installed. */
  find(): string | undefined;
  /** `plan` is JSON for test/runtimes/main.ts. */
  argumentsFor(plan: string, site: Site): string[];
  variables?: Record<string, string>;
  /** A browser does not end with its page. */
  isBrowser?: boolean;
  /** Its adapter is known to have subgroups, so a run without them has lost coverage. */
  hasSubgroups?: boolean;
  /** It runs with `engineFlags`, which must give it fused multiply-add and vectors this wide. */
  flaggedBits?: 128 | 256;
}

const ifExists = (path: string) => () => (existsSync(path) ? path : undefined);
const script =
  (...flags: string[]) =>
  (plan: string, { folder }: Site) => [...flags, join(folder, 'node/suite.js'), plan];

const deno = (engine: string, path: string): Runtime => ({
  backend: 'gpu',
  engine,
  find: ifExists(path),
  argumentsFor: script(
    ...['run', '--no-config', '--no-lock', '--cached-only', '--unstable-webgpu'],
    ...['--allow-read', '--allow-env', '--allow-sys'],
  ),
  variables: { DENO_NO_UPDATE_CHECK: '1', DENO_WEBGPU_BACKEND: 'vulkan' },
});

const nodeWithFlags = (major: 20 | 24, flaggedBits: Runtime['flaggedBits']): Runtime => ({
  backend: 'cpu',
  engine: `Node ${major}.`,
  find: ifExists(installed(`node-${major}`, 'bin/node')),
  // Only optimised code has wide vectors, and most tests would end before theirs came.
  argumentsFor: script('--no-liftoff'),
  flaggedBits,
});

/** Slowest first, since two run at a time. */
export const runtimes: Record<string, Runtime> = {
  firefox: {
    backend: 'gpu',
    engine: 'Firefox/',
    find: findFirefox,
    argumentsFor: (plan, { folder, url }) =>
      firefoxArguments(`${url}#${encodeURIComponent(plan)}`, folder),
    variables: firefoxVariables,
    isBrowser: true,
  },
  dawn: {
    backend: 'gpu',
    engine: 'Node ',
    find: () => process.execPath,
    argumentsFor: script(),
    hasSubgroups: true,
  },
  'deno-2.8': deno('Deno 2.8.', installed('deno-2.8', 'bin/deno')),
  'deno-2.9': deno('Deno 2.9.', installed('deno-2.9', 'node_modules/.bin/deno')),
  'node-24-flags': nodeWithFlags(24, process.arch === 'x64' ? 256 : 128),
  'node-20-flags': nodeWithFlags(20, 128),
  'node-24': {
    backend: 'cpu',
    engine: 'Node 24.',
    find: ifExists(installed('node-24', 'bin/node')),
    argumentsFor: script(),
  },
  bun: {
    backend: 'cpu',
    engine: 'Bun ',
    find: ifExists(installed('bun', 'node_modules/.bin/bun')),
    argumentsFor: script('--no-install'),
    // Or it would send crash reports.
    variables: { DO_NOT_TRACK: '1' },
  },
};

export const hasLavapipe = (): boolean => existsSync(lavapipeManifest);

/** Lavapipe as the only Vulkan driver. The loader then logs the driver of each device it opens. */
export const lavapipeVariables = (folder: string): Record<string, string> => ({
  VK_DRIVER_FILES: lavapipeManifest,
  VK_ICD_FILENAMES: lavapipeManifest,
  VK_LOADER_DEBUG: 'driver',
  LD_LIBRARY_PATH: [loaderFolder, process.env.LD_LIBRARY_PATH].filter(Boolean).join(delimiter),
  MESA_SHADER_CACHE_DIR: join(folder, 'shaders'),
});

const numerics = [
  ...['numerics', 'transcendentals', 'numpy', 'corners', 'scatter', 'order', 'random'],
  ...['distances', 'sparse', 'lazy', 'assign', 'views', 'programs'],
].map((name) => `operations/${name}`);

const entries = ['linalg/recorded'];

const gpuOnly = [
  ...['gpu/look-back', 'gpu/matmul-tiles', 'operations/padding'],
  ...['faults/implementations', 'faults/device', 'pixels/canvases.page', 'shader-bench/compilers'],
];

const rows = ['gpu, discrete row', 'gpu, integrated row'];
const threads = ['cpu, 1 thread', 'cpu, 2 threads', 'cpu, 5 threads'];

/** For each back end, the test files, and the set-ups of test/support/contexts.ts. */
export const suites = {
  gpu: {
    files: [...testsIn('kernels'), ...numerics, ...entries, ...gpuOnly],
    setups: { backend: [rows[0]], planner: rows, setup: rows },
  },
  cpu: {
    files: [...testsIn('kernels'), ...testsIn('cpu'), ...numerics, ...entries],
    setups: { backend: [threads[1]], planner: [threads[1]], setup: threads },
  },
};
