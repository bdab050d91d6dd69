// These mostly wait for locks to lapse, so they run at once.
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect } from 'vitest';
import { queuePolicy } from '../../src/cli/queue/policy.js';
import { until } from './running.js';
import { rowPieces, sumPieces, test } from './support.js';

describe.concurrent('a worker that is lost', () => {
  test('costs only its piece, which is taken up within 30 seconds', async ({ cluster }) => {
    const { sender, worker } = await cluster.inMidJob('2 * x', 'x=x.npy -o out.npy');
    const other = await cluster.worker().says('worker ready');
    const redis = cluster.client();
    const held = await redis.lindex('lanework:pieces:active', -1);
    await worker.stop('SIGKILL');
    const killed = performance.now();
    await until(
      async () => !(await redis.exists(`lanework:pieces:${held}`)),
      () => 'the piece to be done',
    );
    expect(performance.now() - killed).toBeLessThan(30_000);
    await cluster.expectDoubled(sender);
    expect(await cluster.piecesOf(other)).toBe(rowPieces - 2);
    expect(cluster.litter()).toEqual([]);
  });

  test('is replaced again and again on the same piece', async ({ cluster }) => {
    const first = cluster.worker({ holdAt: sumPieces });
    const sender = cluster.send('sum(x)', 'x=x.npy');
    await (await first.says('holding')).stop('SIGKILL');
    for (let kills = 1; kills < 3; kills++) {
      await (await cluster.worker({ holdAt: 1 }).says('holding')).stop('SIGKILL');
    }
    const last = cluster.worker();
    await cluster.expectSum(sender);
    expect(await cluster.piecesOf(last)).toBe(1);
  });

  test('fails the job in the end, if the piece kills every worker', async ({ cluster }) => {
    const { sender, worker } = await cluster.inMidJob('sum(x)', 'x=x.npy');
    const redis = cluster.client();
    const id = await redis.lindex('lanework:pieces:active', 0);
    // BullMQ's count of the task's stalls.
    await redis.hset(`lanework:pieces:${id}`, 'stc', queuePolicy.maxStalls);
    await worker.stop('SIGKILL');
    cluster.worker();
    const stderr = expect.stringContaining('workers died on the same piece');
    expect(await sender.ended).toMatchObject({ status: 1, stdout: '', stderr });
  });

  test('leaves the sender saying that it waits, if it was the only one', async ({ cluster }) => {
    const worker = await cluster.worker({ holdAt: 3 }).says('worker ready');
    const sender = cluster.send('sum(x)', 'x=x.npy');
    await (await worker.says('holding')).stop('SIGKILL');
    await sender.says('waiting for a worker');
    cluster.worker();
    await cluster.expectSum(sender);
  });

  test('does no harm when it wakes and delivers a piece again', async ({ cluster, folder }) => {
    const worker = cluster.worker({ holdAt: 3 });
    const sender = cluster.send('2 * x', 'x=x.npy -o out.npy');
    (await worker.says('holding')).child.kill('SIGSTOP');
    // Its last piece is the one that the first worker has too.
    const other = await cluster.worker({ holdAt: rowPieces - 2 }).says('holding');
    cluster.release();
    worker.child.kill('SIGCONT');
    await cluster.expectDoubled(sender);
    const counts = [await cluster.piecesOf(worker), await cluster.piecesOf(other)];
    expect(counts[0] + counts[1]).toBeGreaterThan(rowPieces);
    expect(folder.list()).toEqual(['gate', 'out.npy', 'x.npy']);
  });

  test('is not one that computes for longer than a lock lasts', async ({ cluster }) => {
    const { sender, worker } = await cluster.inMidJob('sum(x)', 'x=x.npy');
    const other = await cluster.worker().says('worker ready');
    await sleep(queuePolicy.lock + 4 * queuePolicy.stalledCheck);
    expect(sender.hasEnded).toBe(false);
    cluster.release();
    await cluster.expectSum(sender);
    expect((await cluster.piecesOf(worker)) + (await cluster.piecesOf(other))).toBe(sumPieces);
  });
});
