import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { afterAll, expect, onTestFinished, test, vi } from 'vitest';
import { mapShader } from './support.js';

const cli = fileURLToPath(new URL('../../dist/cli.js', import.meta.url));
const folder = mkdtempSync(join(tmpdir(), 'lanework-watch-'));
afterAll(() => rmSync(folder, { recursive: true }));

const put = (name, content) => (writeFileSync(join(folder, name), content), name);
const until = (check) => vi.waitFor(check, { timeout: 120_000, interval: 20 });

function watch(...args) {
  const flags = ['--watch', '--json', '--size', '1000'];
  const child = spawn(process.execPath, [cli, 'bench', ...flags, ...args], { cwd: folder });
  onTestFinished(() => void child.kill());
  const text = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) child[name].on('data', (part) => (text[name] += part));

  /** What is printed from now until the command is waiting again. */
  async function nextRun() {
    await until(() =>
      expect(text.stderr.endsWith('stops.\n') || child.exitCode !== null).toBe(true),
    );
    expect(child.exitCode, text.stderr).toBeNull();
    const { stdout, stderr } = text;
    Object.assign(text, { stdout: '', stderr: '' });
    return { stderr, report: stdout ? JSON.parse(stdout) : undefined };
  }
  return { child, text, nextRun };
}

const sourcesOf = ({ shaders }) => shaders.map(({ name, wgsl }) => [name, wgsl]);

test('each save is compared with the last version that ran', async () => {
  const [first, second, third] = ['2 * input[i]', 'input[i] * 2', 'input[i]'].map((expression) =>
    mapShader(expression),
  );
  const { nextRun } = watch(put('a.wgsl', first), '--samples', '6');
  expect(sourcesOf((await nextRun()).report)).toEqual([['a.wgsl', first]]);

  put('a.wgsl', second.slice(0, -20));
  expect(await nextRun()).toEqual({ stderr: expect.stringMatching(/a.wgsl:\d+:\d+: error/) });
  put('a.wgsl', '');
  expect(await nextRun()).toEqual({ stderr: expect.stringMatching(/changed.*\nlanework: a.wgsl/) });
  rmSync(join(folder, 'a.wgsl'));
  expect((await nextRun()).stderr).toMatch(/cannot read a.wgsl/);

  renameSync(join(folder, put('a.tmp', second)), join(folder, 'a.wgsl'));
  const { report } = await nextRun();
  expect(sourcesOf(report)).toEqual([
    ['a.wgsl (before)', first],
    ['a.wgsl (now)', second],
  ]);
  expect(report.comparisons[0].output.matches).toBe(true);

  put('a.wgsl', third);
  const changed = await nextRun();
  expect(changed.report.shaders.map(({ wgsl }) => wgsl)).toEqual([second, third]);
  expect(changed.stderr).toMatch(/the outputs differ/);
});

test('a new data file runs the shader alone, and what the run writes starts no other', async () => {
  const floats = (value) => new Float32Array(1000).fill(value);
  const flags = ['--buffer', `input=${put('in.bin', floats(1))}`, '--save', 'output=out.bin'];
  const { nextRun } = watch(put('b.wgsl', mapShader('2 * input[i]')), '--samples', '6', ...flags);
  await nextRun();
  put('in.bin', floats(4));
  const { report, stderr } = await nextRun();
  expect([report.shaders.length, stderr.match(/\S+ changed/g)]).toEqual([1, ['in.bin changed']]);
  expect(readFileSync(join(folder, 'out.bin')).readFloatLE(0)).toBe(8);
});

test.runIf(process.platform === 'linux')('a save or Ctrl-C ends the run in progress', async () => {
  const { child, text } = watch(put('c.wgsl', mapShader('input[i]')), '--samples', '10000');
  const childOtherThan = (old) =>
    until(() => {
      const pid = Number(readFileSync(`/proc/${child.pid}/task/${child.pid}/children`, 'utf8'));
      expect([0, NaN, old]).not.toContain(pid);
      return pid;
    });
  const first = await childOtherThan();
  put('c.wgsl', mapShader('2 * input[i]'));
  const second = await childOtherThan(first);
  child.kill('SIGINT');
  expect(await once(child, 'close')).toEqual([0, null]);
  for (const pid of [first, second]) expect(() => process.kill(pid, 0)).toThrow(/ESRCH/);
  expect(text).toEqual({
    stdout: '',
    stderr: expect.stringMatching(/^\nlanework: c.wgsl changed at [\d:]+\.\n$/),
  });
});
