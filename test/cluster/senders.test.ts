import { mkdirSync, readdirSync, statSync, truncateSync, utimesSync } from 'node:fs';
import { describe, expect } from 'vitest';
import { queuePolicy } from '../../src/cli/queue/policy.js';
import { npy } from '../cli/support.js';
import { rowPieces, sumPieces, test, x } from './support.js';

describe('a job that is sent again', () => {
  test('resumes, and computes again only a damaged result', async ({ cluster, folder }) => {
    const { sender, worker } = await cluster.inMidJob('2 * x', 'x=x.npy -o out.npy');
    await sender.stop('SIGKILL');
    const kept = cluster.litter().find((name) => name.startsWith('.lanework-job-'));
    truncateSync(folder.path(`${kept}/${readdirSync(folder.path(kept))[0]}`), 4096);

    const again = await cluster
      .send('2 * x', 'x=x.npy -o out.npy')
      .says(`resuming: 2 of ${rowPieces}`);
    cluster.release();
    await cluster.expectDoubled(again);
    expect(await cluster.piecesOf(worker)).toBe(rowPieces + 1);
    expect(cluster.litter()).not.toContain(kept);
  });

  test('reuses nothing of a file that has changed, even at the same size and time', async ({
    cluster,
    folder,
  }) => {
    utimesSync(folder.path('x.npy'), 1e9, 1e9);
    const { sender } = await cluster.inMidJob('sum(x)', 'x=x.npy');
    await sender.stop('SIGKILL');
    folder.write({ 'x.npy': npy(x.map(() => 1)) });
    utimesSync(folder.path('x.npy'), 1e9, 1e9);
    cluster.release();
    const { stdout, stderr } = await cluster.send('sum(x)', 'x=x.npy').ended;
    expect(stdout).toBe(`${x.length}\n`);
    expect(stderr).not.toContain('resuming');
  });

  test('while it still runs gives both senders the answer', async ({ cluster }) => {
    const { sender } = await cluster.inMidJob('2 * x', 'x=x.npy -o out.npy');
    const second = await cluster.send('2 * x', 'x=x.npy -o second.npy').says('resuming');
    // The first then ends, and removes the results that the second has yet to read.
    second.child.kill('SIGSTOP');
    cluster.release();
    await cluster.expectDoubled(sender);
    second.child.kill('SIGCONT');
    await cluster.expectDoubled(second, 'second.npy');
    expect(cluster.litter()).toEqual([]);
  });

  test('is not withdrawn by the Ctrl-C of its twin', async ({ cluster }) => {
    const { sender } = await cluster.inMidJob('sum(x)', 'x=x.npy');
    const second = await cluster.send('sum(x)', 'x=x.npy').says('resuming');
    await sender.stop('SIGINT');
    cluster.release();
    await cluster.expectSum(second);
  });
});

describe('a signal', () => {
  test.for(['SIGINT', 'SIGTERM'] as const)(
    '%s withdraws the job, and leaves the old output',
    async (signal, { cluster, folder }) => {
      folder.write({ 'out.npy': 'old' });
      const { sender, worker } = await cluster.inMidJob('2 * x', 'x=x.npy -o out.npy');
      expect(await sender.stop(signal)).toMatchObject({ signal });
      expect(sender.stderr).toContain('the job is withdrawn');
      cluster.release();
      expect(await cluster.piecesOf(worker)).toBe(3);
      expect(await cluster.jobKeys()).toEqual([]);
      expect(folder.read('out.npy').toString()).toBe('old');
      expect(cluster.litter()).toEqual([]);
    },
  );

  test('from a closed terminal leaves the job to resume', async ({ cluster }) => {
    const { sender } = await cluster.inMidJob('sum(x)', 'x=x.npy');
    expect(await sender.stop('SIGHUP')).toMatchObject({ signal: 'SIGHUP' });
    cluster.release();
    await cluster.expectSum(await cluster.send('sum(x)', 'x=x.npy').says('resuming'));
  });

  test('lets a worker deliver the piece that it has', async ({ cluster }) => {
    const { sender, worker } = await cluster.inMidJob('sum(x)', 'x=x.npy');
    worker.child.kill('SIGINT');
    cluster.release();
    const { status, stderr } = await worker.ended;
    expect(status).toBe(0);
    const other = cluster.worker();
    await cluster.expectSum(sender);
    const first = Number(/stopped after (\d+)/.exec(stderr)[1]);
    expect(first + (await cluster.piecesOf(other))).toBe(sumPieces);
  });
});

test('with no worker, a sender says so, and queues only a window of pieces', async ({
  cluster,
}) => {
  const sender = await cluster.send('sum(x)', 'x=x.npy').says('waiting for a worker');
  expect(await cluster.client().llen('lanework:pieces:wait')).toBe(queuePolicy.window(0));
  const worker = cluster.worker();
  await cluster.expectSum(sender);
  expect(await cluster.piecesOf(worker)).toBe(sumPieces);
  expect(await cluster.jobKeys()).toEqual([]);
});

test('what a killed sender leaves expires', async ({ cluster, folder }) => {
  const sender = await cluster.send('sum(x)', 'x=x.npy').says('waiting for a worker');
  await sender.stop('SIGKILL');
  const redis = cluster.client();
  const [pass] = await redis.keys('lanework:pass:*');
  expect(await redis.pttl(pass)).toBeGreaterThan(0);
  await redis.pexpire(pass, 0);
  const [kept] = cluster.litter();
  const longAgo = (Date.now() - queuePolicy.keepResults) / 1000 - 60;
  utimesSync(folder.path(kept), longAgo, longAgo);

  const worker = await cluster.worker().says('worker ready');
  expect(cluster.litter()).toEqual([]);
  await cluster.expectSum(cluster.send('sum(x)', 'x=x.npy'));
  expect(await cluster.piecesOf(worker)).toBe(sumPieces);
  expect(await cluster.jobKeys()).toEqual([]);
});

test('a reader that closes the pipe ends the job', async ({ cluster }) => {
  cluster.worker();
  const { stdout } = await cluster.send('2 * x', 'x=x.npy', { shell: '"$@" | head -1' }).ended;
  expect(stdout).toBe(`${2 * x[0]}\n`);
  expect(cluster.litter()).toEqual([]);
});

test('results pass through Redis from a worker that cannot write them', async ({
  cluster,
  folder,
}) => {
  // A copy of the root has no folder for the job, as a read-only root has none.
  mkdirSync(folder.path('copy'));
  folder.write({ 'copy/x.npy': folder.read('x.npy') });
  for (const name of ['x.npy', 'copy/x.npy']) utimesSync(folder.path(name), 1e9, 1e9);
  const worker = cluster.worker({ root: 'copy', holdAt: rowPieces });
  const sender = cluster.send('2 * x', 'x=x.npy -o out.npy');
  await worker.says('holding');
  const redis = cluster.client();
  const [results] = await redis.keys('lanework:results:*');
  expect(await redis.pttl(results)).toBeGreaterThan(0);
  const held = async () => (await redis.hvalsBuffer(results)).reduce((n, v) => n + v.length, 0);
  await expect.poll(held, { timeout: 60_000 }).toBeLessThanOrEqual(queuePolicy.keptInRedis);
  expect(statSync(folder.path('x.npy')).size).toBeGreaterThan(2 * queuePolicy.keptInRedis);

  await redis.flushall();
  cluster.release();
  await cluster.expectDoubled(sender);
  expect(readdirSync(folder.path('copy'))).toEqual(['x.npy']);
});

test('a sender warns of unlike workers', async ({ cluster }) => {
  const { sender } = await cluster.inMidJob('sum(x)', 'x=x.npy');
  const preload = `import { isMainThread } from 'node:worker_threads';
    if (isMainThread) Object.defineProperty(process, 'arch', { value: 'other' });`;
  await cluster.worker({ preload }).says('worker ready');
  const redis = cluster.client();
  await expect.poll(() => redis.llen('lanework:pieces:wait'), { timeout: 60_000 }).toBe(0);
  cluster.release();
  await cluster.expectSum(sender);
  expect(sender.stderr).toMatch(/warning: the workers are unlike.* other CPU/);
});
