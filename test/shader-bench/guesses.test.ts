// Each shader's own bounds say which values give it a whole job. No run may raise a warning.
import { expect, test } from 'vitest';
import { shaderText, shaderWith, useBench } from './support.js';

const { bench, compare } = useBench();

const dot = (inner, a, b) =>
  `var s = 0.0; for (var k = 0u; k < ${inner}; k++) { s += x[${a}] * x[${b}]; }`;
const rowSum = (row, cols) =>
  `var s = 0.0; for (var j = 0u; j < ${cols}; j++) { s += x[${row} * ${cols} + j]; } y[${row}] = s;`;
const tiles = { block: '8, 8', size: [32, 16] };

test.for([
  ['a bound, whatever its name', 'if (id.x < p.q) { y[id.x] = x[id.x]; }', { q: 1024 }],
  [
    'a bound behind a copy, a cast and a function',
    'let all = p; if (inside(i32(id.x), i32(all.q))) { y[id.x] = x[id.x]; }',
    { q: 1024 },
    { head: 'fn inside(at: i32, end: i32) -> bool { return at < end; }' },
  ],
  [
    'a step that is compared as a bound is',
    'y[id.x] = x[id.x]; if (id.x >= p.q) { y[id.x] += x[id.x - p.q]; }',
    { q: 1 },
  ],
  [
    'a product with rows along x',
    `if (id.x >= p.M || id.y >= p.N) { return; } ${dot('p.K', 'id.x * p.K + k', 'k * p.N + id.y')} y[id.x * p.N + id.y] = s;`,
    { M: 32, N: 16, K: 16 },
    tiles,
  ],
  [
    'a product with leading dimensions',
    `if (id.y >= p.m || id.x >= p.n) { return; } ${dot('p.k', 'id.y * p.lda + k', 'k * p.ldb + id.x')} y[id.y * p.ldc + id.x] = s;`,
    { m: 16, n: 32, k: 16, lda: 32, ldb: 32, ldc: 32 },
    tiles,
  ],
  [
    'a product on a flat grid',
    `if (id.x >= p.M * p.N) { return; } let row = id.x / p.N; ${dot('p.K', 'row * p.K + k', 'k * p.N + id.x % p.N')} y[id.x] = s;`,
    { M: 32, N: 32, K: 32 },
  ],
  [
    'a product whose workgroups are one row high',
    'if (id.x < p.cols && id.y < p.rows) { y[id.y * p.cols + id.x] = x[id.x]; }',
    { cols: 32, rows: 32 },
    { block: '32', grid: [1, 32, 1] },
  ],
  [
    'an image on a flat grid',
    'if (id.x / p.width + 1 < p.height) { y[id.x] = x[id.x + p.width]; }',
    { width: 32, height: 32 },
  ],
  [
    'a row for each invocation',
    `if (id.x >= p.batch) { return; } ${rowSum('id.x', 'p.hidden')}`,
    { batch: 16, hidden: 64 },
    { size: [64, 16], grid: [1, 1, 1] },
  ],
  [
    'rows of a given length',
    `if (id.x >= p.rows) { return; } ${rowSum('id.x', 'p.cols')}`,
    { rows: 256, cols: 4 },
    { given: { uniforms: { cols: 4 } }, grid: [4, 1, 1] },
  ],
  [
    'rows of an array that is given',
    `if (id.x >= p.rows) { return; } ${rowSum('id.x', 'p.cols')}`,
    { rows: 1024, cols: 3 },
    { given: { buffers: { x: Float32Array.from(Array(3072).keys()) } }, grid: [16, 1, 1] },
  ],
  [
    'a row for each workgroup',
    'for (var j = lane; j < p.cols; j += 8) { y[group.x * p.cols + j] = x[group.x * p.cols + j]; }',
    { cols: 32 },
    { block: '8', grid: [32, 1, 1] },
  ],
  [
    'a row for each workgroup, in a batch',
    'let row = (group.y * p.M + group.x) * p.D; var s = 0.0; for (var j = lane; j < p.D; j += 64) { s += x[row + j]; y[row + j] = s; }',
    { M: 8, D: 128 },
    { grid: [8, 1, 1] },
  ],
  [
    'a layer, and the size of a block',
    'let at = (p.layerIdx * 16 + group.x) * p.blockSize + lane; y[at] = x[at];',
    { layerIdx: 0, blockSize: 64 },
  ],
  [
    'a number of rounds, and an offset',
    'var v = x[id.x + p.offset]; for (var k = 0u; k < p.steps; k++) { v = sin(v); } y[id.x] = v;',
    { steps: 8, offset: 0 },
  ],
  [
    'a walk along a table whose length is given',
    'var s = f32(id.x); for (var k = 0u; k < p.lights; k++) { s += x[k]; } y[id.x] = s;',
    { lights: 5 },
    { given: { buffers: { x: 5 } } },
  ],
])('%s', async ([, body, wanted, { size = 1024, grid, given, ...shape } = {}]) => {
  const uniforms = Object.keys(wanted)
    .map((name) => `${name}: u32`)
    .join();
  const report = await bench(shaderWith(body, { ...shape, uniforms }), { size, ...given });
  const values = Object.entries(wanted).map(([name, value]) => [`p.${name}`, [value]]);
  expect(report.shaders[0].workload.uniforms).toEqual(Object.fromEntries(values));
  expect(report.warnings).toEqual([]);
  if (grid) expect(report.results[0].grid).toEqual(grid);
});

test('the components of a vector are told apart by their use', async () => {
  const body = `let M = p.v.x; let N = p.v[1]; if (id.y >= M || id.x >= N) { return; }
    ${dot('p.v.z', 'id.y * p.v.z + k', 'k * N + id.x')} y[id.y * N + id.x] = s;`;
  const report = await bench(shaderWith(body, { uniforms: 'v: vec4u', block: '8, 8' }), {
    size: [32, 16],
  });
  expect(report.shaders[0].workload.uniforms).toEqual({ 'p.v': [16, 32, 16, 1] });
});

test('a size at the head of a storage buffer is a uniform too', async () => {
  const wgsl = `struct List { count: u32, items: array<f32> }
    @group(0) @binding(0) var<storage, read_write> list: List;
    @compute @workgroup_size(64) fn main(@builtin(global_invocation_id) id: vec3u) {
      if (id.x < list.count) { list.items[id.x] += 1; }
    }`;
  expect((await bench(wgsl)).results[0].bytes).toBe(4 + 8 * 1024);
  expect((await bench(wgsl, { uniforms: { count: 600 } })).results[0].bytes).toBe(4 + 8 * 600);
});

test('a product that has lost its sum differs', async () => {
  const matmul = shaderText('matmul');
  const { comparisons, warnings } = await compare(matmul, matmul.replace('+= a', '= a'));
  expect(comparisons[0].output).toMatchObject({ matches: false, conclusive: true });
  expect(warnings).toEqual([]);
});

test('both shaders get the guess of the one that uses a uniform', async () => {
  const [once, often] = ['1u + 0 * u32(p.f)', 'p.steps'].map((end) =>
    shaderWith(`var v = x[id.x]; for (var k = 0u; k < ${end}; k++) { v += 1; } y[id.x] = v;`, {
      uniforms: 'steps: u32, f: f32',
    }),
  );
  const { shaders, comparisons } = await compare(once, often);
  expect(shaders.map(({ workload }) => workload.uniforms['p.steps'])).toEqual([[8], [8]]);
  expect(comparisons[0].output.matches).toBe(false);
});

test('a length that counts numbers is the same for a shader of vectors', async () => {
  const [scalar, vector] = [
    ['f32', 'p.n'],
    ['vec4f', 'p.n / 4'],
  ].map(([type, end]) =>
    shaderWith(`if (id.x < ${end}) { y[id.x] = 2 * x[id.x]; }`, { type, uniforms: 'n: u32' }),
  );
  expect((await compare(scalar, vector)).comparisons[0].output).toMatchObject({
    matches: true,
    conclusive: true,
  });
});
