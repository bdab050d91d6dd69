import { once } from 'node:events';
import { chmodSync, lstatSync, statSync, symlinkSync, truncateSync, watch } from 'node:fs';
import { encodeNpz } from 'lanework/io';
import { describe, expect } from 'vitest';
import { npyOf } from '../io/support.js';
import { asTerminal, npy, onPosix, outcomeOf, test } from './support.js';

const one = { data: Uint8Array.of(1), shape: [] };
const files = {
  'x.npy': npy(Float64Array.of(1, 2, 3)),
  'cut.npy': npy(new Float64Array(100)).subarray(0, 200),
  'two.npz': encodeNpz({ a: one, b: one }),
  'bad.csv': 'a,b\n1,2\n3,oops\n',
};

function expectFailure(result, status, message) {
  expect(result).toMatchObject({ status, stdout: '', stderr: expect.stringContaining(message) });
  expect(result.stderr).toMatch(/^lanework: /m);
  expect(result.stderr).not.toMatch(/^\s+at /m);
}

describe('exit status', () => {
  test.for([
    ['x', 'x=x.npy --backnd cpu', 'Did you mean --backend?'],
    ['x', 'x=x.npy --threads 0', 'of at least 1'],
    ['x', '+ 1 x=x.npy', 'put the whole formula in quotes'],
    ['x', 'x=x.npy --steps 3', '--steps needs --into'],
    ['x', 'x=x.npy -o out.xlsx', 'cannot tell the format'],
    ['x', 'x=x.npy:a', 'has no part named "a"'],
    ['x + * 2', 'x=x.npy', 'column 5'],
    ['x + y', 'x=x.npy', 'column 5'],
  ])('2 for a usage error: "%s" %s', async ([formula, rest, message], { folder }) => {
    folder.write(files);
    expectFailure(await folder.eval(formula, rest), 2, message);
  });

  test.for([
    ['x', 'x=none.csv:a', 'cannot read none.csv: no such file or directory'],
    ['x', 'x=.', 'it is a folder'],
    ['x', 'x=two.npz', 'holds "a", "b". Pick one, as in two.npz:"a"'],
    ['x', 'x=cut.npy', 'cut.npy: the file is truncated'],
    ['x', 'x=bad.csv', 'bad.csv, line 3, column 2 ("b"): "oops" is not a number'],
    ['x + [1, 2]', 'x=x.npy', 'cannot broadcast'],
    ['x[arange(4)]', 'x=x.npy -o x.npy', 'range'],
    ['x', 'x=x.npy -o x.png', 'x.png: an image is'],
    ['x', 'x=x.npy -o no/out.npy', 'cannot write no/out.npy'],
    ['x + 1', 'x=x.npy --backend gpu', '--backend auto or --backend cpu. --dtype float32'],
  ])(
    '1 for a failed job, with no file touched: "%s" %s',
    async ([formula, rest, message], { folder }) => {
      folder.write(files);
      expectFailure(await folder.eval(formula, rest), 1, message);
      expect(folder.list()).toEqual(Object.keys(files).sort());
      expect(folder.read('x.npy')).toEqual(Buffer.from(files['x.npy']));
    },
  );

  test('help that is asked for is a result, and help that is not is an error', async ({
    folder,
  }) => {
    const usage = expect.stringContaining('Usage: lanework');
    expect(await folder.run(['eval', '-h'])).toMatchObject({
      status: 0,
      stdout: usage,
      stderr: '',
    });
    expect(await folder.run([])).toMatchObject({ status: 2, stdout: '', stderr: usage });
  });

  test.for(['eval', 'worker', 'info', 'bench', 'tune'])(
    '%s --help has examples',
    async (name, { folder }) => {
      expect((await folder.run([name, '--help'])).stdout).toContain(
        `Examples:\n  lanework ${name}`,
      );
    },
  );

  test('binary output is kept off a terminal', async ({ folder }) => {
    expectFailure(await folder.eval('arange(3)', '--format npy', asTerminal), 2, 'not text');
  });

  test('a closed pipe is quiet', async ({ folder }) => {
    const child = folder.start(['eval', 'arange(1e7)', '--backend=cpu']);
    const outcome = outcomeOf(child);
    await once(child.stdout, 'data');
    child.stdout.destroy();
    expect(await outcome).toMatchObject({ status: 0, stderr: '' });
  });
});

describe.runIf(onPosix)('nothing is lost', () => {
  // A limit on file size fails a write part-way, as a full disk does, and needs no privilege.
  const smallDisk = 'ulimit -f 8 && "$@"';

  test('a write that fails leaves the old file whole', async ({ folder }) => {
    folder.write({ 'x.npy': files['x.npy'] });
    const result = await folder.eval('x[0] + arange(1e5)', 'x=x.npy -o x.npy', {
      shell: smallDisk,
    });
    expectFailure(result, 1, 'cannot write x.npy: file too large');
    expect(folder.list()).toEqual(['x.npy']);
    expect(folder.read('x.npy')).toEqual(Buffer.from(files['x.npy']));
  });

  test('a redirected result that is cut short is a failure', async ({ folder }) => {
    const result = await folder.eval('arange(5000)', '', { shell: `${smallDisk} > out.txt` });
    expectFailure(result, 1, 'cannot write standard output');
  });

  test('so is a report that is cut short', async ({ folder }) => {
    const result = await folder.run(['info', '--json'], {
      shell: 'ulimit -f 1 && "$@" > out.json',
    });
    expectFailure(result, 1, 'cannot write standard output');
  });

  test('Ctrl-C during the write leaves the old file whole, and no draft', async ({ folder }) => {
    folder.write({ 'x.csv': '1.5\n' });
    const watcher = watch(folder.root);
    const child = folder.start([
      'eval',
      'x / arange(1e7)',
      'x=x.csv',
      '-o',
      'x.csv',
      '--backend=cpu',
    ]);
    const outcome = outcomeOf(child);
    await Promise.race([once(watcher, 'change'), outcome]);
    watcher.close();
    child.kill('SIGINT');
    expect(await outcome).toMatchObject({ signal: 'SIGINT', stderr: '' });
    expect(folder.list()).toEqual(['x.csv']);
    expect(folder.read('x.csv').toString()).toBe('1.5\n');
  });

  test('a link stays a link, and a private file stays private', async ({ folder }) => {
    folder.write({ 'real.csv': '1\n' });
    chmodSync(folder.path('real.csv'), 0o600);
    symlinkSync('real.csv', folder.path('link.csv'));
    await folder.eval('x + 1', 'x=link.csv -o link.csv');
    expect(lstatSync(folder.path('link.csv')).isSymbolicLink()).toBe(true);
    expect(statSync(folder.path('real.csv')).mode & 0o777).toBe(0o600);
    expect(folder.read('real.csv').toString()).toBe('2\n');
  });

  test('named pipes are read and written, not replaced', async ({ folder }) => {
    const shell = 'mkfifo in out.csv; (echo 1,2 > in &); "$@" & cat out.csv; wait';
    expect((await folder.eval('x * 2', 'x=in -o out.csv', { shell })).stdout).toBe('2\n4\n');
    expect(statSync(folder.path('out.csv')).isFIFO()).toBe(true);
  });
});

describe.runIf(onPosix)('memory', () => {
  const preload = `import { isMainThread } from 'node:worker_threads';
    if (isMainThread) process.on('exit', () => console.error(process.resourceUsage().maxRSS));`;

  /** Runs on a file of zeros, which takes no room on disk, and gives the peak in bytes. */
  async function onZeros(folder, descr, length) {
    const header = npyOf(descr, length);
    folder.write({ 'x.npy': header });
    truncateSync(folder.path('x.npy'), header.length + length * 8);
    // The shell's fork keeps the test runner's own peak out of the figure.
    const shell = '"$@"; exit $?';
    const result = await folder.eval('argmin(flip(x))', 'x=x.npy', { preload, shell });
    return { ...result, peak: 1024 * Number(result.stderr.trim().split('\n').at(-1)) };
  }

  test('a .npy that is needed whole is held once, or else not read', async ({ folder }) => {
    const { peak: floor } = await onZeros(folder, '<f8', 1);
    const large = await onZeros(folder, '<f8', 25e6);
    expect(large.stdout).toBe('0\n');
    expect(large.peak - floor).toBeGreaterThan(0.9 * 200e6);
    expect(large.peak - floor).toBeLessThan(1.25 * 200e6);

    const refused = await onZeros(folder, '<f8', 1e9);
    expectFailure(
      refused,
      1,
      'flip cannot be streamed here: it needs all of x.npy at once. That would need about 8 GB',
    );
    expect(refused.peak - floor).toBeLessThan(20e6);
  });
});
