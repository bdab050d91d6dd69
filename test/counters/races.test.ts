// Races that can be seen on paper, and sound shaders that look like them.
import { describe, expect, onTestFinished, test } from 'vitest';
import { LineTally } from '../../src/counters/by-line/line-tally.js';
import { instrument } from '../../src/counters/instrument.js';
import { lineCounter } from './by-line.js';

const { count, device } = lineCounter();

/** Each statement has a line of its own. */
const racesOf = async (statements, options) =>
  (await count(statements.join('\n'), { block: 64, ...options })).races;
const brief = (races) => races.map(({ variable, lines }) => `${variable} ${lines}`);

const structs = { head: 'struct P { a: f32, b: f32, v: vec2f }', y: 'array<P>' };
const one = { head: 'var<workgroup> one: f32;' };

test.for([
  ['a barrier', ['tile[i] = 1;', 'workgroupBarrier();', '_ = tile[63 - i];']],
  ['a storage barrier', ['let old = y[i ^ 1];', 'storageBarrier();', 'y[i] = old;']],
  ['a uniform load', ['if (i == 0) { one = 1; }', '_ = workgroupUniformLoad(&one);', 'if (i == 1) { one = 2; }'], one],
  ['its own element', ['y[at] = 1;', 'y[at] += 1;'], { grid: 3 }],
  ['a tile for each workgroup', ['tile[i] = 1;'], { grid: 3 }],
  ['reads alone', ['_ = y[0] + x[0] + tile[0];'], { grid: 3 }],
  ['atomics', ['atomicAdd(&sums[0], 1);', '_ = atomicLoad(&sums[0]);'], { grid: 3 }],
  ['different members', ['if (i % 2 == 0) { y[i / 2].a = 1; } else { y[i / 2].b = 1; }'], structs],
  ['a component beside a member', ['y[i].v.x = 1;', '_ = y[i ^ 1].b;'], structs],
  ['the padding of a vec3f', ['y[i].v.x = 1;', 'y[i ^ 1].w = 1;'], { head: 'struct Q { v: vec3f, w: f32 }', y: 'array<Q>' }],
  ['an index out of range', ['y[99999] = 1;']],
])('there is no race with %s', async ([, statements, options]) => {
  expect(await racesOf(statements, options)).toEqual([]);
}); // prettier-ignore

test.for([
  ['a write and then a read', ['tile 1,2'], ['tile[i] = 1;', '_ = tile[63 - i];']],
  ['a read and then a write', ['tile 2,1'], ['_ = tile[0];', 'if (i == 63) { tile[0] = 1; }']],
  ['a writer that reads too', ['tile 2,1'], ['_ = tile[0];', 'if (i == 0) { tile[0] = 1; }']],
  ['each pair of lines', ['y 1,2', 'y 1,3', 'y 2,3'], ['if (i == 2) { y[0] = 1; }', 'if (i == 1) { y[0] = 1; }', '_ = y[0];']],
  ['the next round of a loop', ['tile 2,4'], ['for (var k = 0; k < 2; k++) {', 'tile[i] = 1;', 'workgroupBarrier();', '_ = tile[63 - i]; }']],
  ['a member and its struct', ['y 1,2'], ['y[i].b = 1;', '_ = y[i ^ 1];'], structs],
  ['the far end of a wide value', ['y 1,2'], ['if (i == 0) { y[0] = mat4x4f(); }', '_ = y[0][3].w;'], { y: 'array<mat4x4f>' }],
  ['workgroups, whatever the barriers', ['y 1,3'], ['y[at] = 1;', 'storageBarrier();', '_ = y[at ^ 64];'], { grid: 2 }],
])('a race is found between %s', async ([, expected, statements, options]) => {
  expect(brief(await racesOf(statements, options))).toEqual(expected);
}); // prettier-ignore

// The log is written out, since a software adapter has no f16.
test.for([
  [2, []],
  [0, ['y 3,3']],
])('writes of an f16 at bytes 0 and %i have the races %j', ([offset, expected]) => {
  const code = `enable f16;
    @group(0) @binding(0) var<storage, read_write> y: array<f16>;
    @compute @workgroup_size(2) fn main() { y[0] = 1; }`;
  const shader = instrument(code, 'main', { group: 0, binding: 1 });
  const tally = new LineTally(shader, { grid: [1, 1, 1], block: [2, 1, 1] });
  tally.add(Uint32Array.of(0, 0, 0, 0, 1, offset), 1, 0);
  expect(brief(tally.counts.races)).toEqual(expected);
});

describe('the detail gives the first example, and the remedy', () => {
  test.for([
    [
      ['tile[i] = 1;', '_ = tile[63 - i];'],
      'At line 1, invocation 32 of workgroup 0 writes tile[32], and at line 2, invocation 31 reads it. Put a workgroupBarrier() between them.',
    ],
    [
      ['y[i] = 1;', 'workgroupBarrier();', '_ = y[i ^ 1];'],
      'At line 1, invocation 1 of workgroup 0 writes y[1], and at line 3, invocation 0 reads it. The workgroupBarrier() at line 2 does not order this memory. It needs a storageBarrier().',
    ],
    [
      ['one = 1;'],
      'At line 1, invocation (0, 0) of workgroup 0 writes one, and at line 1, invocation (1, 0) writes it. Give each its own element, or use atomics.',
      { ...one, block: [8, 8] },
    ],
    [
      ['y[i / 4][i % 4] = 1;'],
      'At line 1, invocation 0 of workgroup 0 writes y[0], and at line 1, invocation 1 writes it. They name different components, but a write to one may write the whole vector. Give each vector to one invocation, or use an array of scalars.',
      { y: 'array<vec4f>' },
    ],
    // Neighbours within a workgroup race too, but a barrier would not be enough.
    [
      ['let next = y[at + 1];', 'y[at] = next;'],
      'At line 2, invocation 0 of workgroup 1 writes y[64], and at line 1, invocation 63 of workgroup 0 reads it. No barrier orders different workgroups. Write to another binding, or read in a later dispatch.',
      { grid: 40 },
    ],
  ])('of %j', async ([statements, detail, options]) => {
    expect(await racesOf(statements, options)).toMatchObject([{ detail }]);
  });
});

describe('a storage texture of 8 x 8', () => {
  function withImage() {
    // Storage binding, and the source of a copy.
    const texture = device().createTexture({ size: [8, 8], format: 'r32float', usage: 8 | 1 });
    onTestFinished(() => texture.destroy());
    const layout = { storageTexture: { format: 'r32float', access: 'read-write' } };
    return {
      head: '@group(0) @binding(9) var image: texture_storage_2d<r32float, read_write>;',
      handles: [{ group: 0, binding: 9, layout, resource: texture.createView(), texture }],
      block: [8, 8],
    };
  }
  const [store, load] = ['textureStore(image, id.xy, vec4f());', '_ = textureLoad(image, id.yx);'];

  test('has races, which only a textureBarrier mends', async () => {
    expect(await racesOf([store, 'storageBarrier();', load], withImage())).toMatchObject([
      {
        addressSpace: 'texture',
        lines: [1, 3],
        detail: expect.stringContaining('a textureBarrier()'),
      },
    ]);
    expect(await racesOf([store, 'textureBarrier();', load], withImage())).toEqual([]);
  });

  test('has requests and strays, and no sectors', async () => {
    const counters = await count('_ = textureLoad(image, id.xy + vec2u(1, 0));', withImage());
    expect(counters).toMatchObject({ requests: 2, outOfRange: 8, sectors: 0, footprint: 0 });
  });
});
