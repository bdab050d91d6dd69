import { describe, expect, test } from 'vitest';
import { rewritable, withConstants } from '../../src/shader-bench/source/constants.js';
import { checkFeatures, featuresOf } from '../../src/shader-bench/source/features.js';
import { fillTemplate } from '../../src/shader-bench/source/template.js';
import { asFlags } from '../../src/shader-bench/spelling.js';
import { compileModule } from '../../src/user-shader/compile.js';
import { useDevice } from './support.js';

const failure = (code, message) =>
  expect.objectContaining({ code, message: expect.stringMatching(message) });

describe('templates', () => {
  const fill = (text, defines = {}) => fillTemplate('t.wgsl', text, defines, asFlags);

  test('WGSL with marks only in comments is not one', () => {
    const wgsl = '// ${N}\n/* /* nested */\n#include "a"\n*/ fn f() {{ }} // #define';
    expect(fill(wgsl, { N: '1' })).toEqual({ wgsl, used: [], isTemplate: false });
  });

  test.each([
    ['${A}u {{ A }} #{A} #A A AB 1A', { A: '4' }, '4u 4 4 4 4 AB 1A'],
    ['const N = ${N}; x = N;', { N: '4' }, 'const N = 4; x = N;'],
    ['struct S { K: u32 } s.K + ${K}', { K: '4' }, 'struct S { K: u32 } s.K + 4'],
    ['${ size[0] * 2 }', { 'size[0] * 2': '8' }, '8'],
    ['${f({\n})} x', { 'f({\n})': '8' }, '8\n x'],
    ['${A};', { A: "$& $' ${B} // note\nb" }, "$& $' ${B}         b;"],
    ['#define A B + 1 // why\n#define B 2\nA', {}, ' // why\n\n2 + 1'],
    ['#define A 1\nA', { A: '2' }, '\n2'],
    ['#define A 1 + \\\r\n 2\r\nA', {}, '\r\n\r\n1 +   2'],
    ['#define A A B\n#define B A\nA', {}, '\n\nA A'],
    ['#define A 1\n#undef A\nA constructor', {}, '\n\nA constructor'],
    ['#define A 1 /* a\nb */\nA', {}, ' /* a\nb */\n1'],
    ['#ifdef A\na\n#else\nb\n#endif', { A: '' }, '\na\n\n\n'],
    ['#ifdef A\n#include "x"\n${B}\n#else ifndef B\nb\n#endif', {}, '\n\n\n\nb\n'],
    ['#if 0\n#if 1\na\n#else\nb\n#endif\n#endif', {}, '\n\n\n\n\n\n'],
    ['#if N < 2\na\n#elif N * 2 + 1 == 5\nb\n#else\nc\n#endif', { N: '2u' }, '\n\n\nb\n\n\n'],
    ['#if defined(N) && N > 1 || !true\na\n#endif', {}, '\n\n'],
    ['#if N > 1\nconst N = ${N};\n#endif', { N: '2' }, '\nconst N = 2;\n'],
  ])('%j with %j', (text, defines, wgsl) => {
    expect(fill(text, defines)).toMatchObject({ wgsl, isTemplate: true });
  });

  test('lists the given defines that were asked for', () => {
    const defines = { A: '1', B: '2', C: '3', D: '4' };
    expect(fill('#ifndef A\nD\n#endif\n${B}', defines).used).toEqual(['A', 'B']);
  });

  const doubling = Array.from({ length: 40 }, (_, i) => `#define M${i} M${i + 1} M${i + 1}\n`);
  test.each([
    ['\n${A} {{B}}\n#if C\n#endif', /:2: .*A, B, C have no value.*A=TEXT --define B=TEXT.*C=TEXT/],
    ['\n\n  #include "common.wgsl"', /:3: .*common.wgsl.*Join the files/],
    ['#import bevy_pbr::utils', /:1: .*Join the files/],
    ['#define AT(i) x[i]', /:1: .*AT takes arguments/],
    ['\n#ifdef A\n', /:2: .*no #endif/],
    ['#endif', /:1: .*no #if/],
    ['#if 1\n#else\n#else\n#endif', /:3: .*no #if/],
    ['#if 1 ? 2 : 3\n#endif', /:1: .*not a simple condition/],
    ['#error give T', /:1: .*give T.*--define/],
    ['#version 450', /:1: .*#version 450/],
    ['x = ${A', /:1: .*never closed/],
    ['${a\n? b : c}', /:1: .*a \? b : c has no value/],
    [`${doubling.join('')}M0`, /:41: .*M0 expands too far/],
  ])('case %# is refused in one line', (text, message) => {
    expect(() => fill(text)).toThrow(failure('shader', message));
    expect(() => fill(text)).toThrow(/^t\.wgsl:\d+: this file is a template, .*$/);
  });

  test('a define for a const points to the setting for constants', () => {
    expect(() => fill('const N = 4;', { N: '8' })).toThrow(/:1: .*--constant N=VALUE/);
  });
});

describe('constants', () => {
  const device = useDevice();
  const head = `alias Index = u32; struct S { a: u32 } const s = S(1);
    const U = 2u; const V = vec2(1u, 2); const T = array(vec2f(), vec2f());\n`;
  const set = (text, values) => withConstants('c.wgsl', text, ['main'], values);

  test.each([
    ['= 64u', 8, '8u'],
    [': Index = 64', 8, '8u'],
    ['= 0x1f', -8, '-8'],
    ['= 1i', -(2 ** 31), 'i32(-2147483648)'],
    ['= 1.0', 2, '2.0'],
    ['= 1e3', 1e21, '1e+21'],
    ['= f32(U) / 2', 2, '2.0f'],
    ['= -2 * sqrt(4)', 3, '3.0'],
    ['= U > 1', false, 'false'],
    ['= !true', 1, 'true'],
    ['= (3 + U) * 2', 8, '8u'],
    ['= 1 << U', 8, '8'],
    ['= select(1, 2, U < 3)', 8, '8'],
    ['= max(V.x, 1)', 8, '8u'],
    ['= T[0][1]', 0.5, '0.5f'],
    ['= bitcast<i32>(U)', 8, 'i32(8)'],
  ])('const X %s keeps its type as %s', async (rest, value, literal) => {
    const wgsl = set(`${head}const X ${rest};`, { X: value });
    expect(wgsl).toBe(`${head}const X ${rest.split('=')[0]}= ${literal};`);
    await compileModule(device(), 'c.wgsl', wgsl);
  });

  test.each([
    ['= 1u', -1, /c.wgsl:3: the const X takes u32, and -1 is not one/],
    ['= 1', 1.5, /takes an integer/],
    ['= 1f', 1e39, /takes f32/],
    ['= 1.0', NaN, /takes a number/],
    ['= true', 2, /takes bool/],
    ['= V * 2', 1, /not a scalar/],
    ['= V.yx', 1, /not a scalar/],
    [': array<u32, 1> = array(1)', 1, /not a scalar/],
    ['= s', 1, /not a scalar/],
    ['= s.a + 1', 1, /needs its type/],
  ])('const X %s refuses %s', (rest, X, message) => {
    expect(() => set(`${head}const X ${rest};`, { X })).toThrow(failure('dtype', message));
  });

  test('a const in a function is set, unless the module has that name', () => {
    const wgsl = (a, b) => `const A = ${a}; override O = 1;
      fn f() { { const A = 1f; const O = 1; } const B = ${b}; } // const C = 1;`;
    expect(rewritable(wgsl('1u', 'A')).slice(0, 3)).toEqual(['A', 'B', 'workgroup_size']);
    expect(set(wgsl('1u', 'A +\n1'), { A: 2, B: 3, O: 4 })).toBe(wgsl('2u', '3u\n'));
  });

  test.each([
    ['64', { workgroup_size: 32 }, '32'],
    ['max(1, 2), 8u,', { workgroup_size_y: 4 }, 'max(1, 2), 4,'],
    ['8', { workgroup_size: 2, workgroup_size_z: 4 }, '2, 1, 4'],
  ])('@workgroup_size(%s) with %j', (sides, values, expected) => {
    const wgsl = (text) => `@compute @workgroup_size(1) fn other() {}
      @workgroup_size(${text}) @compute fn main() {}`;
    expect(set(wgsl(sides), values)).toBe(wgsl(expected));
    expect(() => set(wgsl(sides), { workgroup_size: 0 })).toThrow(failure('dtype', /from 1/));
  });

  test("a shader's own workgroup_size comes first", () => {
    const wgsl = (head) => `${head}; @compute @workgroup_size(workgroup_size) fn main() {}`;
    const values = { workgroup_size: 8 };
    expect(set(wgsl('const workgroup_size = 4'), values)).toBe(wgsl('const workgroup_size = 8'));
    expect(rewritable(wgsl('override workgroup_size = 4'))).not.toContain('workgroup_size');
  });
});

describe('features', () => {
  test.each([
    ['enable f16, subgroups; enable f16;', ['shader-f16', 'subgroups']],
    ['// enable f16;\nenable', []],
    ['var t: texture_storage_2d<bgra8unorm, write>;', ['bgra8unorm-storage']],
    ['var t: texture_storage_2d<r8unorm, write>;', ['texture-formats-tier1']],
    ['var t: texture_storage_2d<rgba8unorm, read_write>;', ['texture-formats-tier2']],
    ['alias A = texture_storage_2d<rgba8unorm, write>; texture_storage_3d<r32uint, read_write', []],
  ])('%j needs %j', (wgsl, features) => expect(featuresOf(wgsl)).toEqual(features));

  test('only a missing one is named', () => {
    const check = (...features) =>
      checkFeatures('f.wgsl', '\nenable subgroups, f16;', { features: new Set(features) });
    expect(() => check('subgroups')).toThrow(failure('shader', /^f.wgsl:2: .* shader-f16, .*$/));
    expect(() => check('subgroups', 'shader-f16')).not.toThrow();
  });
});
