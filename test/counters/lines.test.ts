// Counters by line, and verdicts, that can be worked out on paper. A sector is 32 bytes, or 8 floats.
import { describe, expect, test } from 'vitest';
import { summarise } from '../../src/counters/by-line/count-lines.js';
import { MAP_READ, Usage } from '../../src/gpu/device.js';
import { lineCounter } from './by-line.js';

const { count, pass, device } = lineCounter();
const CLEAR = 'no race, no index out of range and no costly access pattern';

test('each line has its own counters, and the totals are their sums', async () => {
  const counters = await count(
    `let a = x[8 * at];
     tile[2 * i] = a;
     workgroupBarrier();
     atomicAdd(&sums[i / 8], 1);
     if (i < 16) { y[at] = tile[i]; }
     if (i > 99) { y[0] = 1; }`,
    { grid: 3 },
  );
  const plain = { sectors: 0, idealSectors: 0, bankConflicts: 1, bankTurns: 0, outOfRange: 0 };
  const none = { ...plain, atomicContention: 1, atomicTurns: 0, varies: false };
  expect(counters.lines).toEqual([
    { ...none, line: 1, requests: 3, sectors: 3 * 1024, idealSectors: 3 * 128 },
    { ...none, line: 2, requests: 3, bankConflicts: 2, bankTurns: 6 },
    { ...none, line: 4, requests: 3, sectors: 96, idealSectors: 96, atomicContention: 8, atomicTurns: 24 },
    { ...none, line: 5, requests: 6, sectors: 3 * 64, idealSectors: 3 * 64, bankTurns: 3 },
    { ...none, line: 6, requests: 0 },
  ]); // prettier-ignore
  expect(counters).toMatchObject({
    requests: 15,
    sectors: 3 * (1024 + 32 + 64),
    idealSectors: 3 * (128 + 32 + 64),
    footprint: 3 * (1024 + 32 + 64),
    bankConflicts: 9 / 6,
    atomicContention: 8,
    barriers: 1,
    idleLanes: expect.closeTo(1 / 5),
    workgroups: 3,
    countedWorkgroups: 3,
    races: [],
    varies: [],
  });
});

test.for([
  ['before the start', 1, 'y[at] = x[at - 1];'],
  ['past the end', 5, 'y[at] = x[at + 5];', { words: 32 }],
  ['in workgroup memory', 8, 'tile[1000 + i] = 1;'],
  ['in an inner dimension', 28, '_ = x[0][i];', { x: 'array<array<f32, 4>>' }],
])('accesses out of range %s are %i', async ([, outOfRange, body, options]) => {
  expect(await count(body, options)).toMatchObject({ outOfRange, lines: [{ outOfRange }] });
});

describe('the verdict', () => {
  const particles = { head: 'struct P { a: vec4f, b: vec3f, mass: f32 }', x: 'array<P>' };
  const reduction = (step) => `tile[i] = x[at]; workgroupBarrier();
    ${step}
    if (i == 0) { y[n] = tile[0]; }`;

  test.for([
    ['y[i] = x[1024 * i];', 'line 1 reads with a stride of 4,096 bytes: 8x the traffic'],
    ['y[2 * i] = 1;', 'line 1 writes with a stride of 8 bytes: 2x the traffic'],
    ['y[i] = x[8 * i * i];', 'line 1 reads at scattered addresses: 8x the traffic'],
    // Each warp has two rows of the block, whose values share their sectors.
    ['y[i] = x[256 * id.x + id.y];', 'line 1 reads with a stride of 1,024 bytes: 4x the traffic', { block: [16, 16] }],
    ['y[i] = x[i].mass;', 'line 1 reads an array of structs member by member, with a stride of 32 bytes: 8x the traffic', particles],
    ['y[i] = x[i].z;', 'line 1 reads one component of each vector, with a stride of 16 bytes: 4x the traffic', { x: 'array<vec4f>' }],
    ['y[i] = tile[32 * i];', 'line 1 reads with a stride of 128 bytes: 32-way bank conflicts in tile'],
    ['atomicAdd(&sums[0], 1);', 'line 1 updates one address of sums from 32 lanes of a warp at once: the atomics take turns'],
    ['y[at] = x[at];', "workgroups of 1 invocation leave 97% of a warp's 32 lanes idle", { block: 1, grid: 9 }],
    [reduction('if (i == 0) { var s = 0f; for (var k = 0; k < 32; k++) { s += tile[k]; } tile[0] = s; }'), 'line 2 reads tile with 97% of the lanes idle'],
    // 31 turns too many are worse than 28 sectors, and twice 28 sectors are worse still.
    ['_ = x[8 * i];\n_ = tile[32 * i];', 'line 2 reads with a stride of 128 bytes: 32-way bank conflicts in tile'],
    ['for (var k = 0; k < 2; k++) { _ = x[8 * i]; }\n_ = tile[32 * i];', 'line 1 reads with a stride of 32 bytes: 8x the traffic'],
    ['y[8 * i] = 1;\n_ = x[i - 2];', 'line 2 reads x out of range 2 times, as in invocation 0 of workgroup 0'],
    ['_ = x[i - 2];\ny[0] = 1;', 'line 2 races with itself on y: the result may change from run to run'],
    ['tile[i] = 1;\ny[0] = tile[0];', 'line 1 races with line 2 on tile (one of 2 races): the result may change from run to run'],
    ['', 'no access to storage, workgroup memory or a texture'],
  ])('of %s is "%s"', async ([body, verdict, options]) => {
    expect((await count(body, options)).verdict).toBe(verdict);
  }); // prettier-ignore

  test.for([
    ['a copy', 'y[at] = x[at];'],
    ['a broadcast', 'y[at] = x[3] + tile[5];'],
    ['a broadcast along each row of a block', '_ = x[512 * id.y];', { block: [8, 8] }],
    ['a load that is off by one', 'y[at] = x[at + 1];'],
    ['the same in a narrow block', '_ = x[512 * id.y + id.x + 1];', { block: [8, 8] }],
    ['an array of vec3f', '_ = x[at];', { x: 'array<vec3f>' }],
    ['whole structs', '_ = x[at];', particles],
    ['one lane that writes a result', 'if (i == 0) { y[n] = 1; }', { grid: 4 }],
    ['one lane that adds to a total', 'if (i == 0) { atomicAdd(&sums[0], 1); }', { grid: 4 }],
    ['one strided load among many sound ones', 'for (var k = 0u; k < 99; k++) { _ = x[i + 32 * k]; } _ = x[8 * i];'],
    ['a padded transpose', 'tile[17 * id.y + id.x] = x[i]; workgroupBarrier(); y[i] = tile[17 * id.x + id.y];', { block: [16, 16] }],
    ['a tree reduction', reduction('for (var s = 32u; s > 0; s /= 2) { if (i < s) { tile[i] += tile[i + s]; } workgroupBarrier(); }'), { block: 64 }],
  ])('finds nothing in %s', async ([, body, options]) => {
    expect((await count(body, options)).verdict).toBe(CLEAR);
  }); // prettier-ignore
});

describe('a summary', () => {
  test('adds up passes by line, and finds no race between them', async () => {
    const first = await pass('y[i] = 1; workgroupBarrier();');
    const second = await pass('y[2 * at] = 1;\n_ = x[0];', { grid: 2 });
    expect(summarise([first, second], new Set())).toMatchObject({
      lines: [
        { line: 1, requests: 3, sectors: 128 + 2 * 256, idealSectors: 3 * 128 },
        { line: 2, requests: 2, sectors: 2 * 32 },
      ],
      footprint: 128 + 2 * (256 + 32),
      barriers: 1,
      workgroups: 3,
      races: [],
    });
  });

  test('names the totals that the varying lines add to', async () => {
    const counts = await pass(
      'tile[i] = 1;\nworkgroupBarrier();\natomicAdd(&sums[i], 1);\ny[0] = 1;',
    );
    const varies = (line) => summarise([counts], new Set([line])).varies.join(' ');
    expect([1, 2, 3, 4].map(varies)).toEqual([
      'bankConflicts bankTurns idleLanes outOfRange requests',
      'barriers',
      'atomicContention atomicTurns footprint idealSectors idleLanes outOfRange requests sectors',
      'footprint idealSectors idleLanes outOfRange races requests sectors',
    ]);
    const { lines } = summarise([counts], new Set([3]));
    expect(lines.map(({ varies }) => varies)).toEqual([false, true, false]);
  });
});

test('counting leaves the buffers as they were', async () => {
  const staging = device().createBuffer({ size: 128, usage: Usage.mapRead | Usage.copyDst });
  const afterwards = ([, y]) => {
    const encoder = device().createCommandEncoder();
    encoder.copyBufferToBuffer(y.buffer, 0, staging, 0, 128);
    device().queue.submit([encoder.finish()]);
    return staging.mapAsync(MAP_READ);
  };
  expect((await count('y[i] = 1;', { afterwards })).requests).toBe(1);
  expect(new Float32Array(staging.getMappedRange())).toEqual(new Float32Array(32));
});

test('a shader that cannot be counted is named, and an abort is passed on', async () => {
  await expect(count('y[i] = missing;')).rejects.toMatchObject({
    code: 'shader',
    message: expect.stringMatching(/^paper cannot be counted: .*missing/s),
  });
  const reason = new Error('enough');
  await expect(count('y[i] = 1;', { signal: AbortSignal.abort(reason) })).rejects.toBe(reason);
});
