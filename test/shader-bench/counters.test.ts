// Counters as the benchmark reports them. test/counters has their values.
import { describe, expect, test } from 'vitest';
import { copyShader } from '../../src/shader-bench/copy-job.js';
import { traceFlow } from '../../src/shader-bench/flow/trace.js';
import { reportPage } from '../../src/shader-bench/present/page.js';
import { reportText } from '../../src/shader-bench/present/terminal.js';
import { shaderWith, useBench } from './support.js';

const { bench } = useBench({ counters: true });

test('the terminal and the page list each line, and both lines of a race', async () => {
  const body = ['tile[lane] = x[(8 * id.x) % 1024]; // <b>', 'y[id.x] = tile[63 - lane];'].join(
    '\n',
  );
  const report = await bench(shaderWith(body, { head: 'var<workgroup> tile: array<f32, 64>;' }));
  expect(report.results[0].counters.races).toMatchObject([{ variable: 'tile', lines: [6, 7] }]);
  const text = reportText(report, 120);
  expect(text).toMatch(/^6 +64 +8x +1x +tile\[lane\] = x/m);
  expect(text).toMatch(/^RACE: .*line 6.*line 7/m);
  expect(reportPage(report)).toMatch(
    /<tr class="racing"><td>6<\/td><td>64<\/td><td>8x<\/td>.*&#60;b&#62;/,
  );
});

test('the copy that rates are measured against has no race and no waste', async () => {
  const { counters } = (await bench(copyShader)).results[0];
  expect(counters).toMatchObject({
    races: [],
    outOfRange: 0,
    sectors: 32_768,
    idealSectors: 32_768,
  });
});

test('without the option, a row has no counters', async () => {
  const { results } = await bench(shaderWith('y[id.x] = x[id.x];'), { counters: false });
  expect(results[0]).not.toHaveProperty('counters');
});

describe('a line varies if an atomic decides', () => {
  const head = `@group(1) @binding(0) var<storage, read_write> next: atomic<u32>; var<workgroup> shared_slot: u32; fn put(at: u32) { y[at] = 1; }`;
  test.for([
    ['its index', ['let slot = atomicAdd(&next, 1);', 'y[slot] = 1;', '_ = x[id.x];'], [7]],
    ['only the value that it stores', ['y[id.x] = f32(atomicAdd(&next, 1));'], []],
    [
      'a condition around it',
      ['if (atomicAdd(&next, 1) < 9) {', 'y[id.x] = 1; }', '_ = x[id.x];'],
      [7],
    ],
    [
      'an earlier return',
      ['_ = x[id.x];', 'if (atomicAdd(&next, 1) > 9) { return; }', 'y[id.x] = 1;'],
      [8],
    ],
    [
      'the end of its loop',
      ['loop { _ = x[id.x];', 'if (atomicLoad(&next) > 0) { break; } }', 'y[id.x] = 1;'],
      [6, 7],
    ],
    [
      'by way of workgroup memory',
      ['shared_slot = atomicAdd(&next, 1);', 'y[shared_slot] = 1;'],
      [7],
    ],
    ['by way of a pointer', ['let at = &y[atomicAdd(&next, 1)];', '*at = 1;'], [7]],
    ['by way of a function', ['put(atomicAdd(&next, 1));'], [1]],
    [
      'by way of a later round',
      ['var at = 0u; for (var k = 0; k < 2; k++) { y[at] = 1;', 'at = atomicAdd(&next, 1); }'],
      [6],
    ],
  ])('%s', ([, lines, varying]) => {
    const facts = traceFlow(shaderWith(lines.join('\n'), { head }), ['main'], []);
    expect([...facts.varyingLines([])].sort()).toEqual(varying);
  });

  test('or a variable that has a race', () => {
    const facts = traceFlow(
      shaderWith('shared_slot = lane;\ny[shared_slot] = 1;', { head }),
      ['main'],
      [],
    );
    expect([[], ['shared_slot']].map((racy) => [...facts.varyingLines(racy)])).toEqual([[], [7]]);
  });
});
