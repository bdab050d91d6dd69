// Jobs on a file of 5 GB, through the built command: the rate beside that of reading the file, and the
// peak memory beside the limit. It needs 10 GB in the temporary folder.
//
//   npm run build && npx tsx bench/large.ts
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { closeSync, mkdtempSync, openSync, readSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { npyHeader } from '../src/io/npy/encode.js';
import { machine, median, type Outcome, runEval, runNode, writeParts } from './harness/command.js';

const folder = mkdtempSync(join(tmpdir(), 'lanework-large-'));
const [input, output] = ['x.npy', 'out.npy'].map((name) => join(folder, name));
const [blocks, blockLength, columns] = [1250, 1_000_000, 16];
const length = blocks * blockLength;
const lowest = 1_234_567_888;
const rounds = 3;
const limit = { flag: '256MB', peakMB: 256 + 150 };
const leastShare = 0.7;

// The values are 0 to 7, over and over, but for one 0 that is -1.
const block = Float32Array.from({ length: blockLength }, (_, i) => i % 8);
const total = 3.5 * length - 1;

/**
 * As fast as dd, with nothing done to the bytes. The buffer starts on a page, as wasm memory does: on
 * some processors the kernel copies to Node's own buffers several times more slowly.
 */
const readLoop = `const fs = require('node:fs');
  const file = fs.openSync(process.argv[1]);
  const buffer = new Uint8Array(new WebAssembly.Memory({ initial: 128 }).buffer);
  while (fs.readSync(file, buffer) > 0);`;

/** GNU dd can drop one file from the page cache, with no need of root. */
const dropFromCache = (): boolean =>
  spawnSync('dd', [`if=${input}`, 'iflag=nocache', 'count=0']).status === 0;

function lastWritten(): number {
  const [file, last] = [openSync(output, 'r'), new Float32Array(1)];
  readSync(file, last, 0, 4, npyHeader([length], 'float32').length + 4 * (length - 1));
  closeSync(file);
  return last[0];
}

interface Job {
  formula: string;
  passes?: number;
  /** What it prints, or else the last value of the file that it writes. */
  expected: number;
  writes?: boolean;
}

const reductions: Job[] = [
  { formula: 'sum(x)', expected: total },
  { formula: 'argmin(x)', expected: lowest },
  { formula: 'mean(x)', expected: 3.5 },
];
const others: Job[] = [
  { formula: 'std(x)', expected: Math.sqrt(5.25) },
  { formula: 'histogram(x, 8, [0, 8])[7]', expected: length / 8 },
  { formula: `a = x.reshape([-1, ${columns}]); (a.T @ a)[1, 2]`, expected: (2 * length) / columns },
  { formula: 'x - mean(x)', expected: 3.5, passes: 2, writes: true },
  { formula: 'cumsum(x)', expected: total, writes: true },
];

function run({ formula, expected, writes }: Job): Outcome {
  const flags = ['--backend', 'cpu', '--memory', limit.flag, ...(writes ? ['-o', output] : [])];
  const outcome = runEval(formula, `x=${input}`, ...flags);
  const answer = writes ? lastWritten() : outcome.numbers[0];
  rmSync(output, { force: true });
  const tolerance = formula.startsWith('arg') ? 0 : 1e-4 * expected;
  assert.ok(Math.abs(answer - expected) <= tolerance, `${formula} gave ${answer}, not ${expected}`);
  return outcome;
}

const leastOf = (run: () => Outcome): number =>
  Math.min(...Array.from({ length: rounds }, () => run().seconds));
/** A rate leaves out the time that each process takes to start. */
const startUp = {
  read: leastOf(() => runNode(['-e', '0'])),
  own: leastOf(() => runEval('1 + 1', '--backend', 'cpu')),
};

/** The job and the plain reading take turns, so that drift affects both. */
function report(job: Job, from: 'cache' | 'disk'): void {
  const prepared = <T>(act: () => T): T => (from === 'disk' && dropFromCache(), act());
  const turns = Array.from({ length: rounds }, () => ({
    read: prepared(() => runNode(['-e', readLoop, input])).seconds,
    own: prepared(() => run(job)),
  }));
  const seconds = median(turns.map(({ own }) => own.seconds));
  const shares = turns.map(({ read, own }) => (read - startUp.read) / (own.seconds - startUp.own));
  const share = (job.passes ?? 1) * median(shares);
  const peak = Math.max(...turns.map(({ own }) => own.peakMB));
  const cells = [
    `\`${job.formula}\`${job.writes ? ' to .npy' : ''}`,
    from,
    seconds.toFixed(2),
    median(turns.map(({ read }) => read)).toFixed(2),
    `${(100 * share).toFixed(0)}%${reductions.includes(job) && share < leastShare ? ', missed' : ''}`,
    `${peak.toFixed(0)}${peak > limit.peakMB ? ', missed' : ''}`,
  ];
  console.log(`| ${cells.join(' | ')} |`);
}

try {
  const marked = block.with(lowest % blockLength, -1);
  const parts = new Array(blocks).fill(block).with(Math.floor(lowest / blockLength), marked);
  writeParts(input, [npyHeader([length], 'float32'), ...parts]);
  console.log(`${machine}, --memory ${limit.flag}`);
  console.log(
    `Targets: ${100 * leastShare}% for the first three, and a peak of ${limit.peakMB} MB.\n`,
  );
  console.log(
    '| Job | From | Seconds | Reading, seconds | Of the reading rate | Peak memory, MB |',
  );
  console.log('| --- | --- | ---: | ---: | ---: | ---: |');
  for (const job of [...reductions, ...others]) report(job, 'cache');
  if (dropFromCache()) for (const job of reductions) report(job, 'disk');
  else console.log('\nThere is no GNU dd to empty the cache, so the disk is not timed.');
} finally {
  rmSync(folder, { recursive: true });
}
