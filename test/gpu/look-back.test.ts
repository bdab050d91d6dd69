// No workgroup may depend on another's progress. These tests rewrite the shaders so that tiles are
// late or silent, as they may be on a GPU that promises no forward progress.
import { expect, onTestFinished, test } from 'vitest';
import { open } from '../faults/support.js';
import { expectData, withTensors } from '../oracle/compare.js';
import { oracle } from '../oracle/index.js';
import { fill } from '../oracle/plain.js';
import { Random } from '../oracle/sampling.js';
import { expectMonotone, weights } from '../oracle/weights.js';
import { rewritingDevice, withRow } from '../support/contexts.js';

const inOrder = (tile) => (code) =>
  code.replace(/ticket = (atomicAdd.*);/, `let drawn = $1; ticket = ${tile};`);
const silent = (when) => (code) =>
  code.replace(/fn publishWord\(.*{/, `$& if (${when}) { return; }`);

const lateness = {
  'tiles start last to first': inOrder('params.tiles - 1u - drawn'),
  'no prefix is ever published': silent('at >= PREFIX'),
  'every third tile never publishes': silent('tile % 3u == 1u'),
  'only half of each word arrives': (code) =>
    code.replace(/atomicStore\(.* \+ at \+ 1u\]/, 'if (tile % 4u == 0u) { return; } $&'),
};

// More tiles than a look-back reads in one round.
const length = 43 * 2048 + 5;
const x = new Random().reals('float32', [length], -1, 1);
const texts = [
  'cumsum(x)',
  'cumsum(reshape(x[:84000], [3, 28000]), axis=1)',
  'compact(x, x < 0.3, size=70000)',
];

async function contextWith(row, rewrite) {
  const record = await rewritingDevice(rewrite);
  onTestFinished(() => record.device.destroy());
  return { cx: await open({ ...(await withRow(row)()), device: record.device }), record };
}

const results = (cx) =>
  withTensors(cx, [x], async (tensor) => {
    const all = [];
    for (const text of texts) all.push(await cx.formula(text, { x: tensor }).read());
    return all;
  });

const expectSameBits = (actual, data, label) =>
  expectData(actual, { dtype: 'float32', shape: [data.length], data }, { signedZero: true }, label);

const undisturbed = {};
async function expected(row) {
  undisturbed[row] ??= await results((await contextWith(row, (code) => code)).cx);
  return undisturbed[row];
}

test.each(['discrete', 'software'])('undisturbed, the %s row is right', async (row) => {
  const [sums, , kept] = await expected(row);
  expectData(sums, oracle.cumsum(x), { absolute: 1e-4 });
  const values = x.data.filter((value) => value < Math.fround(0.3));
  expectSameBits(kept, fill('float32', [70_000], (i) => values[i] ?? 0).data, 'kept');
});

test.each([
  ...Object.keys(lateness).map((name) => ['discrete', name]),
  ['software', 'tiles start last to first'],
])('under the %s row, the bits are the same, and sums monotone, when %s', async (row, name) => {
  const { cx, record } = await contextWith(row, lateness[name]);
  const wanted = await expected(row);
  (await results(cx)).forEach((data, i) => expectSameBits(data, wanted[i], texts[i]));
  const w = weights(new Random(), 'float32', [length], 0);
  expectMonotone(await withTensors(cx, [w], (tensor) => tensor.cumsum().read()), w, 0);
  expect(record.rewritten).toBeGreaterThanOrEqual(2);
});

test('in place, no fallback reads a tile that has been overwritten', async () => {
  // The second round goes first to last, so every earlier tile is overwritten, and it is silent.
  const rewrite = (code) =>
    silent('params.roundsLeft == 0u')(
      inOrder('select(drawn, params.tiles - 1u - drawn, params.roundsLeft > 0u)')(code),
    );
  const { cx, record } = await contextWith('discrete', rewrite);
  const [sums] = await expected('discrete');
  await withTensors(cx, [x], async (tensor) => {
    expect(tensor.explain(tensor.cumsum()).kernels.map(({ name }) => name)).not.toContain('copy');
    tensor.assign(tensor.cumsum());
    expectSameBits(await tensor.read(), sums, 'in place');
  });
  expect(record.rewritten).toBe(1);
});
