// Shaders whose counts can be worked out on paper. A sector is 32 bytes, or 8 floats.
import { describe, expect, test } from 'vitest';
import { countersOf, sharedContext } from './support.js';

const get = sharedContext();

/** `x` is read-only and `y` writable, each of 4,096 floats. `i` is the invocation in its workgroup. */
function count(body, { head = '', x = 'array<f32>', y = 'array<f32>', block = 32, grid } = {}) {
  const cx = get();
  const wgsl = `${head}
    @group(0) @binding(0) var<storage> x: ${x};
    @group(0) @binding(1) var<storage, read_write> y: ${y};
    @compute @workgroup_size(${block})
    fn main(@builtin(local_invocation_index) i: u32, @builtin(workgroup_id) group: vec3u) {
      _ = &x; _ = &y;
      ${body}
    }`;
  const dtype = y.includes('atomic') ? 'uint32' : 'float32';
  return countersOf(cx, { wgsl }, { x: cx.zeros([4096]), y: cx.zeros([4096], dtype) }, grid);
}

describe('storage, as [footprint, sectors] in sectors', () => {
  const pair = 'struct Pair { a: f32, @align(32) b: vec3f }';
  test.each([
    ['a coalesced copy', [8, 8], 'y[i] = x[i];'],
    ['an unaligned load', [9, 9], 'y[i] = x[i + 1];'],
    ['a load with a stride of a sector', [36, 36], 'y[i] = x[8 * i];'],
    ['a broadcast', [5, 5], 'y[i] = x[3];'],
    [
      'runs of 4, which ask for each sector 4 times',
      [16, 64],
      'for (var k = 0u; k < 4; k++) { y[4 * i + k] = 1; }',
    ],
    // Visit k has lanes k + 1 to 31: 7 visits of 4 sectors, and 8 each of 3, 2 and 1.
    ['lanes that leave a loop one by one', [4, 76], 'for (var k = 0u; k < i; k++) { y[i] = 1; }'],
    ['two warps that share a sector', [1, 2], '_ = x[0];', { block: 64 }],
    ['three workgroups that share a sector', [3, 3], '_ = x[0];', { grid: 3 }],
    ['warps of a 2-D workgroup', [8, 8], 'y[i] = 1;', { block: '4, 16' }],
    ['a 3-D grid', [48, 48], 'y[i] = 1;', { grid: [2, 3, 2] }],
    ['a compound assignment, as a read and a write', [8, 8], 'y[i] *= 2;'],
    ['a load inside an index', [5, 5], 'y[u32(x[i])] = 1;'],
    ['only the operand that is evaluated', [1, 1], 'if (i < 8 && x[i] > 0) { y[i] = 1; }'],
    [
      'loads in a selector, an else-if and a break-if',
      [3, 3],
      `switch (u32(x[0])) { case 1, 2: { y[0] = 1; } default { } }
       if (i > 99) { } else if (x[8] > 0) { y[0] = 1; }
       loop { continuing { break if x[16] == 0; } }`,
    ],
    // The store, then three tests and two updates, each a read and a write.
    [
      'a counter in the header of a for',
      [2, 8],
      'for (y[0] = 0; y[0] < 2; y[0] += 1) { }',
      { block: 1 },
    ],
    [
      'nothing through a name that is shadowed',
      [4, 4],
      '{ var y = array<f32, 32>(); y[i] = 1; } { let x = array(x[i], 2); _ = x[i % 2]; }',
    ],
    ['nothing for a length or a comment', [0, 0], '_ = arrayLength(&x); /* /* */ y[i] = 1; */'],
    ['vectors', [16, 16], '_ = x[i];', { x: 'array<vec4<f32>>' }],
    ['components', [32, 48], '_ = x[i].w + x[i][i % 4]; y[4 * i] = 1;', { x: 'array<vec4f>' }],
    ['a swizzle', [16, 16], '_ = x[i].zy.x;', { x: 'array<vec4f>' }],
    ['one member of each struct', [32, 32], '_ = x[i].b.y;', { head: pair, x: 'array<Pair>' }],
    ['both members', [64, 64], '_ = x[i].a + x[i].b.x;', { head: pair, x: 'array<Pair>' }],
    ['whole structs', [64, 64], '_ = x[i];', { head: pair, x: 'array<Pair>' }],
    [
      'an array after a scalar, which puts it off by 4 bytes',
      [5, 6],
      '_ = x.scale * x.values[i];',
      { head: 'struct List { scale: f32, values: array<f32> }', x: 'List' },
    ],
    [
      'a column of nested arrays, with a computed length',
      [16, 16],
      '_ = x[i][1];',
      { head: 'const N = 7u; alias Row = array<f32, (N + 2) / 2>;', x: 'array<Row>' },
    ],
    ['the columns of matrices', [16, 16], '_ = x[i / 4][i % 4];', { x: 'array<mat4x3f>' }],
    ['pointers', [8, 8], 'var k = i; let p = &y[k]; k = 0; let q = p; *q = *p + 1;'],
    ['a pointer to a whole array', [36, 36], 'let p = &y; (*p)[i] = p[8 * i];'],
    [
      'a pointer parameter, by the buffer that it points into',
      [8, 8],
      '_ = at(&x[0], i) + at(&x[1], i);',
      {
        head: `fn at(row: ptr<storage, array<f32, 64>>, i: u32,) -> f32 { return first(&row[i]); }
               fn first(p: ptr<storage, f32>) -> f32 { return *p; }`,
        x: 'array<array<f32, 64>>',
      },
    ],
    [
      'nothing through a pointer to function memory',
      [8, 8],
      'var own = array<f32, 2>(); put(&own, x[i]); y[i] = own[1];',
      { head: 'fn put(p: ptr<function, array<f32, 2>>, v: f32) { (*p)[1] = v; (*p)[1] += 1; }' },
    ],
    // Rounds 0 and 2 store 4 sectors each. All three load 4 in the continuing block, and 1 to end.
    [
      'a loop that continues, and ends by a break-if',
      [8 + 12 + 1, 8 + 12 + 3],
      `var k = 0u;
       loop {
         let at = 32 * k + i;
         if (k == 1) { continue; }
         y[at] = 1;
         continuing { k += 1 + u32(x[at]); break if k > 2 + u32(x[1000]); }
       }`,
    ],
    [
      'rows whose length takes a shift and a builtin',
      [16, 16],
      '_ = x[i][0];',
      { head: 'const BITS = 2u; alias Row = array<f32, max(1u << BITS, 3u)>;', x: 'array<Row>' },
    ],
    [
      'atomics, of which only a load is a read',
      [9, 13],
      `atomicAdd(&y[i], atomicLoad(&y[i])); atomicStore(&y[i], 1);
       _ = atomicCompareExchangeWeak(&y[64], 0, 1).exchanged;`,
      { y: 'array<atomic<u32>>' },
    ],
    [
      'comparisons that look like a template',
      [8, 8],
      'if (i < 99 || x[i] > 1) { y[i] = x[i >> 0]; }',
    ],
    [
      'a shader that has the names of the log',
      [4, 4],
      'let lw_keep = i; let u32 = 1.0; y[lw_keep] = u32;',
    ],
  ])('%s: %j', async (_, expected, body, options = undefined) => {
    const { footprint, sectors } = await count(body, options);
    expect([footprint / 32, sectors / 32]).toEqual(expected);
  });
});

describe('bank conflicts', () => {
  test.each([
    ['neighbouring words', 1, 'array<f32, 1024>', 'tile[i] = 1;'],
    ['a stride of 2', 2, 'array<f32, 1024>', 'tile[2 * i] = 1;'],
    ['one word for all', 1, 'f32', '_ = tile;'],
    ['a column', 32, 'array<array<f32, 32>, 32>', '_ = tile[i][0];'],
    ['a column of padded rows', 1, 'array<array<f32, 33>, 32>', '_ = tile[i][0];'],
    ['a row and a column', 16.5, 'array<array<f32, 32>, 32>', 'tile[0][i] = tile[i][1];'],
    ['vectors', 1, 'array<vec4f, 32>', '_ = tile[i];'],
    ['one component of each vector', 4, 'array<vec4f, 32>', '_ = tile[i].y;'],
    ['values of 32 bytes, which move in halves', 2, 'array<mat2x4f, 32>', '_ = tile[i];'],
    ['atomics with a stride of 8', 8, 'array<atomic<u32>, 256>', 'atomicMax(&tile[8 * i], i);'],
    ['an increment', 4, 'array<i32, 256>', 'tile[4 * i]++;'],
  ])('%s: %d', async (_, bankConflicts, type, body) => {
    const counters = await count(body, { head: `var<workgroup> tile: ${type};` });
    expect(counters).toEqual({
      footprint: 0,
      sectors: 0,
      bankConflicts,
      barriers: 0,
      workgroups: 1,
    });
  });
});

test('barriers are the most in any workgroup, and idle workgroups are left out', async () => {
  const body = `
    for (var k = 0u; k < group.x; k++) { workgroupBarrier(); }
    if (group.x == 2) { storageBarrier(); storageBarrier(); }`;
  expect(await count(body, { block: 64, grid: 4 })).toMatchObject({ barriers: 4, workgroups: 3 });
});

test('what was uniform stays so', async () => {
  const head = 'var<workgroup> rounds: u32; var<workgroup> list: array<u32, 4>;';
  const body = `
    if (i == 0) { rounds = 2; list[1] = 1; }
    let n = workgroupUniformLoad(&rounds);
    for (var k = 0u; k < n; k++) {
      if (workgroupUniformLoad(&list[k]) == 1 && x[k] == 0) { workgroupBarrier(); }
    }`;
  expect(await count(body, { head })).toMatchObject({ barriers: 4, footprint: 32 });
});

test('subgroups, directives, and a bounded spin', async () => {
  const head = 'enable subgroups; diagnostic(off, subgroup_uniformity);';
  const body = `
    if (i < 8) { atomicStore(&y[8 + i], u32(subgroupAdd(x[i]))); }
    for (var spin = 0; spin < 5 && atomicLoad(&y[0]) == 0; spin++) { }`;
  const counters = await count(body, { head, y: 'array<atomic<u32>>' });
  expect(counters).toMatchObject({ footprint: 3 * 32, sectors: 7 * 32 });
});

test('subgroup builtins, with diagnostics turned off by attributes', async () => {
  const cx = get();
  const wgsl = `
    enable subgroups;
    diagnostic(off, derivative_uniformity);
    @group(0) @binding(0) var<storage> x: array<u32>;
    @group(0) @binding(1) var<storage, read_write> y: array<u32>;
    var<workgroup> total: atomic<u32>;
    @diagnostic(off, subgroup_uniformity)
    fn first(i: u32) -> u32 { return subgroupBroadcastFirst(x[i]); }
    @compute @workgroup_size(128) @diagnostic(off, subgroup_uniformity)
    fn main(
      @builtin(subgroup_invocation_id) lane: u32,
      @builtin(subgroup_size) width: u32,
      @builtin(global_invocation_id) id: vec3u,
    ) {
      let sum = subgroupInclusiveAdd(x[id.x]);
      @diagnostic(off, subgroup_uniformity) if (id.x < 128) @diagnostic(off, subgroup_uniformity) {
        let last = subgroupShuffle(sum, width - 1) * subgroupBroadcast(first(id.x), 0);
        if (lane == 0) { atomicAdd(&total, last); }
      }
      workgroupBarrier();
      // Nothing is stored unless the subgroups of the instrumented shader added up right.
      if (atomicLoad(&total) == 128) { y[id.x] = 1; }
    }`;
  const [x, y] = [cx.tensor(new Uint32Array(128).fill(1)), cx.zeros([128], 'uint32')];
  expect(await countersOf(cx, { wgsl }, { x, y })).toEqual({
    footprint: 2 * 512,
    sectors: 3 * 512,
    bankConflicts: 1,
    barriers: 1,
    workgroups: 1,
  });
});

test('a tile that is handed out by a ticket, and a struct that is loaded uniformly', async () => {
  const head = 'struct Tile { number: u32, rounds: u32 } var<workgroup> tile: Tile;';
  const body = `
    if (i == 0) { tile = Tile(atomicAdd(&y[0], 1), 2); }
    let own = workgroupUniformLoad(&tile);
    var round = 0u;
    loop {
      atomicOr(&y[32 * (1 + own.number) + i], 1);
      workgroupBarrier();
      continuing { round++; break if round == own.rounds; }
    }`;
  expect(await count(body, { head, y: 'array<atomic<u32>>', grid: 5 })).toEqual({
    footprint: 5 * 32 * (1 + 4),
    sectors: 5 * 32 * (1 + 2 * 4),
    bankConflicts: 1,
    barriers: 3,
    workgroups: 5,
  });
});

test('a pointer to workgroup memory, through functions that hold barriers', async () => {
  const head = `
    alias Tile = array<u32, 64>;
    var<workgroup> a: Tile;
    var<workgroup> b: Tile;
    fn firstOf(tile: ptr<workgroup, Tile>) -> u32 { return workgroupUniformLoad(&(*tile)[0]); }
    fn fill(tile: ptr<workgroup, Tile>, at: u32, sum: ptr<function, u32>) {
      (*tile)[at] = 1;
      *sum += firstOf(tile);
    }`;
  const body = `
    var sum = 0u;
    fill(&a, i, &sum);
    fill(&b, 2 * i, &sum);
    if (sum == 2) { workgroupBarrier(); }`;
  // The stores take 1 turn and 2, and the two loads 1 each.
  expect(await count(body, { head })).toMatchObject({ bankConflicts: 5 / 4, barriers: 3 });
});

test('a shader that takes all the workgroup memory', async () => {
  const words = get().device.limits.maxComputeWorkgroupStorageSize / 4;
  const head = `var<workgroup> tile: array<f32, ${words}>;`;
  const counters = await count(`tile[${words - 1} - 32 * i] = x[i];`, { head });
  expect(counters).toMatchObject({ footprint: 128, bankConflicts: 32 });
});

test.each([
  ['narrow', 4 + 4],
  ['wide', 8 + 4],
])('only the entry point that runs is counted: %s', async (entryPoint, sectors) => {
  const cx = get();
  const wgsl = `
    override STRIDE = 1u;
    @group(0) @binding(0) var<storage> x: array<f32>;
    @group(0) @binding(1) var<storage, read_write> y: array<f32>;
    fn copy(i: u32, stride: u32) { y[i] = x[stride * i]; }
    @compute @workgroup_size(32) fn narrow(@builtin(local_invocation_index) i: u32) { copy(i, 1); }
    @compute @workgroup_size(32) fn wide(@builtin(local_invocation_id) id: vec3u) {
      copy(id.x, STRIDE);
    }`;
  const options = { wgsl, entryPoint, constants: { STRIDE: 2 } };
  const counters = await countersOf(cx, options, { x: cx.zeros([64]), y: cx.zeros([32]) });
  expect(counters.sectors).toBe(32 * sectors);
});

test('overrides, builtins in a struct, every bind group, and another entry point', async () => {
  const cx = get();
  const wgsl = `
    override BLOCK = 8u;
    @id(7) override STRIDE = 1u;
    struct Where { @builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) i: u32 }
    @group(3) @binding(0) var<storage, read_write> y: array<f32>;
    @group(1) @binding(2) var<uniform> scale: f32;
    @group(0) @binding(0) var<storage> x: array<f32>;
    var<workgroup> tile: array<f32, BLOCK * STRIDE>;
    fn put(p: ptr<workgroup, f32>, value: f32) { *p = value; }
    @compute @workgroup_size(1) fn other() { put(&tile[0], 1); }
    @compute @workgroup_size(BLOCK) fn main(at: Where) {
      put(&tile[at.i * STRIDE], x[at.i]);
      y[at.group.x * BLOCK + at.i] = tile[at.i * STRIDE] + scale;
    }`;
  const [x, y] = [cx.zeros([64]), cx.zeros([128])];
  const options = { wgsl, entryPoint: 'main', constants: { BLOCK: 64, STRIDE: 4 } };
  expect(await countersOf(cx, options, { x, y, scale: 3 }, 2)).toEqual({
    footprint: 1024,
    sectors: 1024,
    bankConflicts: 4,
    barriers: 0,
    workgroups: 2,
  });
  expect(await y.sum().item()).toBe(3 * 128);
});
