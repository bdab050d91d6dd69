// A run on another runtime must not pass for having stopped early, or for running on something else.
import { expect, test } from 'vitest';
import { runtimes } from '../../scripts/runtimes/catalog.js';
import { identityProblems } from '../../scripts/runtimes/identity.js';
import { supervise } from '../../scripts/runtimes/supervise.js';

async function failuresOf(script, patienceMs = 60_000) {
  const failures = [];
  const prelude = `const say = (event) => require('fs').writeSync(1, 'event ' + JSON.stringify(event) + '\\n');
    say({ type: 'start', name: 'first' });`;
  await supervise({
    command: process.execPath,
    args: ['-e', prelude + script],
    patienceMs,
    onPass() {},
    onFail: (name, error) => failures.push(`${name}: ${error}`),
  });
  return failures;
}

test.each([
  ["say({ type: 'pass' }); say({ type: 'done' })", []],
  ["say({ type: 'fail', error: 'wrong' }); say({ type: 'done' })", [/^first: wrong/]],
  ["process.kill(process.pid, 'SIGKILL')", [/^first: The process ended/]],
  ["console.error('last words')", [/^first: .* code 0\.\nlast words/]],
  ["say({ type: 'done' }); process.exit(3)", [/^exit: .* code 3/]],
])('the failures of a process that runs %s are reported', async (script, expected) => {
  expect(await failuresOf(script)).toEqual(expected.map((text) => expect.stringMatching(text)));
});

test('a process that hangs is stopped', async () => {
  expect(await failuresOf('for (;;);', 300)).toEqual([expect.stringContaining('It hung')]);
});

const onGpu = {
  label: 'gpu, discrete row',
  backend: 'gpu',
  block: 256,
  vectorBits: 128,
  hasSubgroups: true,
  usesSubgroups: true,
};
const onCpu = {
  label: 'cpu, 2 threads',
  backend: 'cpu',
  threads: 2,
  vectorBits: 128,
  relaxedSimd: true,
};

test.each([
  ['dawn', {}, ''],
  ['bun', {}, ''],
  ['dawn', { driver: 'libvk_swiftshader.so' }, 'Its Vulkan driver is libvk_swiftshader.so'],
  ['dawn', { backend: 'cpu' }, 'ran on the cpu'],
  ['dawn', { block: 8 }, 'a block of 8'],
  ['dawn', { hasSubgroups: false, usesSubgroups: false }, 'no subgroups'],
  ['deno-2.8', { engine: 'Deno 2.9.6' }, 'It is Deno 2.9.6'],
  ['bun', { threads: 1 }, 'had 1 threads'],
  ['node-20-flags', {}, ''],
  ['node-20-flags', { relaxedSimd: false }, 'no fused multiply-add'],
  ['node-24', { vectorBits: 256 }, 'vectors of 256 bits'],
])('a run on %s that differs by %j is told apart', (name, changes, problem) => {
  const runtime = runtimes[name];
  const { engine = `${runtime.engine}0`, driver = '/lib/libvulkan_lvp.so', ...rest } = changes;
  const setups = [{ ...(runtime.backend === 'gpu' ? onGpu : onCpu), ...rest }];
  const ending = { identity: { engine, setups }, drivers: new Set([driver]) };
  const expected = problem ? [expect.stringContaining(problem)] : [];
  expect(identityProblems(runtime, ending)).toEqual(expected);
});
