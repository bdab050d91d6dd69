// Baselines against real runs, and the files of each shape that a release has written.
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { checkAgainst, parseBaseline } from '../../src/shader-bench/baseline.js';
import { runBenchmark } from '../../src/shader-bench/benchmark.js';
import { findings } from '../../src/shader-bench/present/findings.js';
import { quick, shaderText, shaderWith, useDevice } from './support.js';

const device = useDevice();
const run = (wgsl, options, baseline) =>
  runBenchmark([wgsl], { device: device(), size: [32, 32], ...quick, ...options }, { baseline });
const save = (report) => parseBaseline('old.json', JSON.stringify(report));
const stored = (name) =>
  parseBaseline(
    'old.json',
    readFileSync(new URL(`baselines/${name}.json`, import.meta.url), 'utf8'),
  );
const matmul = shaderText('matmul');
const anyTime = Infinity;

describe('a baseline with its workload', () => {
  test.for([
    [{ uniforms: { K: 8 } }, /the uniform sizes.K was 32, and is 8/],
    [
      { buffers: { a: 2048 }, uniforms: { K: 32 } },
      /the buffer a was 4096 bytes of seed 1, and is 8192/,
    ],
    [{ buffers: { b: 'zeros' } }, /b was 4096 bytes of seed 1, and is 4096 bytes of zeros/],
    [{ buffers: { b: new Float32Array(1024) } }, /and is 4096 bytes of data with the hash/],
    [{ seed: 2 }, /of seed 2/],
    [{ grid: [2, 4] }, /the grid was 4x4x1, and is 2x4x1/],
  ])('refuses %j', async ([options, message]) => {
    await expect(run(matmul, options, stored('with-workload'))).rejects.toThrow(message);
  });

  test('takes an edit of the workgroup size, unless that covers less', async () => {
    const [baseline, edited] = [stored('with-workload'), matmul.replace('(8, 8)', '(16, 3)')];
    expect(checkAgainst(baseline, await run(edited, {}, baseline), anyTime).passed).toBe(true);
    await expect(run(edited, { perInvocation: [1, 2] }, baseline)).rejects.toThrow(/the grid was/);
  });

  test('hands on its guesses, but not what its user gave', async () => {
    const report = await run(matmul, { uniforms: { K: 8 } });
    await expect(run(matmul, {}, save(report))).rejects.toThrow(/sizes.K was 8, and is 32/);
    report.shaders[0].workload.guessed.push('sizes.K');
    expect((await run(matmul, {}, save(report))).shaders[0].workload.uniforms['sizes.K']).toEqual([
      8,
    ]);
  });

  test('takes an edit of the elements per invocation, but not a smaller block on a given grid', async () => {
    const each = (count, block = 64) =>
      shaderWith('for (var k = 0u; k < T; k++) { y[id.x * T + k] = x[k]; }', {
        head: `const T = ${count}u;`,
        block,
      });
    const options = { perInvocation: 'T' };
    expect(
      (await run(each(4), options, save(await run(each(1), options)))).results[0].grid[0],
    ).toBe(4);
    await expect(
      run(each(1, 16), { grid: 16 }, save(await run(each(1), { grid: 16 }))),
    ).rejects.toThrow(/the grid was/);
  });

  test('follows a uniform into a pass, and through a new name', async () => {
    const baseline = save(
      await run(matmul, { passes: [{ entryPoint: 'main', uniforms: { K: 8 } }] }),
    );
    await expect(run(matmul, { passes: ['main'] }, baseline)).rejects.toThrow(
      /1:sizes.K was 8, and is 32/,
    );
    const renamed = matmul.replaceAll('sizes', 'dims');
    await expect(run(renamed, { uniforms: { K: 8 } }, stored('with-workload'))).rejects.toThrow(
      /K was 32, and is 8/,
    );
  });

  test('fails a shader that has stopped working', async () => {
    const report = await run(
      matmul.replace('id.y >= sizes.M', 'id.y < sizes.M'),
      {},
      stored('with-workload'),
    );
    const check = checkAgainst(stored('with-workload'), report, anyTime);
    expect(check.passed).toBe(false);
    expect(findings(report, check).findLast(({ bad }) => bad).text).toMatch(
      /this run has warnings/,
    );
  });

  test('refuses another define', async () => {
    const wgsl = `#ifdef TWICE\n#endif\n${matmul}`;
    const baseline = save(await run(wgsl));
    await expect(run(wgsl, { defines: { TWICE: '1' } }, baseline)).rejects.toThrow(
      /define TWICE was not set, and is 1/,
    );
  });

  test.for([
    [
      (report) => (report.shaders[0].workload.uniforms = { K: 'one' }),
      /does not describe a workload/,
    ],
    [(report) => (report.results[0].counters = { lines: 1 }), /counters is damaged/],
    [(report) => (report.results[0].passes = [null]), /passes is not a list/],
  ])('that is damaged is refused, case %#', ([damage, message]) => {
    const report = JSON.parse(
      readFileSync(new URL('baselines/with-workload.json', import.meta.url), 'utf8'),
    );
    damage(report);
    expect(() => save(report)).toThrow(message);
  });
});

test('a baseline without one compares under the guesses that it was measured with', async () => {
  const baseline = stored('without-workload');
  const report = await run(matmul, {}, baseline);
  expect(report.notes.at(-1)).toBe(
    'Uniforms that were not given: sizes.M = 1; sizes.N = 1024; sizes.K = 1.',
  );
  const { passed, rows, notes } = checkAgainst(baseline, report, anyTime);
  expect(passed).toBe(true);
  expect(rows[0].ratio).toBe(report.results[0].medianMs / rows[0].baselineMs);
  expect(notes[0]).toMatch(/cannot show that its uniforms and buffers were these/);
  const smaller = checkAgainst(baseline, await run(matmul, { grid: 1 }, baseline), anyTime);
  expect(smaller).toMatchObject({
    passed: true,
    notes: expect.arrayContaining([expect.stringMatching(/the grid was 4x4x1/)]),
  });
});

describe('counts as the gate', () => {
  const counted = (wgsl) => run(wgsl, { counters: true });

  test('pass on any machine, however the time has changed, unless time is asked for', async () => {
    const [baseline, report] = [stored('with-workload'), await counted(matmul)];
    report.results[0].medianMs *= 1e6;
    expect(checkAgainst(baseline, report, 10)).toMatchObject({
      passed: true,
      gates: ['counts'],
      rows: [{ counts: [] }],
    });
    expect(checkAgainst(baseline, report, 10, { timeIsGate: true }).passed).toBe(false);
  });

  test('fail on an edit that moves more', async () => {
    const report = await counted(matmul.replace('b[k * sizes.N + id.x]', 'b[id.x * sizes.N + k]'));
    const check = checkAgainst(stored('with-workload'), report, anyTime);
    expect(check.passed).toBe(false);
    expect(findings(report, check).findLast(({ bad }) => bad).text).toMatch(
      /REGRESSION: main changed sectors from/,
    );
  });

  test('leave out the lines that vary, and keep the rest', async () => {
    const head = '@group(1) @binding(0) var<storage, read_write> next: atomic<u32>;';
    const compaction = (index) =>
      shaderWith(`if (x[${index}] < 0.5) {\ny[atomicAdd(&next, 1)] = 1; }`, { head });
    const before = await counted(compaction('id.x'));
    const { counters } = before.results[0];
    expect(counters.lines.map(({ varies }) => varies)).toEqual([false, true]);
    const baseline = save(before);
    counters.lines[1].sectors += 32;
    counters.footprint += 32;
    expect(checkAgainst(baseline, before, 10).passed).toBe(true);
    expect(checkAgainst(baseline, await counted(compaction('id.x * 33 % 1024')), 10).passed).toBe(
      false,
    );
  });

  test('still hold the steady lines to the baseline, when an edit adds one that varies', async () => {
    const head = '@group(1) @binding(0) var<storage, read_write> next: atomic<u32>;';
    const baseline = save(await counted(shaderWith('y[id.x] = x[id.x];')));
    const edited = shaderWith('y[id.x] = x[id.x * 33 % 1024];\n_ = x[atomicAdd(&next, 1)];', {
      head,
    });
    expect(checkAgainst(baseline, await counted(edited), 10)).toMatchObject({
      passed: false,
      notes: expect.arrayContaining([
        expect.stringMatching(/compared only in part: requests, sectors/),
      ]),
    });
  });

  test('give way to time where the baseline has none', async () => {
    const check = checkAgainst(stored('without-workload'), await counted(matmul), anyTime);
    expect(check.gates).toEqual(['time']);
    expect(check.notes[0]).toMatch(/has no counters/);
  });
});
