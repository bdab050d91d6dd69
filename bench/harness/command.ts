// Runs the built command in a process of its own, and says what that cost.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { closeSync, fsyncSync, openSync, writeSync } from 'node:fs';
import { cpus } from 'node:os';
import { fileURLToPath } from 'node:url';

export const cli = fileURLToPath(new URL('../../dist/cli.js', import.meta.url));
export const machine = `Node ${process.versions.node}, ${cpus().length} x ${cpus()[0].model}`;

const reportUsage = `data:text/javascript,import { writeSync } from 'node:fs';
  import { isMainThread } from 'node:worker_threads';
  if (isMainThread) process.on('exit', () => writeSync(3, JSON.stringify(process.resourceUsage())));`;

export interface Outcome {
  /** What it printed. */
  numbers: number[];
  seconds: number;
  /** Summed over threads. */
  cpuSeconds: number;
  peakMB: number;
}

/** A child starts with the peak memory of its parent, so a shell forks it. */
export function runNode(args: readonly string[]): Outcome {
  const started = performance.now();
  const line = ['-c', '"$@"; exit $?', 'sh', process.execPath, '--import', reportUsage, ...args];
  const { output, status } = spawnSync('sh', line, {
    stdio: ['ignore', 'pipe', 'inherit', 'pipe'],
    encoding: 'utf8',
  });
  const seconds = (performance.now() - started) / 1000;
  assert.equal(status, 0);
  const usage: NodeJS.ResourceUsage = JSON.parse(output[3]!);
  return {
    numbers: output[1]!.split(/\s+/).filter(Boolean).map(Number),
    seconds,
    cpuSeconds: (usage.userCPUTime + usage.systemCPUTime) / 1e6,
    peakMB: (usage.maxRSS * 1024) / 1e6,
  };
}

export const runEval = (...args: string[]): Outcome => runNode([cli, 'eval', ...args]);

export const median = (values: readonly number[]): number =>
  values.toSorted((a, b) => a - b)[values.length >> 1];

/** It is on the disk when this returns, so that writing it back cannot slow what is timed. */
export function writeParts(path: string, parts: readonly ArrayBufferView[]): void {
  const file = openSync(path, 'w');
  for (const part of parts) writeSync(file, part as Uint8Array);
  fsyncSync(file);
  closeSync(file);
}
