import { describe, expect, test } from 'vitest';
import { pipelineConstants } from '../../src/user-shader/constants.js';
import { blockOf, completeConstants, gridOver } from '../../src/user-shader/launch.js';
import { readNumber, writeNumber } from '../../src/user-shader/numbers.js';
import { reflect } from '../../src/user-shader/reflect.js';
import { packUniform } from '../../src/user-shader/uniforms.js';

const buffers = `
  @group(0) @binding(0) var<storage, read_write> a: array<u32>;
  @group(0) @binding(1) var<storage> b: array<u32>;`;
const main = (body, block = '64') => `
  @compute @workgroup_size(${block})
  fn main(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) grid: vec3u) { ${body} }`;
const read = (wgsl, entryPoint?) => reflect('test.wgsl', wgsl, entryPoint);
const access = (wgsl, entryPoint?) =>
  read(wgsl, entryPoint)
    .variables.map(({ name, reads, writes }) => `${name}:${reads ? 'r' : ''}${writes ? 'w' : ''}`)
    .join(' ');

describe('the buffers that an entry point uses', () => {
  test.each([
    ['a[b[0]] = 1;', 'a:w b:r'],
    ['a[0] += 1;', 'a:rw'],
    ['(a)[0] = (b[0]);', 'a:w b:r'],
    ['let p = &((a[0])); *p = arrayLength(&(b));', 'a:rw b:'],
    ['*&a[0] = 1;', 'a:w'],
    ['a[0] = 1 & b[0];', 'a:w b:r'],
    ['if (a[0] == 1 || a[1] <= 2) { }', 'a:r'],
    ['let p = &a; (*p)[0] = 1;', 'a:rw'],
    ['a[0] = arrayLength(&a) + arrayLength(&b);', 'a:w b:'],
    ['switch b[0] { case 1u, 2u: { a[0] = 1; } default: { } }', 'a:w b:r'],
    ['loop { continuing { a[0]++; break if b[0] > 1; } }', 'a:rw b:r'],
    ['/* b[0] /* nested */ b[1] */ a[0] = id.b; // b[2]\n', 'a:w'],
    ['a[0] = u32(0x1.8p1 + 1e-3f + .5 + 2.);', 'a:w'],
  ])('%s', (body, expected) => expect(access(buffers + main(body))).toBe(expected));

  test('follows calls, and is not misled by a parameter of the same name', () => {
    const wgsl = `${buffers}
      @compute @workgroup_size(1) fn first() { put(1); }
      @compute @workgroup_size(1) fn second() { put(b[0]); }
      fn put(b: u32) { a[0] = b; }`;
    expect(access(wgsl, 'first')).toBe('a:w');
    expect(access(wgsl, 'second')).toBe('a:w b:r');
    expect(() => read(wgsl)).toThrow(/2 compute entry points. Choose one of first, second/);
    expect(() => read(wgsl, 'third')).toThrow(/no compute entry point named third/);
  });

  test('reads directives, any line ending, and bindings that are expressions', () => {
    const wgsl =
      'enable f16, subgroups;\rdiagnostic(off, derivative_uniformity);\r// comment\r' +
      'const_assert 1 < 2; const BASE = 2;' +
      '@binding(BASE + 1) @group(0x1u) var<storage, read_write> größe: array<vec2h>;' +
      main('größe[0].x = 1;');
    expect(read(wgsl).variables).toMatchObject([
      { name: 'größe', group: 1, binding: 3, type: { stride: 4 } },
    ]);
  });
});

describe('the textures and samplers that an entry point uses', () => {
  const head = `
    alias Image = texture_storage_2d<r32float, read_write>;
    @group(0) @binding(0) var p: Image;
    @group(0) @binding(1) var q: Image;
    fn get(image: Image) -> vec4f { return textureLoad(image, vec2u()); }
    fn put(weights: array<f32, 2>, q: Image, other: Image) { textureStore(q, vec2u(), get(other)); }`;

  test.each([
    ['textureStore(p, vec2u(), textureLoad((q), vec2u()));', 'p:w q:r'],
    ['textureStore(p, textureDimensions(q), textureLoad(p, vec2u()));', 'p:rw q:'],
    ['put(array<f32, 2>(1, 2), p, q);', 'p:w q:r'],
    ['put(array<f32, 2>(1, 2), q, p);', 'p:r q:w'],
    ['_ = get(p); _ = get(q);', 'p:r q:r'],
    ['_ = p; let q = get(q);', 'p: q:r'],
    ['{ let p = array<f32, 2>(); put(p, q, q); }', 'p: q:rw'],
    ['for (var p = 0; p < 2; p++) { } _ = get(p);', 'p:r'],
  ])('%s', (body, expected) => {
    const { textures, variables } = read(head + main(body));
    const shown = textures.map((t) => `${t.name}:${t.reads ? 'r' : ''}${t.writes ? 'w' : ''}`);
    expect(shown.join(' ')).toBe(expected);
    expect(variables).toEqual([]);
  });

  test('aliases are resolved, and a sampler filters only if all its textures are of floats', () => {
    const { textures, samplers } = read(
      `alias Number = f32; alias Sky = texture_cube_array<Number,>;
      @group(1) @binding(0) var sky: Sky;
      @group(0) @binding(3) var ids: texture_2d<u32>;
      @group(0) @binding(2) var blend: sampler;
      @group(0) @binding(1) var pick: sampler;
      fn look(s: sampler, t: Sky) -> vec4f { return textureSampleLevel(t, s, vec3f(1), 0, 0); }` +
        main('_ = look(blend, sky); _ = textureGather(0, ids, pick, vec2f());'),
    );
    expect(textures).toMatchObject([
      { name: 'ids', dimension: '2d', filtered: false, samplers: ['pick'] },
      { group: 1, text: 'texture_cube_array<f32>', dimension: 'cube-array', filtered: true },
    ]);
    expect(samplers).toMatchObject([
      { name: 'pick', binding: 1, filtering: false },
      { name: 'blend', binding: 2, filtering: true },
    ]);
  });

  test.each([
    'texture_multisampled_2d<f32>',
    'texture_depth_multisampled_2d',
    'texture_external',
    'texture_storage_2d<rgb10a2unorm, write>',
  ])('%s is refused by name', (type) => {
    const wgsl = `@group(0) @binding(0) var image: ${type};` + main('_ = image;');
    expect(() => read(wgsl)).toThrow(`test.wgsl: image is ${type}, which cannot be bound.`);
  });
});

describe('layout', () => {
  const typeOf = (types, type) =>
    read(`@group(0) @binding(0) var<storage> v: ${type}; ${types} ${main('_ = &v;')}`).variables[0]
      .type;

  test.each([
    ['', 'array<vec3f>', 0, 16],
    ['', 'array<vec3<f32>,>', 0, 16],
    ['', 'array<mat3x3f>', 0, 48],
    ['', 'array<array<vec2<u32>, 3>>', 0, 24],
    ['', 'atomic<i32>', 4, 0],
    ['const N = 2 * M; const M = 3;', 'array<f32, N + 1>', 28, 0],
    ['const N = 2u;', 'array<f32, (N << 2u)>', 32, 0],
    ['', 'array<f32, 0x10>', 64, 0],
    ['struct S { n: atomic<u32>, items: array<vec4f> }', 'S', 16, 16],
    ['struct S { @size(4 * 5) a: f32, @align(16) b: f32 }', 'array<S>', 0, 48],
    ['alias A = S; struct S { p: V, m: f32 } alias V = vec3<T>; alias T = f32;', 'array<A>', 0, 16],
  ])('%s %s', (types, type, fixedBytes, stride) => {
    expect(typeOf(types, type)).toMatchObject({ fixedBytes, stride });
  });

  const type = () =>
    typeOf(
      'struct L { w: f32 } struct S { n: i32, at: vec3f, m: mat2x3f, lights: array<L, 2> }',
      'S',
    );
  const value = {
    n: -2,
    at: [1, 2, 3],
    m: [
      [4, 5, 6],
      [7, 8, 9],
    ],
    lights: [{ w: 10 }, { w: 11 }],
  };
  const pack = (given) => packUniform('s', type(), given, () => 0);

  test('uniforms are packed with the padding that WGSL asks for', () => {
    const { buffer } = pack(value);
    expect(new Int32Array(buffer)[0]).toBe(-2);
    expect([...new Float32Array(buffer, 16)]).toEqual([
      1, 2, 3, 0, 4, 5, 6, 0, 7, 8, 9, 0, 10, 11, 0, 0,
    ]);
  });

  test.each([
    [{ n: 1.5 }, /s.n takes i32, and 1.5 is not one/],
    [{ at: [1, 2] }, /s.at takes 3 numbers, not 2/],
    [{ at: [1, 2, '3'] }, /s.at takes f32, and "3" is not one/],
    [{ lights: [{ w: 1 }] }, /s.lights takes a list of 2/],
    [{ count: 1 }, /s has no member count. Give its members by name: n, at, m, lights/],
  ])('%j is refused', (change, message) => {
    expect(() => pack({ ...value, ...change })).toThrow(message);
  });

  test('half floats round to even, and every one survives a round trip', () => {
    const view = new DataView(new ArrayBuffer(2));
    const bitsOf = (number) => (writeNumber(view, 0, 'f16', number), view.getUint16(0, true));
    expect([1, -2, 65504, 65520, 2 ** -24, 2049, 2051].map(bitsOf)).toEqual([
      0x3c00, 0xc000, 0x7bff, 0x7c00, 1, 0x6800, 0x6802,
    ]);
    const changed = Array.from({ length: 0x7c01 }, (_, bits) => bits).filter((bits) => {
      view.setUint16(0, bits, true);
      return bitsOf(readNumber(view, 0, 'f16')) !== bits;
    });
    expect(changed).toEqual([]);
  });
});

describe('launch', () => {
  test.each([
    ['', '0x40u,', {}, [64, 1, 1]],
    ['override W: u32 = 4;', 'W * 2u, max(W, 6u)', {}, [8, 6, 1]],
    ['override W = 4u; override H = 64 / W;', 'W, H', { W: 7 }, [7, 9, 1]],
    ['override WIDE = false;', 'select(32, 128, WIDE)', { WIDE: true }, [128, 1, 1]],
    ['override S = 1.0;', 'u32(3 / S * 4)', { S: 2 }, [6, 1, 1]],
  ])('%s @workgroup_size(%s)', (head, block, constants, expected) => {
    expect(blockOf(read(head + main('', block)), constants)).toEqual(expected);
  });

  test('an override with an @id is set by its number', () => {
    const { declarations } = read('@id(7) override A = 1; override B = true;' + main(''));
    expect(pipelineConstants(declarations, { A: 2, B: false })).toEqual({ 7: 2, B: 0 });
  });

  test('open sides of the block share the invocations, and other overrides need a value', () => {
    const open = read('override X: u32; override Y: u32;' + main('', 'X, Y'));
    expect(completeConstants(open, {}, 256)).toEqual({ X: 16, Y: 16 });
    expect(completeConstants(open, { X: 64 }, 256)).toEqual({ X: 64, Y: 4 });
    const unset = read('override K: u32;' + main('_ = K;'));
    expect(() => completeConstants(unset, {}, 256)).toThrow(/override K has no default/);
  });

  test('a long range is folded only for a shader that indexes by rows', () => {
    const limits = { maxComputeWorkgroupsPerDimension: 65535 };
    const gridFor = (body) =>
      gridOver(read(buffers + main(body)), [2 ** 23, 1, 1], [64, 1, 1], limits);
    expect(gridFor('a[id.x + id.y * grid.x * 64] = 1;')).toEqual([43691, 3, 1]);
    expect(gridFor('a[id.x] = grid.x;')).toEqual([131072, 1, 1]);
  });
});
