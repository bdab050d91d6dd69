import { execFile } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { createContext } from 'lanework';
import { encodeNpy } from 'lanework/io';
import { afterAll, describe, expect, test } from 'vitest';
import * as parse from '../../src/cli/flag-values.js';
import { costs } from '../../src/schedule/cost.js';
import { mapShader, shaderText } from './support.js';

const cli = fileURLToPath(new URL('../../dist/cli.js', import.meta.url));
const folder = mkdtempSync(join(tmpdir(), 'lanework-bench-'));
afterAll(() => rmSync(folder, { recursive: true }));

const put = (name, content) => (writeFileSync(join(folder, name), content), name);
const lanework = (args, env = {}) =>
  new Promise((resolve) =>
    execFile(
      process.execPath,
      [cli, ...args],
      { cwd: folder, env: { ...process.env, ...env } },
      (error, stdout, stderr) => resolve({ status: error?.code ?? 0, stdout, stderr }),
    ),
  );
const bench = (...args) => lanework(['bench', '--size', '1000', '--samples', '6', ...args]);
const utf16 = (text) => Buffer.from(`\ufeff${text}`, 'utf16le');
const saxpy = put('saxpy.wgsl', shaderText('saxpy'));

describe('lanework bench', () => {
  test('prints a table with bars, and writes a page', async () => {
    const { status, stdout } = await bench(
      saxpy,
      '--sweep',
      'BLOCK=32,65536',
      '--html',
      'out.html',
    );
    expect(status).toBe(0);
    expect(stdout).toMatch(/median +spread +GB\/s +of copy +compile/);
    expect(stdout).toMatch(/^BLOCK=32 .* █+$/m);
    expect(stdout).toMatch(/^BLOCK=65536 +skipped: .*past the device's limit/m);
    expect(readFileSync(join(folder, 'out.html'), 'utf8')).toContain('BLOCK=65536');
  });

  test('--json is JSON even when the compiler warns, and serves as a baseline', async () => {
    const file = put('warns.wgsl', utf16(mapShader('input[i]; return; _ = 1')));
    const report = JSON.parse((await bench(file, '--json')).stdout);
    expect(report).toMatchObject({ version: 1, results: [{ constants: {} }] });
    expect(report.notes[0]).toMatch(/^warns.wgsl:\d+:\d+: warning: /);

    const against = (medianMs) => {
      const text = JSON.stringify({ ...report, results: [{ ...report.results[0], medianMs }] });
      return bench(file, '--baseline', put('old.json', utf16(text)), '--threshold', '5%');
    };
    expect((await against(1e9)).status).toBe(0);
    expect(await against(1e-9)).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/REGRESSION: .* past the threshold of 5%/),
    });
  });

  test('two files fail when their outputs differ, on the numbers of a .npy file', async () => {
    const data = put('bytes.npy', encodeNpy({ data: Uint8Array.of(1, 2, 200), shape: [3] }));
    const right = put('right.wgsl', mapShader('input[i]', { type: 'u32' }));
    const wrong = put('wrong.wgsl', mapShader('min(input[i], 127)', { type: 'u32' }));
    const { status, stdout, stderr } = await bench(right, wrong, '--buffer', `input=${data}`);
    expect(status).toBe(1);
    expect(stdout).toMatch(/95% confidence interval/);
    expect(stderr).toMatch(/the outputs differ: .*number 2 is 127, not 200/);
  });

  test('a shader may be joined from files that Windows saved', async () => {
    const parts = ['const K = 2.0;\r\n', mapShader('K * input[i]').replaceAll('\n', '\r\n')];
    const file = put('joined.wgsl', `${parts.map((part) => `\ufeff${part}`).join('')}\x1a`);
    const { shaders } = JSON.parse((await bench(file, '--json')).stdout);
    expect(shaders[0].wgsl).toBe(`const K = 2.0;\n${mapShader('K * input[i]')}`);
  });

  test('a compile error points into the file', async () => {
    const { status, stdout, stderr } = await bench(put('bad.wgsl', '\nfn f() { let x = nope; }'));
    expect([status, stdout]).toEqual([1, '']);
    expect(stderr).toMatch(/bad.wgsl:2:18: error: .*\nfn f\(\) \{ let x = nope; \}\n/);
  });

  test.runIf(process.platform === 'linux')('with no adapter, it says how to get one', async () => {
    const nowhere = join(folder, 'none.json');
    const env = { VK_ICD_FILENAMES: nowhere, VK_DRIVER_FILES: nowhere };
    const { status, stderr } = await lanework(['bench', saxpy], env);
    expect(status).toBe(1);
    expect(stderr).toMatch(/no GPU to measure.*driver.*"lanework info"/s);
  });

  test.each([
    [['missing.wgsl'], 1, /cannot read missing.wgsl/],
    [[saxpy, '--html', saxpy], 2, /would overwrite saxpy.wgsl/],
    [[saxpy, '--baseline', saxpy], 1, /saxpy.wgsl is not a baseline/],
    [[saxpy, '--samples', '2'], 2, /samples must be a whole number from 6/],
    [[saxpy, '--sweep', 'BLOCK'], 2, /NAME=VALUE/],
  ])('%j is refused', async (args, status, message) => {
    expect(await bench(...args)).toEqual({
      status,
      stdout: '',
      stderr: expect.stringMatching(message),
    });
  });
});

describe('lanework tune', () => {
  test('writes a file that a context takes', async () => {
    const { status, stdout } = await lanework(['tune', '--only', 'crossover', '-o', 'tuned.json']);
    expect(status).toBe(0);
    expect(stdout).toMatch(/is faster.*Wrote tuned.json/s);
    const tuning = readFileSync(join(folder, 'tuned.json'), 'utf8');
    expect(Object.keys(JSON.parse(tuning).costs).sort()).toEqual(
      Object.keys(costs.discrete).sort(),
    );
    const cx = await createContext({ backend: 'gpu', tuning });
    expect(cx.info.notes.join()).not.toMatch(/tuning/);
    await cx.dispose();
  });

  test('leaves the old file alone when the budget allows nothing', async () => {
    const { status, stderr } = await lanework([
      'tune',
      '--budget',
      '0.001',
      '-o',
      put('kept.json', 'old'),
    ]);
    expect([status, readFileSync(join(folder, 'kept.json'), 'utf8')]).toEqual([1, 'old']);
    expect(stderr).toMatch(/nothing was tuned/);
  });
});

test('flag values', () => {
  expect(['0', '2^4'].map(parse.wholeNumber(0))).toEqual([0, 16]);
  expect(['4096', '1_000', '1.5e3', '2^20', '1920x1080', '4,4,2'].map(parse.dimensions)).toEqual([
    [4096],
    [1000],
    [1500],
    [2 ** 20],
    [1920, 1080],
    [4, 4, 2],
  ]);
  for (const text of ['', '0', '-1', '1.5', '1,000,000', '1x2x3x4', '2^99', 'many']) {
    expect(() => parse.dimensions(text), text).toThrow();
  }
  expect(['64u', '0x1f', '-1.5f', 'true'].map(parse.constant)).toEqual([64, 31, -1.5, true]);
  expect(() => parse.listOf(parse.constant)('1,,2')).toThrow(/not a number/);
  expect(() => parse.named(parse.constant)('A=1', { A: 2 })).toThrow(/A is given twice/);
  expect(parse.uniform('{"n": 1}')).toEqual({ n: 1 });
});
