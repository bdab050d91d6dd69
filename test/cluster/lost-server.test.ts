// These mostly wait for the server, so they run at once.
import { describe, expect } from 'vitest';
import { rowPieces, test } from './support.js';

describe.concurrent('a server that is lost', () => {
  test('for good is reported, and the job resumes on the next', async ({ cluster, folder }) => {
    folder.write({ 'out.npy': 'old' });
    const { sender, worker } = await cluster.inMidJob('2 * x', 'x=x.npy -o out.npy');
    await cluster.server.kill();
    const { status, stderr } = await sender.ended;
    expect(status).toBe(1);
    expect(stderr).toMatch(/lost the queue at redis:.* Send the job again to resume it/);
    expect(folder.read('out.npy').toString()).toBe('old');

    await cluster.server.start();
    const again = await cluster
      .send('2 * x', 'x=x.npy -o out.npy')
      .says(`resuming: 2 of ${rowPieces}`);
    cluster.release();
    await cluster.expectDoubled(again);
    expect(await cluster.piecesOf(worker)).toBe(rowPieces);
  });

  test('by freezing is reported, and holds up no exit', async ({ cluster }) => {
    const { sender, worker } = await cluster.inMidJob('sum(x)', 'x=x.npy');
    const interrupted = cluster.send('max(x)', 'x=x.npy');
    await cluster.untilPasses(2);
    cluster.server.signal('SIGSTOP');
    cluster.release();
    expect((await interrupted.stop('SIGINT')).signal).toBe('SIGINT');
    const late = await cluster.send('sum(x)', 'x=x.npy').ended;
    expect([late.status, late.stderr]).toEqual([1, expect.stringContaining('cannot reach')]);
    expect(await sender.ended).toMatchObject({ status: 1, stdout: '' });
    expect(sender.stderr).toMatch(/lost the queue.*\n$/);
    expect((await worker.stop('SIGTERM')).status).toBe(0);
  });

  test('by freezing is survived if it thaws', async ({ cluster }) => {
    const { sender, worker } = await cluster.inMidJob('sum(x)', 'x=x.npy');
    cluster.server.signal('SIGSTOP');
    cluster.release();
    await sender.says('does not answer');
    await worker.says('Trying again');
    cluster.server.signal('SIGCONT');
    await cluster.expectSum(sender);
  });

  test.for([
    ['with nothing kept', []],
    ['from its log', ['--appendonly', 'yes', '--appendfsync', 'always']],
  ] as const)('is survived if it restarts %s', async ([, settings], { idle: cluster }) => {
    await cluster.server.start(...settings);
    const { sender, worker } = await cluster.inMidJob('2 * x', 'x=x.npy -o out.npy');
    await cluster.server.kill();
    cluster.release();
    await sender.says('does not answer');
    await cluster.server.start(...settings);
    await cluster.expectDoubled(sender);
    expect(await cluster.piecesOf(worker)).toBe(rowPieces);
  });

  test('is survived if it is flushed', async ({ cluster }) => {
    const { sender } = await cluster.inMidJob('sum(x)', 'x=x.npy');
    await cluster.client().flushall();
    cluster.release();
    await cluster.expectSum(sender);
  });

  test('is reported if it comes back wanting a password', async ({ cluster }) => {
    const { sender, worker } = await cluster.inMidJob('sum(x)', 'x=x.npy');
    await cluster.server.kill();
    cluster.release();
    await cluster.server.start('--requirepass', 'other');
    for (const { status, stderr } of [await sender.ended, await worker.ended]) {
      expect([status, stderr]).toEqual([1, expect.stringContaining('needs a password')]);
    }
  });

  test('by filling up fails the job, and not the worker', async ({ cluster }) => {
    const worker = await cluster.worker().says('worker ready');
    const redis = cluster.client();
    await redis.config('SET', 'maxmemory', '1');
    const { status, stderr } = await cluster.send('sum(x)', 'x=x.npy').ended;
    expect([status, stderr]).toEqual([1, expect.stringMatching(/refused a command: .*OOM/)]);
    await worker.says('OOM');
    await redis.config('SET', 'maxmemory', '0');
    await cluster.expectSum(cluster.send('sum(x)', 'x=x.npy'));
  });

  test('before it starts is reported by a sender, and awaited by a worker', async ({ idle }) => {
    const { status, stderr } = await idle.send('sum(x)', 'x=x.npy').ended;
    expect(status).toBe(1);
    expect(stderr).toMatch(/^lanework: cannot reach the queue at redis:.*ECONNREFUSED.*\n$/);
    const [worker, impatient] = [idle.worker(), idle.worker()];
    await worker.says('Trying again');
    expect((await (await impatient.says('Trying again')).stop('SIGINT')).status).toBe(0);
    await idle.server.start();
    await worker.says('worker ready');
    await idle.expectSum(idle.send('sum(x)', 'x=x.npy'));
  });
});
