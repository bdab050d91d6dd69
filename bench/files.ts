// The memory and time that reading files takes, through the built command, start-up included.
//
//   npm run build && npx tsx bench/files.ts
import assert from 'node:assert/strict';
import { execFileSync, spawnSync } from 'node:child_process';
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

/** Sums may be added in any order. The bound is far below what one row adds. */
function checkAnswer(got: number[], expected: number[]): void {
  assert.equal(got.length, expected.length);
  expected.forEach((value, i) =>
    assert.ok(Math.abs(got[i] - value) < 0.01, `${got} is not ${expected}`),
  );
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
    checkAnswer(output[1]!.trim().split('\n').map(Number), expected);
    const usage: NodeJS.ResourceUsage = JSON.parse(output[3]!);
    return {
      seconds: (usage.userCPUTime + usage.systemCPUTime) / 1e6,
      peakMB: (usage.maxRSS * 1024) / 1e6,
    };
  }).sort((a, b) => a.seconds - b.seconds);
  return { ...costs[repeats >> 1], peakMB: Math.max(...costs.map(({ peakMB }) => peakMB)) };
}

const hasNumpy = spawnSync('python3', ['-c', 'import numpy']).status === 0;
const timeLoadtxt = `import json, sys, time, numpy
start = time.process_time()
x = numpy.loadtxt(sys.argv[1], skiprows=1, **json.loads(sys.argv[2]))
print(time.process_time() - start, x.sum())`;

/** The median CPU time of the call alone, without Python's start-up. */
function measureLoadtxt(expected: number, options: object): number {
  const times = Array.from({ length: repeats }, () => {
    const args = ['-c', timeLoadtxt, path, JSON.stringify(options)];
    const [seconds, sum] = execFileSync('python3', args, { encoding: 'utf8' })
      .split(' ')
      .map(Number);
    checkAnswer([sum], [expected]);
    return seconds;
  });
  return times.sort((a, b) => a - b)[repeats >> 1];
}

/** Written in parts, since a child starts with the peak memory of its parent. */
function write(parts: Uint8Array[]): void {
  const file = openSync(path, 'w');
  for (const part of parts) writeSync(file, part);
  closeSync(file);
}

function report(job: string, { seconds, peakMB }: Cost, loadtxtSeconds?: number): void {
  const sizeMB = statSync(path).size / 1e6;
  const cells = [
    job,
    sizeMB.toFixed(0),
    seconds.toFixed(2),
    peakMB.toFixed(0),
    sizeMB < 1 ? '' : (peakMB / sizeMB).toFixed(2),
    loadtxtSeconds?.toFixed(2) ?? '',
    loadtxtSeconds ? (seconds / loadtxtSeconds).toFixed(2) : '',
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

interface Table {
  format: (value: number) => string;
  line: (cells: string[]) => string;
  /** Columns of text that come first, and are not read. */
  labels?: string[];
  /** The arguments for `numpy.loadtxt`, if it can read the table. */
  loadtxt?: { delimiter?: string; quotechar?: string; usecols?: number[] };
}

const sixDecimals = (value: number): string => value.toFixed(6);
const commas = (cells: string[]): string => `${cells.join(',')}\n`;
const tables: Record<string, Table> = {
  CSV: { format: sixDecimals, line: commas, loadtxt: { delimiter: ',' } },
  'CSV with 17 digits, as from pandas': {
    format: String,
    line: commas,
    loadtxt: { delimiter: ',' },
  },
  'CSV with two columns of text': {
    format: sixDecimals,
    line: commas,
    labels: ['2024-01-02 10:00:00', '"Lee, A"'],
    loadtxt: { delimiter: ',', quotechar: '"', usecols: [2, 3, 4, 5] },
  },
  'CSV with quotes, decimal commas and CRLF': {
    format: sixDecimals,
    line: (cells) => `"${cells.join('";"').replaceAll('.', ',')}"\r\n`,
  },
  'text aligned with spaces': {
    format: sixDecimals,
    line: (cells) => `${cells.map((cell) => cell.padStart(14)).join('')}\n`,
    loadtxt: {},
  },
  '`%.18e`, as from savetxt': {
    format: (value) => value.toExponential(18),
    line: (cells) => `${cells.join(' ')}\n`,
    loadtxt: {},
  },
};

function text(name: string, { format, line, labels = [], loadtxt }: Table): void {
  const cell = (): string => format(Math.random() * 1000);
  const rows = Array.from({ length: 10_000 }, () => Array.from({ length: 4 }, cell));
  const block = Buffer.from(rows.map((row) => line([...labels, ...row])).join(''));
  const blocks = Math.round(100e6 / block.length);
  const header = line([...labels.map((_, column) => `label${column}`), 'a', 'b', 'c', 'd']);
  write([Buffer.from(header), ...new Array(blocks).fill(block)]);

  const sum = blocks * rows.flat().reduce((total, value) => total + Number(value), 0);
  const cost = measure([sum], 'sum(x)', `x=${path}${labels.length > 0 ? ':a,b,c,d' : ''}`);
  report(`sum of ${name}`, cost, hasNumpy && loadtxt ? measureLoadtxt(sum, loadtxt) : undefined);
}

try {
  console.log(`Node ${process.versions.node}, ${cpus().length} x ${cpus()[0].model}\n`);
  if (!hasNumpy) console.log('python3 has no numpy, so the comparison with loadtxt is skipped.\n');
  console.log(
    '| Job | File, MB | CPU seconds | Peak memory, MB | Peak / file | loadtxt, seconds | Time / loadtxt |',
  );
  console.log('| --- | ---: | ---: | ---: | ---: | ---: | ---: |');
  write([Buffer.from('1\n2\n')]);
  report('start-up: sum of two numbers', measure([3], 'sum(x)', `x=${path}`));
  minIndex();
  for (const [name, table] of Object.entries(tables)) text(name, table);
} finally {
  rmSync(folder, { recursive: true });
}
