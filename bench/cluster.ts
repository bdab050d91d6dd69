// What a queue costs for each piece, and what a second worker gains, through the built command.
// It starts its own redis-server on loopback. Every process has one CPU thread.
//
//   npm run build && npx tsx bench/cluster.ts
import assert from 'node:assert/strict';
import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { decodeNpy } from '../src/io/npy/decode.js';
import { encodeNpy } from '../src/io/npy/encode.js';
import { PIECE_BYTES } from '../src/io/stream/plan.js';
import { cli, machine, median } from './harness/command.js';

const root = mkdtempSync(join(tmpdir(), 'lanework-cluster-'));
const oneThread = ['--backend', 'cpu', '--threads', '1'];
const rounds = 3;
const children = new Set<ChildProcess>();

interface Job {
  formula: string;
  /** The length of x. */
  length: number;
  check(result: ArrayLike<number>): void;
}

const valueAt = (i: number): number => (i % 1024) / 1024;

/** Resolves once the process has printed `ready`. */
function start(command: string, args: string[], ready: string): Promise<ChildProcess> {
  const child = spawn(command, args, { cwd: root });
  children.add(child);
  let output = '';
  return new Promise((resolve, reject) => {
    const read = (chunk: Buffer): unknown => (output += chunk).includes(ready) && resolve(child);
    child.stdout.on('data', read);
    child.stderr.on('data', read);
    child.on('error', reject).on('close', () => reject(new Error(`${command} ended: ${output}`)));
  });
}

async function startRedis(): Promise<string> {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address() as AddressInfo;
  await once(probe.close(), 'close');
  const settings = ['--bind', '127.0.0.1', '--port', `${port}`, '--save', ''];
  await start(process.env.REDIS_SERVER ?? 'redis-server', settings, 'Ready to accept');
  return `redis://127.0.0.1:${port}`;
}

const startWorker = (url: string): Promise<ChildProcess> =>
  start(process.execPath, [cli, 'worker', '--queue', url, '--root', '.', ...oneThread], 'ready');

const inputs = new Set<number>();

/** The seconds that the whole command takes, and the bytes that it writes. */
async function run(job: Job, url?: string): Promise<{ seconds: number; bytes: Buffer }> {
  const { formula, length } = job;
  if (!inputs.has(length)) {
    const data = new Float32Array(length).map((_, i) => valueAt(i));
    writeFileSync(join(root, `${length}.npy`), encodeNpy({ data, shape: [length] }), {
      flush: true,
    });
    inputs.add(length);
  }
  const args = [formula, `x=${length}.npy`, '-o', 'out.npy', ...(url ? ['--queue', url] : [])];
  const started = performance.now();
  const child = spawn(process.execPath, [cli, 'eval', ...args, ...oneThread], {
    cwd: root,
    stdio: 'inherit',
  });
  assert.deepEqual(await once(child, 'close'), [0, null]);
  const seconds = (performance.now() - started) / 1000;
  const bytes = readFileSync(join(root, 'out.npy'));
  job.check(decodeNpy(bytes).data);
  return { seconds, bytes };
}

/** Median seconds on one machine and on each queue, timed in turns. All must give the same bits. */
async function compare(job: Job, urls: string[]): Promise<number[]> {
  const places = [undefined, ...urls];
  const times = places.map((): number[] => []);
  let first: Buffer | undefined;
  for (let round = 0; round < rounds; round++) {
    for (const [at, url] of places.entries()) {
      const { seconds, bytes } = await run(job, url);
      assert.ok(bytes.equals((first ??= bytes)));
      times[at].push(seconds);
    }
  }
  return times.map(median);
}

function sumOf(formula: string, length: number, term: (value: number) => number): Job {
  let period = 0;
  for (let i = 0; i < 1024; i++) period += term(valueAt(i));
  const expected = (period * length) / 1024;
  return { formula, length, check: (sum) => assert.ok(Math.abs(sum[0] / expected - 1) < 1e-4) };
}

const doubled = (length: number): Job => ({
  formula: '2 * x',
  length,
  check(rows) {
    assert.equal(rows.length, length);
    for (let i = 0; i < length; i++) if (rows[i] !== 2 * valueAt(i)) assert.fail(`row ${i}`);
  },
});

/** The slope between a short job and a long one, which leaves out the start of the command. */
async function costOfPiece(url: string): Promise<void> {
  const [few, many] = [2, 66];
  console.log(
    '| Job | One machine, ms a piece | Queue, ms a piece | Ratio | Start of a queue job, s |',
  );
  console.log('| --- | ---: | ---: | ---: | ---: |');
  for (const jobOf of [
    (pieces: number) => sumOf('sum(x)', (pieces * PIECE_BYTES) / 4, (value) => value),
    (pieces: number) => doubled((pieces * PIECE_BYTES) / 8),
  ]) {
    const [short, long] = [await compare(jobOf(few), [url]), await compare(jobOf(many), [url])];
    const [alone, queued] = long.map(
      (seconds, at) => (1000 * (seconds - short[at])) / (many - few),
    );
    const cells = [alone.toFixed(1), queued.toFixed(1), (queued / alone).toFixed(2)];
    console.log(
      `| ${jobOf(few).formula} | ${cells.join(' | ')} | ${(short[1] - short[0]).toFixed(2)} |`,
    );
  }
}

async function secondWorker(oneWorker: string, twoWorkers: string): Promise<void> {
  const [depth, pieces] = [32, 32];
  const term = (value: number): number => {
    for (let i = 0; i < depth; i++) value = Math.sin(value + 0.5);
    return value;
  };
  const formula = `sum(${'sin('.repeat(depth)}x${' + 0.5)'.repeat(depth)})`;
  const job = sumOf(formula, (pieces * PIECE_BYTES) / 4, term);
  const [alone, one, two] = await compare(job, [oneWorker, twoWorkers]);
  console.log('\n| Job | One machine, s | One worker, s | Two workers, s | Two against one |');
  console.log('| --- | ---: | ---: | ---: | ---: |');
  const cells = [alone, one, two, one / two].map((value) => value.toFixed(2));
  console.log(`| sum of ${depth} nested sines, ${pieces} pieces | ${cells.join(' | ')} |`);
}

try {
  console.log(`${machine}\n`);
  const server = await startRedis();
  // Each database is a queue of its own.
  const [oneWorker, twoWorkers] = [`${server}/1`, `${server}/2`];
  await Promise.all([oneWorker, twoWorkers, twoWorkers].map(startWorker));
  await costOfPiece(oneWorker);
  await secondWorker(oneWorker, twoWorkers);
} finally {
  for (const child of children) child.kill('SIGKILL');
  rmSync(root, { recursive: true });
}
