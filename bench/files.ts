// The memory and time that reading files takes, through the built command, start-up included.
//
//   npm run build && npx tsx bench/files.ts
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { closeSync, mkdtempSync, openSync, rmSync, statSync, writeSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { npyHeader } from '../src/io/npy/encode.js';

const cli = fileURLToPath(new URL('../dist/cli.js', import.meta.url));
const folder = mkdtempSync(join(tmpdir(), 'lanework-files-'));
const path = join(folder, 'input');
const repeats = 3;
const reportUsage = `data:text/javascript,import { writeSync } from 'node:fs';
  import { isMainThread } from 'node:worker_threads';
  if (isMainThread) process.on('exit', () => writeSync(3, JSON.stringify(process.resourceUsage())));`;

interface Cost {
  seconds: number;
  peakMB: number;
}

/** The median CPU time, summed over threads, and the highest peak. Every run must print `expected`. */
function measure(expected: number[], ...args: string[]): Cost {
  const costs = Array.from({ length: repeats }, (): Cost => {
    const { output } = spawnSync(
      process.execPath,
      ['--import', reportUsage, cli, 'eval', ...args],
      {
        stdio: ['ignore', 'pipe', 'inherit', 'pipe'],
        encoding: 'utf8',
      },
    );
    assert.deepEqual(output[1]!.trim().split('\n').map(Number), expected);
    const usage: NodeJS.ResourceUsage = JSON.parse(output[3]!);
    return {
      seconds: (usage.userCPUTime + usage.systemCPUTime) / 1e6,
      peakMB: (usage.maxRSS * 1024) / 1e6,
    };
  }).sort((a, b) => a.seconds - b.seconds);
  return { ...costs[repeats >> 1], peakMB: Math.max(...costs.map(({ peakMB }) => peakMB)) };
}

/** Written in parts, since a child starts with the peak memory of its parent. */
function write(parts: Uint8Array[]): void {
  const file = openSync(path, 'w');
  for (const part of parts) writeSync(file, part);
  closeSync(file);
}

function report(job: string, { seconds, peakMB }: Cost): void {
  const sizeMB = statSync(path).size / 1e6;
  const cells = [
    job,
    sizeMB.toFixed(0),
    seconds.toFixed(2),
    peakMB.toFixed(0),
    sizeMB < 1 ? '' : (peakMB / sizeMB).toFixed(2),
  ];
  console.log(`| ${cells.join(' | ')} |`);
}

function minIndex(): void {
  const [blocks, blockLength] = [100, 1_000_000];
  const block = Float64Array.from({ length: blockLength }, Math.random);
  const parts = new Array(blocks).fill(block).with(76, block.with(543_210, -1));
  write([npyHeader([blocks * blockLength], 'float64'), ...parts]);
  const cost = measure([-1, 76_543_210], 'stack([min(x), argmin(x)])', `x=${path}`);
  report('min-index of 100,000,000 float64 in .npy', cost);
}

const layouts: Record<string, (cells: string[]) => string> = {
  CSV: (cells) => `${cells.join(',')}\n`,
  'CSV with quotes, decimal commas and CRLF': (cells) =>
    `"${cells.join('";"').replaceAll('.', ',')}"\r\n`,
  'aligned with spaces': (cells) => `${cells.map((cell) => cell.padStart(14)).join('')}\n`,
};

function text(name: string, layout: (cells: string[]) => string): void {
  // Multiples of 1/64 add up exactly, so the sum can be checked.
  const cell = (): number => Math.floor(Math.random() * 128_000) / 64 - 1000;
  const rows = Array.from({ length: 1000 }, () => Array.from({ length: 4 }, cell));
  const sum = rows.flat().reduce((total, value) => total + value);
  const block = Buffer.from(rows.map((row) => layout(row.map((v) => v.toFixed(6)))).join(''));
  for (const size of [10e6, 100e6]) {
    const blocks = Math.round(size / block.length);
    write([Buffer.from(layout(['a', 'b', 'c', 'd'])), ...new Array(blocks).fill(block)]);
    report(`sum of ${name}`, measure([sum * blocks], 'sum(x)', `x=${path}`));
  }
}

try {
  console.log(`Node ${process.versions.node}, ${cpus().length} x ${cpus()[0].model}\n`);
  console.log('| Job | File, MB | CPU seconds | Peak memory, MB | Peak / file |');
  console.log('| --- | ---: | ---: | ---: | ---: |');
  write([Buffer.from('1\n2\n')]);
  report('start-up: sum of two numbers', measure([3], 'sum(x)', `x=${path}`));
  minIndex();
  for (const [name, layout] of Object.entries(layouts)) text(name, layout);
} finally {
  rmSync(folder, { recursive: true });
}
