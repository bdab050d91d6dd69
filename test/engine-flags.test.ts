import { execFileSync } from 'node:child_process';
import { createContext } from 'lanework';
import { expect, test } from 'vitest';
import { showsGain, SPACING } from '../cpu-fallback/vector-probe.js';
import { setEngineFlags } from '../src/platform/engine-flags.js';
import { runScript } from './support/process.js';

const [RELAXED, REVECTORIZE] = ['relaxed-simd', 'revectorize'].map(
  (name) => `--experimental-wasm-${name}`,
);
const listed = `  ${REVECTORIZE} (enable 128 to 256 bit revectorization)`;

test.each([
  ['Node 20', { v8: '11.3' }, true, undefined, [RELAXED]],
  ['Node 22', { v8: '12.4' }, true, undefined, []],
  ['Node 24', { v8: '13.6' }, true, undefined, [REVECTORIZE]],
  ['Node 26', { v8: '14.6' }, true, undefined, [REVECTORIZE]],
  ['Node 24 on ARM', { v8: '13.6' }, false, undefined, []],
  ['a later Node that has the flag', { v8: '20.1' }, true, listed, [REVECTORIZE]],
  [
    'a later Node that has renamed it',
    { v8: '20.1' },
    true,
    listed.replace('ize ', 'ize-all '),
    [],
  ],
  ['a later Node that cannot be asked', { v8: '20.1' }, true, '', []],
  ['Bun', { v8: '13.6', bun: '1.5.0' }, true, undefined, []],
  ['Deno', { v8: '13.6', deno: '2.9.0' }, true, undefined, []],
  ['Electron', { v8: '11.3', electron: '24.0.0' }, true, undefined, []],
])('%s gets only the flags that it has', (_, versions, hasRevectorizer, list, expected) => {
  const set = [];
  const mayBeWide = setEngineFlags({
    versions,
    options: [],
    hasRevectorizer,
    listFlags: () => list ?? expect.unreachable('It need not be asked, which is slow.'),
    setFlag: (flag) => set.push(flag),
  });
  expect(set).toEqual(expected);
  expect(mayBeWide).toBe(expected.includes(REVECTORIZE));
});

test('they are off by default, print nothing, and reach workers and not earlier contexts', () => {
  const { status, stdout, stderr } = runScript(`
    const before = await createContext({ backend: 'cpu', threads: 2 });
    const after = await createContext({ backend: 'cpu', threads: 2, engineFlags: true });
    const report = [];
    for (const cx of [before, after]) {
      await cx.runtime.hardware.cpu.workers.startAndWait();
      const a = cx.zeros([600, 600]).add(3);
      report.push({ ...cx.info.cpu, total: await a.matmul(a).max().item(), notes: cx.info.notes });
    }
    console.log(JSON.stringify(report));`);
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  const common = { threads: 2, total: 5400, notes: [] };
  expect(JSON.parse(stdout)).toMatchObject([
    { ...common, relaxedSimd: parseInt(process.versions.v8) > 11, vectorBits: 128 },
    { ...common, relaxedSimd: true },
  ]);
});

test('a process whose flags are frozen runs without them', () => {
  const script = `import { createContext } from 'lanework';
    const cx = await createContext({ backend: 'cpu', engineFlags: true });
    console.log(await cx.tensor([1, 2]).sum().item(), cx.info.cpu.vectorBits);`;
  const args = ['--freeze-flags-after-init', '--input-type=module', '-e', script];
  expect(execFileSync(process.execPath, args, { encoding: 'utf8' })).toBe('3 128\n');
});

/** Baseline code has two speeds, whose ratio would pass for a gain. */
const baseline = (_, spacing) => (spacing === SPACING.apart ? 63 : 42);
const optimisedFrom = (first, paired) => (call, spacing) =>
  call < first
    ? baseline(call, spacing)
    : { [SPACING.paired]: paired, [SPACING.apart]: 26, [SPACING.dropped]: 2 }[spacing];

test.each([
  ['merged pairs', optimisedFrom(60, 17), true],
  ['merged pairs that arrive late', optimisedFrom(4000, 17), true],
  ['merged pairs with no baseline code', optimisedFrom(0, 17), true],
  ['pairs that are not merged', optimisedFrom(60, 25), false],
  ['code that is never optimised', baseline, false],
  ['a clock that has been stopped', () => 0, false],
])('the probe tells %s', (_, timeOf, expected) => {
  let calls = 0;
  expect(showsGain((spacing) => timeOf(++calls, spacing))).toBe(expected);
});

test('the option is true or false', async () => {
  await expect(createContext({ engineFlags: 'yes' })).rejects.toThrow(
    'engineFlags is true or false',
  );
});
