import { execFileSync } from 'node:child_process';
import {
  mkdirSync,
  readdirSync,
  renameSync,
  rmSync,
  statSync,
  symlinkSync,
  utimesSync,
} from 'node:fs';
import { Queue } from 'bullmq';
import { expect } from 'vitest';
import { pack } from '../../src/cli/queue/pack.js';
import { digestOf, encodePass, encodeTask } from '../../src/cli/queue/protocol.js';
import { npy } from '../cli/support.js';
import { until } from './running.js';
import { sumLine, test, x, xFile } from './support.js';

const job = digestOf('job');

function passOn(path: string, stamp: string, binding: object = { path }): Buffer {
  const spec = {
    formula: 'sum(x)',
    bindings: [['x', binding]],
    results: [''],
    dtypes: [],
    reading: {},
  };
  return encodePass({ job, spec, files: [[path, stamp]], pass: 0, known: [] });
}

/** Queues a task that no sender would, and gives the worker's reply. */
async function replyTo(redis, record: Buffer, changes: object = {}) {
  const passId = digestOf(record, JSON.stringify(changes));
  await redis.set(`lanework:pass:${passId}`, record);
  const piece = { start: 0, count: 1, carries: [] };
  const task = encodeTask({ passId, name: passId, throughRedis: false, piece });
  const queue = new Queue('pieces', { connection: redis, prefix: 'lanework' });
  const { id } = await queue.add('piece', { ...task, ...changes }, { removeOnComplete: false });
  let reply;
  await until(
    async () => (reply = (await queue.getJob(id)).returnvalue),
    () => 'a reply',
  );
  await queue.close();
  return reply;
}

test('a worker refuses what is not a job on its own files, and goes on', async ({
  cluster,
  folder,
}) => {
  for (const name of ['root', 'root/folder.npy', 'outside']) mkdirSync(folder.path(name));
  folder.write({ 'root/x.npy': xFile });
  symlinkSync('../x.npy', folder.path('root/link.npy'));
  symlinkSync('..', folder.path('root/up'));
  execFileSync('mkfifo', [folder.path('root/pipe.npy')]);
  const stampOf = (name) => {
    const { size, mtimeMs } = statSync(folder.path(name), { bigint: true });
    return `${size} ${mtimeMs}`;
  };
  const outside = stampOf('x.npy');
  const good = passOn('x.npy', stampOf('root/x.npy'));
  const worker = cluster.worker({ root: 'root' });
  const redis = cluster.client();
  const refusal = async (record, changes?) =>
    (await replyTo(redis, record, changes)).failure?.message;

  expect(await replyTo(redis, good)).toEqual({ place: 'redis' });
  for (const [path, message] of [
    ['../x.npy', 'leaves the root'],
    ['folder.npy/../../x.npy', 'leaves the root'],
    [folder.path('x.npy'), 'leaves the root'],
    ['link.npy', 'link.npy leads, by a link, outside the root'],
    ['up/x.npy', 'up/x.npy leads, by a link, outside the root'],
    ['pipe.npy', 'pipe.npy is not a regular file'],
    ['folder.npy', 'folder.npy is not a regular file'],
    ['-', 'cannot read -: no such file'],
    ['x.npy\0', 'malformed, in its bindings'],
  ]) {
    expect(await refusal(passOn(path, outside))).toContain(message);
  }
  const glob = { path: '*.npy', matches: ['x.npy', '../x.npy'] };
  expect(await refusal(passOn('x.npy', stampOf('root/x.npy'), glob))).toContain('leaves the root');
  expect(await refusal(passOn('x.npy', '1 1'))).toContain('x.npy has changed since the job began');

  expect(await refusal(good, { version: '0.0.1' })).toMatch(/from lanework "0.0.1".* one version/);
  expect(await refusal(good, { format: 0 })).toContain('(job format 0)');
  expect(await refusal(good, { name: '../escape' })).toContain('malformed, in its name');
  expect(await refusal(good, { piece: 'AAAA' })).toContain('the piece is malformed');
  expect(await refusal(Buffer.from('not a pass'))).toContain('the job is malformed');
  expect(await refusal(pack({ job: '../escape' }, []))).toContain('malformed, in its job');

  symlinkSync('../outside', folder.path(`root/.lanework-job-${job}`));
  expect(await refusal(good, { name: job })).toContain('is a link or a file');
  expect(readdirSync(folder.path('outside'))).toEqual([]);

  const sender = cluster.send('sum(x)', 'x=x.npy', { root: 'root' });
  await cluster.expectSum(sender);
  // Its own folder has an x.npy too.
  expect(sender.stderr).toContain('warning: x.npy is taken from the root');
  expect(worker.stderr).toContain('a job failed: ../x.npy leaves the root');
});

test.for([
  ['rewritten', (folder) => folder.write({ 'x.npy': xFile }), 'x.npy has changed'],
  [
    'rewritten at the same size and time',
    (folder) => {
      folder.write({ 'x.npy': npy(x.map(() => 1)) });
      utimesSync(folder.path('x.npy'), 1e9, 1e9);
    },
    'x.npy has changed',
  ],
  ['removed', (folder) => rmSync(folder.path('x.npy')), 'cannot read x.npy: no such file'],
] as const)(
  'a file that is %s in mid-job fails it',
  async ([, change, message], { cluster, folder }) => {
    utimesSync(folder.path('x.npy'), 1e9, 1e9);
    const { sender, worker } = await cluster.inMidJob('sum(x)', 'x=x.npy');
    // Otherwise the sender may see it first.
    sender.child.kill('SIGSTOP');
    change(folder);
    cluster.release();
    await worker.says(message);
    sender.child.kill('SIGCONT');
    const stderr = expect.stringContaining(message);
    expect(await sender.ended).toMatchObject({ status: 1, stdout: '', stderr });
    expect(cluster.litter()).toEqual([]);
  },
);

test('a worker that lacks a file fails the job, which can then resume', async ({
  cluster,
  folder,
}) => {
  mkdirSync(folder.path('empty'));
  const { sender, worker } = await cluster.inMidJob('sum(x)', 'x=x.npy');
  const astray = await cluster.worker({ root: 'empty' }).says('a job failed');
  cluster.release();
  const stderr = expect.stringMatching(/cannot read x.npy: no such file.* the worker on .*empty\./);
  expect(await sender.ended).toMatchObject({ status: 1, stdout: '', stderr });
  await astray.stop('SIGTERM');
  await cluster.expectSum(await cluster.send('sum(x)', 'x=x.npy').says('resuming'));
  expect(worker.hasEnded).toBe(false);
});

test('a sender and a worker may have the root at different paths', async ({ cluster, folder }) => {
  mkdirSync(folder.path('data/blobs'), { recursive: true });
  renameSync(folder.path('x.npy'), folder.path('data/blobs/1'));
  symlinkSync('blobs/1', folder.path('data/x.npy'));
  symlinkSync('data', folder.path('mount'));
  cluster.worker({ root: 'mount' });
  for (const path of ['x.npy', 'data/x.npy', folder.path('mount/x.npy')]) {
    const { stdout, stderr } = await cluster.send('sum(x)', `x=${path}`, { root: 'data' }).ended;
    expect(stdout, stderr).toBe(sumLine);
  }
});
