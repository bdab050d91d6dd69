// The memory and time that reading files takes, through the built command, start-up included.
//
//   npm run build && npx tsx bench/files.ts
import assert from 'node:assert/strict';
import { execFileSync, spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { machine, median, runEval, writeParts } from './harness/command.js';

const folder = mkdtempSync(join(tmpdir(), 'lanework-files-'));
const path = join(folder, 'input');
const repeats = 3;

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
  const runs = Array.from({ length: repeats }, () => runEval(...args));
  for (const { numbers } of runs) checkAnswer(numbers, expected);
  return {
    seconds: median(runs.map(({ cpuSeconds }) => cpuSeconds)),
    peakMB: Math.max(...runs.map(({ peakMB }) => peakMB)),
  };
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
  return median(times);
}

function report(job: string, { seconds, peakMB }: Cost, loadtxtSeconds?: number): void {
  const sizeMB = statSync(path).size / 1e6;
  const cells = [
    job,
    sizeMB.toFixed(0),
    seconds.toFixed(2),
    peakMB.toFixed(0),
    loadtxtSeconds?.toFixed(2) ?? '',
    loadtxtSeconds ? (seconds / loadtxtSeconds).toFixed(2) : '',
  ];
  console.log(`| ${cells.join(' | ')} |`);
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
  writeParts(path, [Buffer.from(header), ...new Array(blocks).fill(block)]);

  const sum = blocks * rows.flat().reduce((total, value) => total + Number(value), 0);
  const cost = measure([sum], 'sum(x)', `x=${path}${labels.length > 0 ? ':a,b,c,d' : ''}`);
  const loadtxtSeconds = hasNumpy && loadtxt ? measureLoadtxt(sum, loadtxt) : undefined;
  report(`sum of ${name}`, cost, loadtxtSeconds);
  if (name !== 'CSV') return;
  // A flip cannot be streamed.
  const held = `the same, held whole as ${((blocks * rows.length * 4 * 8) / 1e6).toFixed(0)} MB`;
  report(held, measure([sum], 'sum(flip(x))', `x=${path}`), loadtxtSeconds);
}

try {
  console.log(`${machine}\n`);
  if (!hasNumpy) console.log('python3 has no numpy, so the comparison with loadtxt is skipped.\n');
  console.log(
    '| Job | File, MB | CPU seconds | Peak memory, MB | loadtxt, seconds | Time / loadtxt |',
  );
  console.log('| --- | ---: | ---: | ---: | ---: | ---: |');
  writeParts(path, [Buffer.from('1\n2\n')]);
  report('start-up: sum of two numbers', measure([3], 'sum(x)', `x=${path}`));
  for (const [name, table] of Object.entries(tables)) text(name, table);
} finally {
  rmSync(folder, { recursive: true });
}
