// Jobs that must fail as they do in memory, and results that are easy to write wrongly in pieces.
import { openNpz } from 'lanework/io';
import { describe, expect, test } from 'vitest';
import { npy, onPosix, test as inFolder } from '../cli/support.js';
import { onEach, setups } from '../support/contexts.js';
import { arrays } from './formulas.js';
import { arrayOf, inOrder, onDisk, sourcesOf, streamed } from './support.js';

const pieceBytes = 200;

onEach({ cpu: setups['cpu, 1 thread'] })('corners of streaming', (context) => {
  const run = (text, open, options = {}, values = arrays) =>
    streamed(context(), text, sourcesOf(values, open), { pieceBytes, ...options });

  test.each([
    ['stack(a)', 'shape'],
    ['average(a, weights=x[:, None])', 'shape'],
    ['average(x, weights=[1])', 'shape'],
    ['average(x, weights=y[y == max(y)])', 'shape'],
    ['p, q = x; p', 'formula'],
    ['x[uint32([4294967295])]', 'index'],
    ['cumsum(i[m] * 1e7)', 'overflow'],
    ['sum(i[m] * 2.0) * 2000000000', 'overflow'],
  ])('%s is a %s error', async (text, code) => {
    for (const open of [onDisk, inOrder])
      await expect(run(text, open)).rejects.toMatchObject({ code });
  });

  test('a table that cannot be loaded gives the error of its formula', async () => {
    const tall = { a: arrayOf('float32', [100_000, 3], () => 1) };
    const job = run('a @ [1, 2]', inOrder, { memory: 1e5 }, tall);
    await expect(job).rejects.toMatchObject({ code: 'shape' });
  });

  test('an operand stays whole once the length beside it is known', async () => {
    const { shape, values } = await run('[x + y, flip(i)]', inOrder);
    expect(shape).toEqual([2, 300]);
    expect(values.slice(300)).toEqual([...arrays.i.data].reverse());
  });

  test('masks that are lists do not line up with each other', async () => {
    const values = { x: arrayOf('int32', [300], (i) => i) };
    const [early, late] = [0, 1].map((half) =>
      Array.from({ length: 300 }, (_, i) => Math.floor(i / 150) === half),
    );
    const bindings = { ...sourcesOf(values), early, late };
    const text = 'compact(x, late) - compact(x, early)';
    const result = await streamed(context(), text, bindings, { pieceBytes });
    expect(result.values).toEqual(Array(150).fill(150));
  });

  test('bins that the data asks for are held to the limit', async () => {
    const job = run('bincount(i * 500000)', onDisk, { memory: 1e6 });
    await expect(job).rejects.toThrow('bincount holds all its bins at once');
  });

  test('the product of two 64-bit integers is a float', async () => {
    expect(await run('sum(big) * 2', onDisk)).toMatchObject({ int64: true });
    const product = await run('sum(big) * sum(big)', onDisk);
    expect(product).toMatchObject({ dtype: 'float64', int64: false });
  });
});

describe('corners of the output (cpu)', () => {
  const files = { 'i.npy': npy(new Int32Array(3e6).map((_, i) => 2e9 + i)) };

  inFolder('rows that all come in a late piece are written once', async ({ folder }) => {
    folder.write(files);
    const { bytes } = await folder.eval('i[-3:] - 2002999990', 'i=i.npy --format npz');
    const { data } = openNpz(bytes).get();
    expect([...data]).toEqual([7, 8, 9]);
  });

  inFolder('an integer that was rounded is not printed', async ({ folder }) => {
    folder.write(files);
    const { status, stdout, stderr } = await folder.eval('sum(i) * 1001', 'i=i.npy');
    expect([status, stdout]).toEqual([1, '']);
    expect(stderr).toContain('is not exact as an integer');
  });

  inFolder.runIf(onPosix)('a closed pipe is a failure if a file is lost', async ({ folder }) => {
    folder.write(files);
    const shell = '{ "$@"; echo "status $?" >&2; } | head -1';
    const { stderr } = await folder.eval('d = i - 1; d + 1', 'i=i.npy -o d=d.npy', { shell });
    expect(stderr).toBe(
      'lanework: standard output was closed before d.npy could be written.\nstatus 1\n',
    );
    expect(folder.list()).toEqual(['i.npy']);
  });
});
