// The implementations that are compared, and the installation of the peers among them.
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import type { Backend } from './context.js';
import { repositoryPath } from './isolate.js';

export interface Contender {
  name: string;
  /** A reference is shown for scale, and left out of the ratios: it is native code. */
  role: 'subject' | 'rival' | 'reference';
  backends: Backend[];
  /** The npm package of a peer, whose module is bench/peers/NAME.js. */
  library?: string;
  /** It has one family of operations, and races only in the jobs that name it. */
  specialist?: true;
}

const specialist = (name: string, library = name): Contender => ({
  name,
  role: 'rival',
  backends: ['cpu'],
  library,
  specialist: true,
});

export const contenders: Contender[] = [
  { name: 'lanework', role: 'subject', backends: ['cpu', 'gpu'] },
  { name: 'loop', role: 'rival', backends: ['cpu'] },
  { name: 'tfjs', role: 'rival', backends: ['cpu', 'gpu'], library: '@tensorflow/tfjs-core' },
  { name: 'jax-js', role: 'rival', backends: ['cpu', 'gpu'], library: '@jax-js/jax' },
  { name: 'onnxruntime', role: 'rival', backends: ['cpu'], library: 'onnxruntime-web' },
  { name: 'numpy-ts', role: 'rival', backends: ['cpu'], library: 'numpy-ts' },
  specialist('fft.js'),
  specialist('fourier-transform'),
  specialist('pffft', '@echogarden/pffft-wasm'),
  specialist('ml-matrix'),
  { name: 'numpy', role: 'reference', backends: ['cpu'] },
];

/** `peers` is the job's list of them, if it has one. */
export const takesPart = (
  { name, library, specialist }: Contender,
  peers?: readonly string[],
): boolean => !library || (peers?.includes(name) ?? !specialist);

export const isPeer = (name: string): boolean =>
  contenders.some((contender) => contender.name === name && contender.library);

export const peersPath = (path: string): string => repositoryPath(`bench/peers/${path}`);

const manifest = (folder: string) =>
  JSON.parse(readFileSync(peersPath(`${folder}/package.json`), 'utf8'));

export function installedVersion(library: string): string | undefined {
  const folder = `node_modules/${library}`;
  return existsSync(peersPath(`${folder}/package.json`)) ? manifest(folder).version : undefined;
}

export function installPeers(): void {
  const pinned = Object.entries(manifest('.').dependencies);
  if (pinned.every(([library, version]) => installedVersion(library) === version)) return;
  console.error('Installing the peers in bench/peers, about 270 MB.');
  const { status } = spawnSync('npm', ['ci', '--ignore-scripts', '--no-audit', '--no-fund'], {
    cwd: peersPath('.'),
    stdio: ['ignore', process.stderr, process.stderr],
    shell: process.platform === 'win32',
  });
  if (status !== 0) {
    throw new Error(
      'npm ci failed in bench/peers. To run with no peers, add --only lanework,loop.',
    );
  }
}
