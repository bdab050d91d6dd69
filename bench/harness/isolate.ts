// Runs a probe in a process of its own, so that no contender inherits another's heap, compiled
// code or spinning workers, and one that hangs can be stopped.
import { fork } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { buildSync } from 'esbuild';
import type * as probes from './probes/index.js';
import type { Outcome } from './outcome.js';

export type Probes = typeof probes;
export type ProbeResult<Name extends keyof Probes> = Awaited<ReturnType<Probes[Name]>>;

export const repositoryPath = (path: string): string =>
  fileURLToPath(new URL(`../../${path}`, import.meta.url));

let childScript: string | undefined;

/** A bundle runs on bare Node. A TypeScript loader would slow every import and every worker. */
function bundleChild(): string {
  mkdirSync(repositoryPath('.cache'), { recursive: true });
  const folder = mkdtempSync(repositoryPath('.cache/bench-'));
  process.once('exit', () => rmSync(folder, { recursive: true, force: true }));
  // 'lanework' resolves to this copy, so a rebuild during a run changes nothing in it.
  for (const name of ['package.json', 'dist']) {
    cpSync(repositoryPath(name), join(folder, name), { recursive: true });
  }
  buildSync({
    entryPoints: [repositoryPath('bench/harness/child.ts')],
    outdir: folder,
    // So that only the probes that count load the instrumenter.
    splitting: true,
    bundle: true,
    format: 'esm',
    platform: 'node',
    packages: 'external',
  });
  return join(folder, 'child.js');
}

export function isolate<Name extends keyof Probes>(
  name: Name,
  args: Parameters<Probes[Name]>,
  limitMs: number,
): Promise<Outcome<ProbeResult<Name>>> {
  const child = fork((childScript ??= bundleChild()), [name, JSON.stringify(args)], {
    execArgv: [],
    stdio: ['ignore', 'ignore', 'pipe', 'ipc'],
  });
  let outcome: Outcome<ProbeResult<Name>> | undefined;
  let stderr = '';
  const stop = (result: typeof outcome): void => {
    outcome ??= result;
    child.kill('SIGKILL');
  };
  const timer = setTimeout(() => stop({ failure: `over the ${limitMs / 1000} s limit` }), limitMs);
  child.stderr?.on('data', (text) => (stderr += text));
  child.on('message', (message) => stop(message as typeof outcome));
  return new Promise((resolve, reject) => {
    child.on('error', reject);
    child.on('close', (code, signal) => {
      clearTimeout(timer);
      const errorLine = stderr.split('\n').find((line) => /error/i.test(line)) ?? '';
      resolve(
        outcome ?? { failure: `ended with ${signal ?? `status ${code}`} ${errorLine}`.trim() },
      );
    });
  });
}
