// Shaders in the usual styles. Each runs as it is, or is told what it needs and then does.
import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { shaderText, useBench } from './support.js';

const { bench } = useBench({ size: 4096, counters: true });
const names = readdirSync(new URL('shaders/common', import.meta.url)).map((file) =>
  file.slice(0, -5),
);

const needs = {
  'matmul-blocked': [/perInvocation: \[4, 4\]/, { perInvocation: [4, 4] }],
  'scan-three-pass': [
    /with passes/,
    { passes: ['scan_blocks', { entryPoint: 'scan_sums', grid: 1 }, 'add_offsets'], size: 8192 },
  ],
};

test.for(names)('%s', async (name) => {
  const wgsl = shaderText(`common/${name}`);
  const [advice, options] = needs[name] ?? [];
  if (advice) {
    const said = await bench(wgsl).then(
      ({ warnings }) => warnings[0],
      ({ message }) => message,
    );
    expect(said).toMatch(advice);
  }
  const { warnings, results } = await bench(wgsl, options);
  expect(warnings).toEqual([]);
  expect(results).toMatchObject([{ skipped: null, counters: { races: [], outOfRange: 0 } }]);
});
