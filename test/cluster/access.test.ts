import { execFileSync } from 'node:child_process';
import { expect } from 'vitest';
import { test } from './support.js';

const password = 'p@ss/w0rd';
const escaped = encodeURIComponent(password);

function expectNoPassword(...outputs: { stdout: string; stderr: string }[]): void {
  for (const { stdout, stderr } of outputs) expect(stdout + stderr).not.toContain('w0rd');
}

test('a password comes from the URL or the environment, and is never printed', async ({ idle }) => {
  await idle.server.start('--requirepass', password);
  const url = `redis://:${escaped}@127.0.0.1:${idle.server.port}`;
  const waiting = await idle.send('sum(x)', 'x=x.npy', { url }).says('waiting for a worker');
  const worker = idle.worker({ url: '', env: { LANEWORK_QUEUE: url } });
  await idle.expectSum(waiting);
  const second = idle.send('sum(x)', 'x=x.npy', { env: { LANEWORK_QUEUE_PASSWORD: password } });
  await idle.expectSum(second);
  await idle.server.kill();
  await worker.says('Trying again');
  expectNoPassword(waiting, worker, second, await idle.send('sum(x)', 'x=x.npy', { url }).ended);
});

test('a wrong or missing password, or a wrong database, is reported at once', async ({ idle }) => {
  await idle.server.start('--requirepass', password);
  const host = `127.0.0.1:${idle.server.port}`;
  for (const [url, message] of [
    [`redis://:wrong-w0rd@${host}`, 'refused the user name or the password'],
    [`redis://${host}`, 'needs a password'],
    [`redis://:${escaped}@${host}/99`, 'DB index is out of range'],
  ]) {
    const both = [idle.send('sum(x)', 'x=x.npy', { url }), idle.worker({ url })];
    for (const outcome of await Promise.all(both.map(({ ended }) => ended))) {
      expect(outcome).toMatchObject({ status: 1, stderr: expect.stringContaining(message) });
      expectNoPassword(outcome);
    }
  }
});

test('a restricted user works, in a database of its own', async ({ cluster }) => {
  const rules = ['on', `>${password}`, '~lanework:*', '+@all', '-@dangerous'];
  await cluster.client().call('ACL', 'SETUSER', 'ada', ...rules);
  const url = `redis://ada:${escaped}@127.0.0.1:${cluster.server.port}/3`;
  const worker = await cluster.worker({ url }).says('worker ready');
  const sender = cluster.send('sum(x)', 'x=x.npy', { url });
  await cluster.expectSum(sender);
  expect(await cluster.client().keys('*')).toEqual([]);
  expectNoPassword(worker, sender);
});

test('rediss:// uses TLS, and checks the certificate', async ({ idle, folder }) => {
  const [key, certificate] = [folder.path('key.pem'), folder.path('certificate.pem')];
  const request =
    'req -x509 -newkey rsa:2048 -nodes -subj /CN=test -addext subjectAltName=IP:127.0.0.1';
  execFileSync('openssl', [...request.split(' '), '-keyout', key, '-out', certificate], {
    stdio: 'ignore',
  });
  const { port } = idle.server;
  await idle.server.start(
    ...['--port', '0', '--tls-port', String(port), '--tls-auth-clients', 'no'],
    ...['--tls-key-file', key, '--tls-cert-file', certificate],
  );
  const url = `rediss://127.0.0.1:${port}`;
  const { status, stderr } = await idle.send('sum(x)', 'x=x.npy', { url }).ended;
  expect([status, stderr]).toEqual([1, expect.stringMatching(/self.signed certificate/)]);

  const trusting = { url, env: { NODE_EXTRA_CA_CERTS: certificate } };
  idle.worker(trusting);
  await idle.expectSum(idle.send('sum(x)', 'x=x.npy', trusting));
});

test('without the optional packages, both commands say how to get them', async ({ idle }) => {
  const hook = `export const resolve = (name, context, next) =>
    next(name === 'bullmq' ? './not-installed.js' : name, context);`;
  const preload = `import { register } from 'node:module';
    register(${JSON.stringify(`data:text/javascript,${encodeURIComponent(hook)}`)});`;
  for (const { ended } of [idle.worker({ preload }), idle.send('x', 'x=x.npy', { preload })]) {
    const { status, stderr } = await ended;
    expect([status, stderr]).toEqual([
      1,
      expect.stringContaining('npm install bullmq@6 ioredis@6'),
    ]);
  }
});

test('LANEWORK_QUEUE alone sends nothing', async ({ idle }) => {
  const env = { LANEWORK_QUEUE: idle.server.url };
  await idle.expectSum(idle.start(['eval', 'sum(x)', 'x=x.npy', '--backend', 'cpu'], { env }));
});
