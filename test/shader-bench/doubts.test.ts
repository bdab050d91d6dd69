import { describe, expect, test } from 'vitest';
import { reportPage } from '../../src/shader-bench/present/page.js';
import { reportText } from '../../src/shader-bench/present/terminal.js';
import { shaderText, shaderWith, useBench } from './support.js';

const { bench, compare } = useBench();
const matmul = shaderText('matmul');
const n = { uniforms: 'n: u32' };

describe('trivial work gets a warning that names the way out', () => {
  test.for([
    [
      'an early return',
      shaderWith('if (id.x >= p.n) { return; } y[id.x] = x[id.x];', n),
      { uniforms: { n: 3 } },
      /left at once: 3 of 1,024 did any work, with p.n = 3\. Settle it with uniforms: \{ 'p.n'/,
    ],
    [
      'four elements for each invocation',
      shaderWith(
        'if (4 * id.x >= p.n) { return; } for (var k = 0u; k < 4; k++) { y[4 * id.x + k] = x[4 * id.x + k]; }',
        n,
      ),
      {},
      /256 of 1,024 did any work\. Settle it with perInvocation: \[4\]\.$/,
    ],
    [
      'a for that runs once',
      matmul,
      { uniforms: { K: 1 } },
      /loop at line 17 ran once, with sizes.K = 1/,
    ],
    [
      'a bare loop that runs once',
      shaderWith(
        'var k = 0u; var s = 0.0; loop { if (k >= p.n) { break; } s += x[id.x]; continuing { k++; } } y[id.x] = s;',
        n,
      ),
      { uniforms: { n: 1 } },
      /loop at line 6 ran once/,
    ],
    [
      'a loop in a function, which runs no round',
      shaderWith('y[id.x] = x[id.x] + f(p.n);', {
        ...n,
        head: 'fn f(n: u32) -> f32 { var k = n; while (k > 0) { k--; } return 1; }',
      }),
      { uniforms: { n: 0 } },
      /loop at line 1 ran no round/,
    ],
    [
      'a sum by a grid-stride loop',
      shaderWith(
        'var s = 0.0; for (var i = id.x; i < arrayLength(&x); i += 64 * grid.x) { s += x[i]; } y[id.x] = s;',
      ),
      {},
      /ran once\. Settle it with perInvocation: \[4\]/,
    ],
    [
      'writes that all meet in one place',
      shaderWith('y[id.x % p.q] = x[id.x];', { uniforms: 'q: u32' }),
      { uniforms: { q: 2 } },
      /only 2 of the 1,024 elements of y were written, with p.q = 2/,
    ],
    [
      'workgroups that load a tile and write nothing',
      shaderWith(
        'let v = x[id.x]; if (group.x < 4) { for (var k = 0u; k < 4; k++) { y[4 * id.x + k] = v; } }',
      ),
      {},
      /most workgroups wrote nothing: 4 of 16 did\. Settle it with perInvocation: \[4\]/,
    ],
    [
      'lanes that a short row leaves idle',
      shaderWith('if (lane < p.n) { y[id.x] = x[id.x]; }', n),
      { uniforms: { n: 4 } },
      /64 of 1,024 did any work, with p.n = 4\. Settle it with uniforms: \{ 'p.n': … \}\.$/,
    ],
    ['half of a result', shaderWith('y[id.x] = x[id.x];'), { grid: 8 }, /only 512 of the 1,024/],
    [
      'row offsets in no order',
      shaderWith(
        'var s = 0u; for (var k = x[id.x]; k < x[id.x + 1]; k++) { s += x[k]; } y[id.x] = s;',
        { type: 'u32' },
      ),
      {},
      /takes its bounds from x, which holds random integers.* buffers: \{ x/,
    ],
    [
      'a small grid',
      shaderWith('y[id.x] = x[id.x];'),
      { grid: 2 },
      /only 128 of the 1,024 .* grid/,
    ],
    [
      'a test that never passes',
      shaderWith('if (x[id.x] > p.level) { y[id.x] = 1; }', { uniforms: 'level: f32' }),
      {},
      /0 of the 1,024 elements of y were written, with p.level = 1 \(a guess\)/,
    ],
    [
      'an input that is too short',
      shaderWith('y[id.x] = x[3 * id.x + 2];'),
      {},
      /683 of 1,024 invocations went out of range in x.* buffers: \{ x: 3072 \}/,
    ],
    [
      'a result that is NaN',
      shaderWith('y[id.x] = sqrt(x[id.x] - p.a);', { uniforms: 'a: f32' }),
      {},
      /y is mostly NaN.* p.a = 1/,
    ],
    [
      'a result that is constant',
      shaderWith('y[id.x] = floor(x[id.x]);'),
      {},
      /every number written to y is 0.* buffers: \{ x/,
    ],
  ])('%s', async ([, wgsl, options, warning]) => {
    const { warnings, notes, comparisons } = await compare(wgsl, wgsl, options);
    expect(warnings[0]).toMatch(warning);
    expect(notes[0]).toBe(warnings[0]);
    const { matches, conclusive } = comparisons[0].output;
    expect(matches && conclusive).toBe(false);
  });

  test('the warning comes first, and a match is called inconclusive', async () => {
    const report = await compare(matmul, matmul.replace('+= a', '= a'), { uniforms: { K: 1 } });
    expect(report.comparisons[0].output).toMatchObject({ matches: true, conclusive: false });
    const text = reportText(report, 100);
    expect(text).toMatch(/^WARNING: first: the loop[^]*INCONCLUSIVE/);
    expect(text).not.toMatch(/outputs match|Note: first: the loop/);
    expect(reportPage(report)).toMatch(/<\/h1>\s*<p class="warning bad">first: the loop/);
  });

  test('a shader that leaves no binding for the survey says that its rate is unchecked', async () => {
    const names = [...'abcdefgh'];
    const wgsl = `${names.map((name, at) => `@group(0) @binding(${at}) var<storage, read_write> ${name}: array<f32>;`).join('')}
      @compute @workgroup_size(64) fn main(@builtin(global_invocation_id) id: vec3u) {
        a[id.x] = ${names
          .slice(1)
          .map((name) => `${name}[id.x]`)
          .join(' + ')};
      }`;
    const { warnings, results } = await bench(wgsl);
    expect(warnings).toEqual([expect.stringMatching(/cannot be traced.*counts whole buffers/)]);
    expect(results[0].bytes).toBe(8 * 4096);
  });
});

describe('whole work gets none', () => {
  test.for([
    [
      'a grid-stride map',
      shaderWith('for (var i = id.x; i < p.n; i += 64 * grid.x) { y[i] = x[i]; }', n),
    ],
    [
      'a loop of one round by a constant',
      shaderWith('var s = 0.0; for (var k = 0; k < 1; k++) { s += x[id.x]; } y[id.x] = s;'),
    ],
    [
      'the tail of an unrolled loop',
      shaderWith(
        'var s = 0.0; var k = 0u; for (; k + 4 <= p.steps; k += 4) { s += 4 * x[id.x]; } for (; k < p.steps; k++) { s += x[id.x]; } y[id.x] = s;',
        { uniforms: 'steps: u32' },
      ),
    ],
    [
      'a retry',
      shaderWith(
        'loop { let old = atomicLoad(&y[id.x]); if (atomicCompareExchangeWeak(&y[id.x], old, x[id.x]).exchanged) { break; } }',
        { type: 'u32', y: 'array<atomic<u32>>' },
      ),
    ],
    [
      'a count into few bins',
      shaderWith('atomicAdd(&y[x[id.x] % 16], 1);', { type: 'u32', y: 'array<atomic<u32>>' }),
    ],
    ['a mask of half the elements', shaderWith('if (x[id.x] > 0.5) { y[id.x] = 2; }')],
    [
      'helpers and variables with the names of built-in functions',
      shaderWith(
        'let arrayLength = arrayLength(&x); y[id.x] = saturate(x[arrayLength - 1 - id.x]);',
        { head: 'fn saturate(v: f32) -> f32 { return v; } fn insertBits() {} const min = 0;' },
      ),
    ],
    [
      'rounds that end at a fixed point',
      shaderWith(
        'var v = x[id.x]; for (var k = 0; k < 99; k++) { v = 0.25 * v + 1; } y[id.x] = v;',
      ),
    ],
    ['a stencil that strays at its edge', shaderWith('y[id.x] = x[id.x + 1];')],
    [
      'one member of each struct',
      shaderWith('y[id.x].a = x[id.x];', {
        y: 'array<S>',
        head: 'struct S { a: f32, b: mat4x4f }',
      }),
    ],
  ])('%s', async ([, wgsl]) => {
    const { warnings, comparisons } = await compare(wgsl, wgsl);
    expect(warnings).toEqual([]);
    expect(comparisons[0].output).toMatchObject({ matches: true, conclusive: true });
  });
});

describe('a match that only the guesses make is inconclusive', () => {
  test.for([
    [
      'a dropped factor',
      'a: f32',
      'p.a * x[id.x]',
      'x[id.x] + 0 * p.a',
      /uniforms: \{ 'p.a': 0.7 \}/,
    ],
    [
      'two factors that are swapped',
      'a: f32, b: f32',
      'p.a * x[id.x] + p.b',
      'p.b * x[id.x] + p.a',
      /p.a.*p.b/,
    ],
    [
      'a branch for a small factor',
      'a: f32',
      'select(x[id.x], 2, p.a < 0.5)',
      'select(x[id.x], 3, p.a < 0.5)',
      /'p.a': 0.2/,
    ],
    [
      'a spare component of a size',
      'size: vec4f',
      'x[id.x] * p.size.w * p.size.w',
      'x[id.x] * p.size.w',
      /'p.size': \[1024,0.7,0.89,0.61\]/,
    ],
    [
      'the other side of a switch',
      'mode: u32',
      'select(x[id.x], 2, p.mode == 0)',
      'select(x[id.x], 3, p.mode == 0)',
      /'p.mode': 0/,
    ],
  ])('%s', async ([, uniforms, right, wrong, setting]) => {
    const [first, second] = [right, wrong].map((value) =>
      shaderWith(`y[id.x] = ${value};`, { uniforms }),
    );
    const { comparisons, warnings } = await compare(first, second);
    expect(comparisons[0].output).toMatchObject({ matches: true, conclusive: false });
    expect(warnings).toEqual([expect.stringMatching(setting)]);
  });

  const offset = (at) =>
    shaderWith(`if (id.x < p.n) { y[id.x] = x[${at}]; }`, { uniforms: 'n: u32, offset: u32' });
  const steps = (by) =>
    shaderWith(`var v = 0.0; for (var t = 0.0; t < 4; t += p.dt) { v += ${by}; } y[id.x] = v;`, {
      uniforms: 'dt: f32',
    });
  const batched = (at) =>
    shaderWith(`if (id.x < p.batch * p.n) { y[id.x] = x[${at}]; }`, {
      uniforms: 'batch: u32, n: u32',
    });
  const scaled = (factor) => shaderWith(`y[id.x] = x[id.x] * ${factor};`);
  const fixed = (length) =>
    shaderWith(`if (id.x < ${length}) { y[id.x] = x[id.x]; }`, { y: `array<f32, ${length}>` });
  const counting = shaderWith('y[id.x] = x[id.x]; atomicAdd(&total, 1);', {
    head: '@group(1) @binding(0) var<storage, read_write> total: atomic<u32>;',
  });

  test.for([
    [
      'one size for another that is equal',
      matmul,
      matmul.replace('id.y * sizes.K', 'id.y * sizes.N'),
      /'sizes.M': 24.*'sizes.N': 16.*'sizes.K': 8/,
    ],
    ['a dropped offset', offset('id.x + p.offset'), offset('id.x'), /'p.offset': 4/],
    [
      'a dropped step that also ends a loop',
      steps('x[id.x] * p.dt'),
      steps('x[id.x]'),
      /'p.dt': 0.5/,
    ],
    [
      'numbers that are all within the tolerance',
      scaled('1e-7'),
      scaled('-3e-7'),
      /so small .* smaller atol/,
    ],
    ['an output of half the length', fixed(1024), fixed(512), /1024 numbers in one run and 512/],
    [
      'a fault in the second of a batch',
      batched('id.x'),
      batched('id.x % p.n'),
      /p.batch was guessed as 1/,
    ],
    ['a dropped counter', counting, scaled(1), /Only one of the shaders writes total/],
  ])('%s', async ([, first, second, warning]) => {
    const { comparisons, warnings } = await compare(first, second);
    expect(comparisons[0].output).toMatchObject({ matches: true, conclusive: false });
    expect(warnings).toEqual([expect.stringMatching(warning)]);
  });

  test('and so is one that leaves a result out', async () => {
    const head = '@group(1) @binding(0) var<storage, read_write> z: array<f32>;';
    const { comparisons, warnings } = await compare(
      shaderWith('y[id.x] = x[id.x]; z[id.x] = x[id.x];', { head }),
      shaderWith('y[id.x] = x[id.x];'),
    );
    expect(comparisons[0].output.conclusive).toBe(false);
    expect(warnings).toEqual([expect.stringMatching(/Only one of the shaders writes z/)]);
  });
});

describe('a rate counts the distinct bytes that were read, and those written', () => {
  test.for([
    ['one element of many', 'if (id.x == 0) { y[0] += x[5]; }', {}, 12],
    ['a table that all read', 'y[id.x] = x[id.x % 8];', {}, 32 + 4096],
    ['rows that are never reached', 'y[group.x][lane] += 1;', { y: 'array<array<f32, 64>>' }, 8192],
    ['a write that changes nothing', 'let v = y[id.x]; y[id.x] = v;', {}, 8192],
    ['vectors of three, without their padding', 'y[id.x] = x[id.x];', { type: 'vec3f' }, 24 * 1024],
    [
      'structs that straddle the words of the marks',
      'y[id.x] = x[id.x];',
      { type: 'S', head: 'struct S { a: array<f32, 35> }' },
      280 * 1024,
    ],
    [
      'an access through a pointer',
      'put(&y[id.x]);',
      { head: 'fn put(at: ptr<storage, f32, read_write>) { *at = 2; }' },
      4096,
    ],
    ['nothing for what is out of range', 'y[id.x] = x[id.x + 1000];', {}, 96 + 4096],
  ])('%s', async ([, body, shape, bytes]) => {
    expect((await bench(shaderWith(body, shape))).results[0].bytes).toBe(bytes);
  });
});
