import { mkdirSync, rmSync, symlinkSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { encodeArrow } from 'lanework/io';
import { describe, expect } from 'vitest';
import type { FileBinding } from '../../src/cli/bindings.js';
import { expandGlobs, naturalOrder } from '../../src/cli/globs.js';
import { InputFiles } from '../../src/cli/read-input.js';
import { SharedPipe } from '../../src/cli/shared-pipe.js';
import { readRows, rejection } from '../io/support.js';
import { npy, onPosix, test } from './support.js';

describe('the command', () => {
  test('reads JSON, Matrix Market and gzip, whatever their names', async ({ folder }) => {
    folder.write({
      a: '{"t": [0, 0, 0], "v": [1.5, 2.5, 3.5]}',
      b: '%%MatrixMarket matrix coordinate real general\n% c\n3 3 2\n1 1 5.5\n3 2 7.5\n',
    });
    const input = gzipSync('p,q\n1,20\n3,40\n');
    const result = await folder.eval(
      'stack([sum(a), sum(b), sum(p), sum(q)])',
      'a=a:v b=b p=-:p q=-:q',
      { input },
    );
    expect(result).toMatchObject({ status: 0, stdout: '7.5\n13\n4\n60\n', stderr: '' });
  });

  test('reads what --json prints', async ({ folder }) => {
    const { stdout: input } = await folder.eval('int16(arange(6)[:, None])', '--json');
    expect((await folder.eval('x', 'x=- --json', { input })).stdout).toBe(input);
    expect(JSON.parse(input)).toMatchObject({ shape: [6, 1], dtype: 'int16' });
  });

  test.runIf(onPosix)('refuses one pipe under two names', async ({ folder }) => {
    const result = await folder.eval('a + b', 'a=- b=/dev/stdin', { shell: 'seq 3 | "$@"' });
    expect(result).toMatchObject({ status: 2, stderr: expect.stringContaining('are one pipe') });
  });

  test.runIf(onPosix)('stacks more files than it may have open', async ({ folder }) => {
    const frames = Array.from({ length: 300 }, (_, i) => [`f${i}.npy`, npy(Int32Array.of(i))]);
    folder.write(Object.fromEntries(frames));
    const shell = 'ulimit -n 100 && "$@"';
    const result = await folder.eval('sum(x[:, 0] == arange(300))', 'x=f*.npy', { shell });
    expect(result).toMatchObject({ status: 0, stdout: '300\n', stderr: '' });
  });
});

describe('globs', () => {
  const expand = async (folder, binding: FileBinding) =>
    (await expandGlobs(new Map([['x', binding]]), folder.root)).get('x') as FileBinding;

  test('natural order goes by numbers, and by no locale', () => {
    const names = [
      'B1',
      'a',
      'a01',
      'a1',
      'a2',
      'a2/9',
      'a2/10',
      'a10',
      `a${'9'.repeat(20)}8`,
      `a${'9'.repeat(21)}`,
      'ä',
    ];
    expect(names.toReversed().sort(naturalOrder)).toEqual(names);
    expect(['a1.npy', 'a.npy', 'a10.npy', 'a1b.npy'].sort(naturalOrder)).toEqual([
      'a1.npy',
      'a1b.npy',
      'a10.npy',
      'a.npy',
    ]);
  });

  test('match files, and yield to a file of that name', async ({ folder }) => {
    mkdirSync(folder.path('run (2)'));
    mkdirSync(folder.path('f3.csv'));
    folder.write({
      'f10.csv': '',
      'f2.csv': '',
      'f1.csv': '',
      'f[1].txt': '',
      'f1.txt': '',
      'run (2)/a.csv': '',
    });
    expect(await expand(folder, { path: 'f*.csv', part: 'b' })).toEqual({
      path: 'f*.csv',
      part: 'b',
      matches: ['f1.csv', 'f2.csv', 'f10.csv'],
    });
    expect(await expand(folder, { path: 'f?.csv:time', part: 's' })).toMatchObject({
      path: 'f?.csv',
      part: 'time:s',
    });
    expect((await expand(folder, { path: 'run (2)/*.csv' })).matches).toEqual(['run (2)/a.csv']);
    expect(await expand(folder, { path: 'f[1].txt' })).toEqual({ path: 'f[1].txt' });
    await expect(expand(folder, { path: 'g*.npy' })).rejects.toThrow(
      'cannot read g*.npy: no file matches',
    );
  });

  test.runIf(onPosix)('leave out no file without a word', async ({ folder }) => {
    folder.write({ f1: '', f12: '' });
    symlinkSync('f1', folder.path('f2'));
    symlinkSync('gone', folder.path('f3'));
    expect((await expand(folder, { path: 'f*' })).matches).toEqual(['f1', 'f2', 'f3', 'f12']);
    await expect(expand(folder, { path: 'f{1..12}' })).rejects.toThrow('cannot have a range');
  });

  test('take a part from each file, and name one that cannot be read', async ({ folder }) => {
    folder.write({ '1.csv': 'a,b\n1,2\n3,4\n', '2.csv': 'b,a\n5,6\n7,8\n' });
    const binding = await expand(folder, { path: folder.path('*.csv'), part: 'b' });
    const source = await new InputFiles([binding]).open(binding, {});
    expect(await readRows(source)).toMatchObject({ shape: [2, 2], values: [2, 4, 5, 7] });
    rmSync(folder.path('2.csv'));
    await expect(readRows(source)).rejects.toThrow(/^cannot read .*2\.csv: no such file/);
  });
});

describe('a pipe with two readers', () => {
  async function* numbered() {
    for (let i = 0; i < 100; i++) yield new Uint8Array(1000).fill(i);
  }
  async function firstBytes(branch: AsyncIterable<Uint8Array>) {
    const bytes = [];
    for await (const chunk of branch) bytes.push(chunk[0]);
    return bytes;
  }
  const all = Array.from({ length: 100 }, (_, i) => i);

  test('holds little while they advance together', async () => {
    const pipe = new SharedPipe('in', numbered(), 2);
    expect(await Promise.all([pipe.branch(3000), pipe.branch(3000)].map(firstBytes))).toEqual([
      all,
      all,
    ]);
  });

  test('keeps what a later one needs, up to the limit', async () => {
    const roomy = new SharedPipe('in', numbered(), 2);
    expect([await firstBytes(roomy.branch()), await firstBytes(roomy.branch())]).toEqual([
      all,
      all,
    ]);
    expect(() => roomy.branch()).toThrow('in: a pipe can be read only once');
    const tight = new SharedPipe('in', numbered(), 2);
    expect(await rejection(firstBytes(tight.branch(3000)))).toMatch(
      /^limit: in: 2 bindings read this pipe/,
    );
  });

  test('keeps nothing for one that has been closed', async () => {
    const pipe = new SharedPipe('in', numbered(), 2);
    await pipe.branch().return();
    expect(await firstBytes(pipe.branch(3000))).toEqual(all);
  });
});

test('a table with no rows is not a quiet 0 in Arrow either', async ({ folder }) => {
  const empty = await encodeArrow({ data: new Float64Array(0), shape: [0] }, { columns: ['a'] });
  folder.write({ 'e.arrow': empty });
  for (const [binding, input] of [['x=e.arrow:a'], ['x=-:a', empty]]) {
    const { stdout, stderr } = await folder.eval('sum(x)', binding, { input });
    expect([stdout, stderr]).toEqual(['0\n', expect.stringContaining('the table has no rows.')]);
  }
});

test('stacked tables do not mix their columns unseen', async ({ folder }) => {
  const rows = '1,2\n3,4\n';
  folder.write({ 'd1.csv': `a,b\n${rows}`, 'd2.csv': `b,a\n${rows}`, 'd3.csv': `p,q\n${rows}` });
  expect(await folder.eval('sum(x)', 'x=d[12].csv')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('d2.csv has the columns "b", "a", but d1.csv has "a", "b".'),
  });
  const picked = await folder.eval('sum(x[:, :, 0])', 'x=d[12].csv:a,b');
  expect([picked.stdout, picked.stderr]).toEqual(['10\n', '']);
  expect((await folder.eval('sum(x)', 'x=d[13].csv')).stderr).toContain('stacked by position');
});

test("pandas' numbered header gets a warning above whole numbers that are far from it", async ({
  folder,
}) => {
  const below = (row) => Array.from({ length: 10 }, (_, i) => row(i)).join('\n');
  const stderrOf = async (input) => (await folder.eval('min(x)', 'x=-', { input })).stderr;
  expect(await stderrOf(`0,1\n${below((i) => `${100 + i},${150 - i}`)}`)).toContain('--header');
  expect(await stderrOf(`0\n${below((i) => 100 + 7 * i)}`)).toContain('--header');
  expect(await stderrOf(`0\n${below((i) => 100 + 100 * i)}`)).toBe('');
});

test('--index leaves a Matrix Market file a matrix', async ({ folder }) => {
  const input = '%%MatrixMarket matrix coordinate real general\n2 2 1\n1 2 5\n';
  expect(await folder.eval('sum(x)', 'x=- --index', { input })).toMatchObject({
    stdout: '5\n',
    stderr: '',
  });
});

test.for([
  ['rows.jsonl', '{"a":1}\n{"a":2}\n', 'it is JSON Lines'],
  ['frame.json', '{"a":{"0":1,"1":2},"b":{"0":3,"1":4}}', "orient='records'"],
])('%s is refused with advice that fits', async ([name, text, advice], { folder }) => {
  folder.write({ [name]: text });
  expect((await folder.eval('x', `x=${name}`)).stderr).toContain(advice);
});
