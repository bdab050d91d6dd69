import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { createContext } from 'lanework';
import { decodeNpy, decodePng, encodeNpy, encodePng } from 'lanework/io';
import { afterAll, describe, expect, test } from 'vitest';
import * as values from '../../src/cli/bench-values.js';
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
const get = (name) => readFileSync(join(folder, name));

async function reportOf(...args) {
  const { status, stdout, stderr } = await bench(...args, '--json');
  expect(status, stderr).toBe(0);
  return JSON.parse(stdout);
}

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

  test('a template is told so, and --define fills it in', async () => {
    const head = '#ifndef SCALED\n#error scale it\n#endif\nconst K = 1.0;';
    const file = put('template.wgsl', mapShader('K * ${FACTOR}${NONE}', { head }));
    expect(await bench(file, '--define', 'SCALED')).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(
        /^lanework: template.wgsl:\d+: .*template.*--define NONE=TEXT.\n$/,
      ),
    });
    const defines = ['SCALED', 'FACTOR=2.5', 'NONE='].flatMap((text) => ['--define', text]);
    await reportOf(file, ...defines, '--constant', 'K=3', '--save', 'output=out.npy');
    expect([...decodeNpy(get('out.npy')).data]).toEqual(Array(1000).fill(7.5));
  });

  test('sweeps the sides of a literal workgroup size, with elements for each axis', async () => {
    const file = put(
      'tiles.wgsl',
      `const TM = 2u; const maxRows = 4u;
      @group(0) @binding(0) var<storage, read_write> x: array<f32>;
      @compute @workgroup_size(1, 1) fn main(@builtin(global_invocation_id) id: vec3u) {
        for (var i = 0u; i < TM * maxRows; i++) {
          x[(id.y * maxRows + i / TM) * 64 + id.x * TM + i % TM] = 2.0;
        }
      }`,
    );
    const flags = ['--size', '64x64', '--per-invocation', 'TMxmaxRows'];
    const { results } = await reportOf(file, ...flags, '--sweep', 'workgroup_size=4x2,8x8');
    expect(results).toMatchObject([
      { block: [4, 2, 1], grid: [8, 8, 1] },
      { block: [8, 8, 1], grid: [4, 2, 1] },
    ]);
  });

  test('passes run in order, each with its own grid and uniforms', async () => {
    const file = put(
      'passes.wgsl',
      `@group(0) @binding(0) var<storage, read_write> x: array<u32>;
      @group(0) @binding(1) var<uniform> k: u32;
      @compute @workgroup_size(4) fn fill(@builtin(global_invocation_id) id: vec3u) { x[id.x] = 1; }
      @compute @workgroup_size(4)
      fn append(@builtin(global_invocation_id) id: vec3u) { x[id.x] = 10 * x[id.x] + k; }`,
    );
    const passes = ['--passes', 'fill,append:k=2,append:1:k=3'];
    const { results } = await reportOf(file, '--size', '8', ...passes, '--save', 'x=x.bin');
    expect(results[0].passes.map(({ grid }) => grid[0])).toEqual([2, 2, 1]);
    const saved = new Uint32Array(Uint8Array.from(get('x.bin')).buffer);
    expect([...saved]).toEqual([123, 123, 123, 123, 12, 12, 12, 12]);
  });

  test('a PNG gives a texture and the size, and each shader saves its own', async () => {
    const shader = (colour) => `@group(0) @binding(0) var source: texture_2d<f32>;
      @group(0) @binding(1) var result: texture_storage_2d<rgba8unorm, write>;
      @compute @workgroup_size(1, 1) fn main(@builtin(global_invocation_id) id: vec3u) {
        textureStore(result, id.xy, ${colour}textureLoad(source, id.xy, 0));
      }`;
    const data = Uint8Array.from({ length: 24 }, (_, i) => 10 * i);
    put('photo.png', encodePng({ data, shape: [2, 3, 4] }));
    const files = [put('copy.wgsl', shader('')), put('invert.wgsl', shader('1 - '))];
    const flags = ['--texture', 'source=photo.png', '--save', 'result=a.png,b.png'];
    const { status, stdout } = await lanework(['bench', ...files, '--samples', '6', ...flags]);
    expect([status, stdout]).toEqual([1, expect.stringMatching(/Size +3 x 2,/)]);
    expect(decodePng(get('a.png'))).toMatchObject({ data, shape: [2, 3, 4] });
    expect(decodePng(get('b.png')).data).toEqual(data.map((value) => 255 - value));
  });

  test("one file saves the second shader's floats as pixels, and a wrong name lists them", async () => {
    const files = [
      put('flat.wgsl', mapShader('0.0', { block: '8' })),
      put('ramp.wgsl', mapShader('f32(i) * 0.4 - 0.4', { block: '8' })),
    ];
    const flags = ['--size', '3x2', '--grid', '1', '--save', 'output=ramp.png'];
    const { status, stderr } = await bench(...files, ...flags, '--save', 'input=no.npy');
    expect([status, stderr]).toEqual([1, expect.stringMatching(/ramp.wgsl writes only output/)]);
    const data = Uint8Array.of(0, 0, 102, 204, 255, 255);
    expect(decodePng(get('ramp.png'))).toMatchObject({ data, shape: [2, 3] });
  });

  test('with --json, warnings go to standard error too', async () => {
    const file = put('idle.wgsl', mapShader('input[i]').replace('arrayLength(&input)', '1'));
    const { stdout, stderr } = await bench(file, '--json');
    const { warnings } = JSON.parse(stdout);
    expect(warnings).not.toEqual([]);
    for (const warning of warnings) expect(stderr).toContain(`lanework: warning: ${warning}\n`);
  });

  test('a run that will be long says so on a pipe, before it is over', async () => {
    const flags = ['--size', '1e5', '--samples', '10000', '--allow-slow'];
    const child = spawn(process.execPath, [cli, 'bench', saxpy, ...flags], { cwd: folder });
    const [first] = await Promise.race([once(child.stderr, 'data'), once(child, 'close')]);
    child.kill();
    expect(String(first)).toMatch(/^lanework: .*the run will take/);
  });

  test('counts gate a baseline, and time does only with --threshold', async () => {
    const report = await reportOf(saxpy, '--counters');
    expect(report.results[0].counters.races).toEqual([]);
    report.results[0].medianMs = 1e-9;
    const flags = ['--counters', '--baseline', put('counted.json', JSON.stringify(report))];
    expect((await bench(saxpy, ...flags)).status).toBe(0);
    expect((await bench(saxpy, ...flags, '--threshold', '10')).status).toBe(1);
    expect(await bench(saxpy, ...flags, '--uniform', 'a=7')).toMatchObject({
      status: 1,
      stdout: '',
      stderr: expect.stringMatching(/counted.json/),
    });
  });

  test.skipIf(process.platform === 'win32')(
    '--save does not follow a link to an input',
    async () => {
      symlinkSync(saxpy, join(folder, 'link.bin'));
      expect((await bench(saxpy, '--save', 'result=link.bin')).stderr).toMatch(/would overwrite/);
    },
  );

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
    [[saxpy, '--passes', 'a,b', '--entry', 'a'], 2, /cannot be used with/],
    [[saxpy, '--save', 'result=r.jpg'], 2, /with .png, .npy or .bin/],
    [[saxpy, '--save', 'result=a.npy,b.npy'], 2, /--save result has 2 values/],
    [[saxpy, '--save', 'result=x.npy', '--buffer', 'x=./x.npy'], 2, /would overwrite x.npy/],
    [[saxpy, '--save', 'a=r.npy', '--save', 'b=r.npy'], 2, /another output/],
    [[saxpy, '--save', 'result=nowhere/r.npy'], 1, /cannot write nowhere/],
    [[saxpy, '--texture', `t=${saxpy}`], 1, /saxpy.wgsl is not a PNG or a .npy file/],
    [['-', '--watch'], 2, /standard input is not a file/],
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

describe('values of the flags of lanework bench', () => {
  test('sides are told from a hexadecimal number', () => {
    expect(values.sweep('64,8x4,0x10', 'workgroup_size')).toEqual([64, [8, 4], 16]);
    expect(() => values.sweep('8x4', 'BLOCK')).toThrow(/not a number/);
    const sides = values.constants('workgroup_size=16x8', { K: 1 });
    expect(sides).toEqual({ K: 1, workgroup_size: 16, workgroup_size_y: 8 });
    expect(() => values.constants('workgroup_size_y=2', sides)).toThrow(/given twice/);
    expect(['640x480', 'x.png'].map(values.sidesOrFile)).toEqual([[640, 480], 'x.png']);
  });

  test('a define may be bare, empty, or named by an expression', () => {
    const given = ['A', 'B=', 'C=x=1,2', 'n >= 2 ? a : b=4'];
    expect(given.reduce((earlier, text) => values.defines(text, earlier), {})).toEqual({
      A: '1',
      B: '',
      C: 'x=1,2',
      'n >= 2 ? a : b': '4',
    });
    expect(() => values.defines('=1')).toThrow(/NAME=TEXT/);
  });

  test('a pass may have a grid and uniforms', () => {
    expect(values.passes('a, b:4x2:dir=[0,1]:p.k=2')).toEqual([
      'a',
      { entryPoint: 'b', grid: [4, 2], uniforms: { dir: [0, 1], 'p.k': [2] } },
    ]);
    for (const text of ['a,,b', 'a:', 'a:1:2', 'a:k=1:k=2', 'a:dir=0,1']) {
      expect(() => values.passes(text), text).toThrow();
    }
  });

  test('an x in a name does not separate axes', () => {
    const wgsl = 'const TM = 1; const TN = 1; override maxItems = 1; const ITEMS_x = 1;';
    const axes = (text) => values.axesOf(values.perInvocation(text), wgsl);
    expect(['maxItems', 'ITEMS_x', 'boxes', '4xTN', 'ITEMS_xxmaxItemsx2'].map(axes)).toEqual([
      ...['maxItems', 'ITEMS_x', 'boxes'],
      [4, 'TN'],
      ['ITEMS_x', 'maxItems', 2],
    ]);
    expect(['2^2', '4x2'].map(values.perInvocation)).toEqual([4, [4, 2]]);
    for (const text of ['0', '4x', '4x0', '1x1x1x1']) {
      expect(() => values.perInvocation(text), text).toThrow();
    }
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
