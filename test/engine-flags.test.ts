import { createContext } from 'lanework';
import { expect, test } from 'vitest';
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

test('the option is true or false', async () => {
  await expect(createContext({ engineFlags: 'yes' })).rejects.toThrow(
    'engineFlags is true or false',
  );
});
