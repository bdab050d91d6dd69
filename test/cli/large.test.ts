// Inputs of several pieces, and several results.
import { once } from 'node:events';
import { gzipSync } from 'node:zlib';
import { decodeNpy, openArray, openNpz } from 'lanework/io';
import { describe, expect } from 'vitest';
import { byteSize } from '../../src/cli/flag-values.js';
import { noise } from '../stream/support.js';
import { asTerminal, npy, onPosix, outcomeOf, test } from './support.js';

const length = 2_500_000;
const counting = npy(Int32Array.from({ length }, (_, i) => i));
const random = npy(Float32Array.from({ length }, (_, i) => noise(1)(i)));
const multiples = 'x[x % 500000 == 0]';
const kept = [0, 500_000, 1_000_000, 1_500_000, 2_000_000];

test('the bits depend on neither the limit, the threads nor the source', async ({ folder }) => {
  folder.write({ 'x.npy': random, 'x.npy.gz': gzipSync(random, { level: 1 }) });
  const formula = 'cumsum(x - mean(x)) / std(x)';
  await folder.eval(formula, 'x=x.npy -o a.npy');
  await folder.eval(formula, 'x=x.npy.gz -o b.npy --memory 1MB --threads 1');
  const piped = await folder.eval(formula, 'x=- --format npy --memory 1GB', { input: random });
  expect(decodeNpy(piped.bytes).shape).toEqual([length]);
  expect(
    [folder.read('a.npy'), folder.read('b.npy')].map((bytes) => bytes.equals(piped.bytes)),
  ).toEqual([true, true]);
});

test('a result of unknown length is written as one of known length is', async ({ folder }) => {
  folder.write({ 'x.npy': counting });
  const outputs = ['npy', 'csv', 'json', 'npz', 'arrow', 'safetensors'].map(
    (end) => `-o k=k.${end}`,
  );
  const { stdout } = await folder.eval(
    `k = ${multiples}; k`,
    `x=x.npy --json ${outputs.join(' ')}`,
  );
  const { outputs: written, ...printed } = JSON.parse(stdout);
  expect(printed).toEqual({ version: 1, shape: [5], dtype: 'int32', data: kept });
  expect(written[0]).toEqual({ name: 'k', shape: [5], dtype: 'int32', output: 'k.npy' });

  const expected = Buffer.from(npy(Int32Array.from(kept)));
  expect(folder.read('k.npy')).toEqual(expected);
  expect((await folder.eval(multiples, 'x=x.npy --format npy')).bytes).toEqual(expected);
  expect(`${folder.read('k.csv')}`).toBe(`${kept.join('\n')}\n`);
  expect(`${folder.read('k.json')}`).toBe(`${JSON.stringify(kept)}\n`);
  expect([...openNpz(folder.read('k.npz')).get('k').data]).toEqual(kept);
  for (const name of ['k.arrow', 'k.safetensors']) {
    const values = new Int32Array(5);
    await (await openArray(folder.read(name))).read(0, 5, values);
    expect([...values]).toEqual(kept);
  }
});

test('a total past 32 bits is written as int64', async ({ folder }) => {
  folder.write({ 'x.npy': counting });
  const { stdout } = await folder.eval('s = sum(x); s', 'x=x.npy -o s=s.npy --json');
  const total = (length * (length - 1)) / 2;
  expect(JSON.parse(stdout)).toMatchObject({ dtype: 'int64', data: total });
  expect(folder.read('s.npy').toString('latin1')).toContain("'descr': '<i8'");
  expect(folder.read('s.npy').readBigInt64LE(128)).toBe(BigInt(total));
});

test('a terminal gets a bar with a rate and the time left, and the ends of the result', async ({
  folder,
}) => {
  folder.write({ 'x.npy': counting });
  const { stdout, stderr } = await folder.eval('x - min(x)', 'x=x.npy', asTerminal);
  expect(stderr).toMatch(/pass 1\/2 \[#+-+\] \d+%, [\d.]+ [kMG]B\/s, \d+ s left/);
  expect(stderr.endsWith('\r\x1b[K')).toBe(true);
  expect(stdout).toBe(
    '[      0       1       2 ... 2499997 2499998 2499999]\nint32 [2500000], abridged. Pipe it or use -o for the whole.\n',
  );
  const explained = await folder.eval('sum(x - min(x))', 'x=x.npy --explain');
  expect(explained.stderr).toMatch(
    /^pass 1: x in pieces of 2097152 rows\npass 2: .*\ncpu: [^\r]*$/,
  );
});

test('a failure in a late piece leaves every old file as it was', async ({ folder }) => {
  folder.write({ 'x.npy': counting, 'a.npy': 'old', 'b.csv': 'old' });
  const formula = 'a = x + 1; b = take([1, 2], x // 1200000)';
  const { status, stderr } = await folder.eval(formula, 'x=x.npy -o a=a.npy -o b=b.csv');
  expect([status, stderr]).toEqual([1, expect.stringContaining('take: index 2 is out of range')]);
  expect(folder.list()).toEqual(['a.npy', 'b.csv', 'x.npy']);
  expect(`${folder.read('a.npy')} ${folder.read('b.csv')}`).toBe('old old');
});

test.runIf(onPosix)('so does Ctrl-C', async ({ folder }) => {
  folder.write({ 'x.npy': counting, 'a.npy': 'old' });
  const child = folder.start([
    'eval',
    'a = x + 1; x - min(x)',
    'x=x.npy',
    '-o',
    'a=a.npy',
    '--backend=cpu',
  ]);
  // Nobody reads the text, so the job cannot end.
  await once(child.stdout, 'readable');
  expect(folder.list()).toHaveLength(3);
  child.kill('SIGINT');
  expect((await outcomeOf(child)).signal).toBe('SIGINT');
  expect([folder.list(), `${folder.read('a.npy')}`]).toEqual([['a.npy', 'x.npy'], 'old']);
});

test.for([
  [
    'sort(x)',
    '--memory 16MB',
    /sort cannot be streamed here: it needs all of x.npy at once. That would need about \d+.* MB of memory, and the memory limit is 16 MB/,
  ],
  ['x + 1', '--memory 4MB --steps 2 --into x', /--steps cannot be streamed here/],
  ['float64(x)', '--memory 1MB -o x.npz', /x.npz: npz is written whole, which would need 80 MB/],
])('%s with %s is refused', async ([formula, flags, message], { folder }) => {
  folder.write({ 'x.npy': counting });
  const { status, stderr } = await folder.eval(formula, `x=x.npy ${flags}`);
  expect([status, stderr]).toEqual([1, expect.stringMatching(message)]);
  expect(folder.list()).toEqual(['x.npy']);
});

test('--memory takes a size with its unit', () => {
  const sizes = ['256MB', '1.5gb', '512MiB', '2G', '64 kB', '1000000'];
  expect(sizes.map(byteSize)).toEqual([256e6, 1.5e9, 2 ** 29, 2e9, 64e3, 1e6]);
  for (const text of ['256', '0MB', 'lots', '-1GB', '1e3MB'])
    expect(() => byteSize(text)).toThrow('unit');
});

describe('-o NAME=FILE', () => {
  const formula = 'm = mean(x); d = x - m';

  test('writes each name, and prints only a last value that has none', async ({ folder }) => {
    const quiet = await folder.eval(formula, 'x=- -o m=m.txt -o d=d.csv', { input: '1\n3\n' });
    expect([quiet.stdout, `${folder.read('m.txt')}`, `${folder.read('d.csv')}`]).toEqual([
      '',
      '2\n',
      '-1\n1\n',
    ]);
    const { stdout } = await folder.eval(`${formula}; max(d)`, 'x=- -o m=m.txt', {
      input: '1\n5\n',
    });
    expect([stdout, `${folder.read('m.txt')}`]).toEqual(['2\n', '3\n']);
  });

  test('is a file name where that name is not assigned, and the last -o wins', async ({
    folder,
  }) => {
    await folder.eval('k + 1', 'k=2 -o first.txt -o k=2.txt');
    expect([folder.list(), `${folder.read('k=2.txt')}`]).toEqual([['k=2.txt'], '3\n']);
    const { stderr } = await folder.eval('d = 4; d + 1', '-o k=2.txt');
    expect(stderr).toContain("assigns d, and not k, so k=2.txt is taken for a file's name");
    expect(`${folder.read('k=2.txt')}`).toBe('5\n');
  });

  test.for([
    ['-o m=o.npy -o d=./o.npy', 'two results would be written to ./o.npy.'],
    ['-o m=m.npy --steps 2 --into x', 'with --into, the one result is x.'],
  ])('%s is a usage error', async ([flags, message], { folder }) => {
    const { status, stderr } = await folder.eval(formula, `x=1 ${flags}`);
    expect([status, stderr]).toEqual([2, expect.stringContaining(message)]);
  });
});
