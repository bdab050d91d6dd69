import { decodeNpy, decodePng, encodeNpz, encodePng, openNpz } from 'lanework/io';
import { describe, expect } from 'vitest';
import { fixture, plain } from '../io/support.js';
import { asTerminal, npy, test } from './support.js';

const done = (stdout) => ({ status: 0, stdout, stderr: '' });
const log = 'Zeit;Temp;"a,b"\n08:00;20,5;1\n09:00;22,5;2\n';

describe('inputs and results', () => {
  test.for(['auto', 'cpu', 'gpu'])(
    'the lookup job, with --backend %s',
    async (side, { folder }) => {
      folder.write({
        'x.npy': npy(Float32Array.of(0, 1.5, 5, -1), [2, 2]),
        'T.csv': 'T\n10\n20\n30\n',
      });
      const dtype = side === 'gpu' ? '--dtype float32' : '';
      const rest = `x=x.npy T=T.csv -o out.npy --backend ${side} ${dtype}`;
      expect(await folder.eval('5 * lookup(T, x) - 3', rest)).toMatchObject({
        status: 0,
        stdout: '',
      });
      const out = decodeNpy(folder.read('out.npy'));
      expect(plain(out)).toEqual({ shape: [2, 2], values: [47, 97, 147, 147] });
      expect(out.dtype).toBe(dtype ? 'float32' : 'float64');
    },
  );

  test('a single number prints bare, and a formula may start with a minus', async ({ folder }) => {
    expect(await folder.eval('-sum(x) * k', 'x=- k=-0.5', { input: '0.1\n0.2\n' })).toMatchObject(
      done('0.15000000000000002\n'),
    );
  });

  test('a bound number that is written as a float does not wrap', async ({ folder }) => {
    folder.write({ 'i.npy': npy(Int32Array.of(3_000_000), [1]) });
    expect(await folder.eval('sum(i * s)', 'i=i.npy s=2.0')).toMatchObject(done('6000000\n'));
    expect(await folder.eval('sum(i * s)', 'i=i.npy s=1e3')).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('float32(i)'),
    });
  });

  test('file:name picks columns and members, past colons in names', async ({ folder }) => {
    const member = { data: Int32Array.of(100, 200), shape: [2] };
    folder.write({ 'log 1:2.csv': log, 'm.npz': encodeNpz({ 'a:b': member, other: member }) });
    const bindings = ['t=log 1:2.csv:temp', 'u=log 1:2.csv:"a,b",2', 'm=m.npz:a:b'];
    const result = await folder.run(['eval', 't + u[:, 0] + m', ...bindings, '--backend=cpu']);
    expect(result).toMatchObject(done('121.5\n224.5\n'));
  });

  test('standard input serves several bindings', async ({ folder }) => {
    expect(await folder.eval('a @ b', 'a=-:Temp b=-:3', { input: log })).toMatchObject(
      done('65.5\n'),
    );
  });

  test('one command feeds the next, as text or as .npy', async ({ folder }) => {
    folder.write({ 'x.npy': fixture('version3.npy') });
    const text = await folder.eval('x', 'x=x.npy');
    expect(text).toMatchObject(done('-2\t-0.5\t1\n2.5\t4\t5.5\n'));
    const binary = await folder.eval('x.T', 'x=- --format npy', { input: text.stdout });
    expect(await folder.eval('x[x > 2]', 'x=-', { input: binary.bytes })).toMatchObject(
      done('2.5\n4\n5.5\n'),
    );
  });

  test('an array is whole when piped and abridged on a terminal', async ({ folder }) => {
    const { stdout } = await folder.eval('arange(100000)');
    expect(stdout).toBe(Array.from({ length: 100000 }, (_, i) => `${i}\n`).join(''));
    expect((await folder.eval('arange(100000)', '', asTerminal)).stdout).toBe(
      '[    0     1     2 ... 99997 99998 99999]\nint32 [100000], abridged. Pipe it or use -o for the whole.\n',
    );
  });

  test('a depth map goes in, and a picture and a point cloud come out', async ({ folder }) => {
    const depth = { data: Uint16Array.of(0, 20000, 40000, 0), shape: [2, 2] };
    folder.write({ 'depth.png': encodePng(depth) });
    await folder.eval('uint8(200 * (d / max(d)))', 'd=depth.png -o view.PNG');
    expect(plain(decodePng(folder.read('view.PNG'))).values).toEqual([0, 100, 200, 0]);

    const cloud = 'stack([arange(2), arange(2)[:, None], d / 1000], axis=2)[d > 0]';
    expect(await folder.eval(cloud, 'd=depth.png -o cloud.ply')).toMatchObject(done(''));
    const points = Buffer.from(Float32Array.of(1, 0, 20, 0, 1, 40).buffer);
    expect(folder.read('cloud.ply').subarray(-24)).toEqual(points);
  });

  test('the name or --format chooses the format', async ({ folder }) => {
    await folder.eval('reshape(arange(4), [2, 2]) / 10', '-o a.csv');
    expect(folder.read('a.csv').toString()).toBe('0,0.1\n0.2,0.3\n');
    await folder.eval('x > 0', 'x=a.csv -o a.dat --format npz');
    expect(openNpz(folder.read('a.dat')).get()).toMatchObject({ dtype: 'bool', shape: [2, 2] });
  });

  test('a warning goes to standard error, and the job goes on', async ({ folder }) => {
    const result = await folder.eval('nansum(x)', 'x=- y=1', { input: '1,\n2,3\n' });
    expect(result).toMatchObject({ status: 0, stdout: '6\n' });
    expect(result.stderr).toBe(
      'lanework: warning: the formula does not use y.\n' +
        'lanework: warning: standard input, line 1, column 2: an empty cell was read as NaN.\n',
    );
  });
});

describe('options', () => {
  test('--json holds the shape, dtype, values and explanation', async ({ folder }) => {
    const result = await folder.eval('1 / x', 'x=- --json --explain', { input: '0,2\nnan,-4\n' });
    expect(result.stderr).toBe('');
    expect(JSON.parse(result.stdout)).toMatchObject({
      version: 1,
      shape: [2, 2],
      dtype: 'float64',
      data: [
        ['Infinity', 0.5],
        ['NaN', -0.25],
      ],
      explain: { backend: 'cpu', kernels: [{ grid: expect.any(Array) }] },
    });
  });

  test('--threads sets the threads, and --json with -o tells of the file', async ({ folder }) => {
    const result = await folder.eval('sin(arange(4e6))', '--threads 3 --explain --json -o s.npy');
    expect(JSON.parse(result.stdout)).toMatchObject({
      output: 's.npy',
      shape: [4e6],
      explain: { kernels: [{ threads: 3 }] },
    });
  });

  test('--explain goes to standard error, beside the result', async ({ folder }) => {
    const result = await folder.eval('sum(arange(5))', '--explain');
    expect(result).toMatchObject({ stdout: '10\n', stderr: expect.stringMatching(/cpu/i) });
  });

  test('--dtype sets every file, or one binding', async ({ folder }) => {
    folder.write({ 'x.npy': npy(Float64Array.of(0.1, 0.2)), 'i.csv': '1\n0\n' });
    const result = await folder.eval(
      'x[i]',
      'x=x.npy i=i.csv --dtype float32 --dtype i=int32 --json',
    );
    expect(JSON.parse(result.stdout)).toMatchObject({ dtype: 'float32', data: [0.2, 0.1] });
  });

  test('a message names the option that settles a table', async ({ folder }) => {
    const input = 'a;b\ns;m\n1.234;NA\n';
    const { stderr } = await folder.eval('x', 'x=- --ignore-lines 2', { input });
    expect(stderr).toMatch(/standard input, line 3, column 1 .*1234 with --decimal ','/);
    const settled = 'x=- --ignore-lines 2 --decimal , --missing NA --header --delimiter ;';
    expect(await folder.eval('x', settled, { input })).toMatchObject(done('1234\tnan\n'));
  });

  test('--steps iterates, even onto its own input file', async ({ folder }) => {
    const B = Float64Array.of(1, 2);
    folder.write({ 'B.npy': npy(B), 'A.csv': '0,1\n-1,0\n' });
    const rest = 'B=B.npy A=A.csv dt=0.001 --steps 1000 --into B -o B.npy';
    expect(await folder.eval('B + dt * (A @ B)', rest)).toMatchObject(done(''));
    for (let i = 0; i < 1000; i++) B.set([B[0] + 0.001 * B[1], B[1] - 0.001 * B[0]]);
    expect([...decodeNpy(folder.read('B.npy')).data]).toEqual(
      [...B].map((v) => expect.closeTo(v, 12)),
    );
  });

  test('--steps draws a bar on a terminal, and wipes it', async ({ folder }) => {
    const { stdout, stderr } = await folder.eval('2 * x', 'x=1 --steps 40 --into x', asTerminal);
    expect(stdout).toBe(`${2 ** 40}\n`);
    expect(stderr).toContain(`[${'#'.repeat(24)}] 40/40`);
    expect(stderr.endsWith('\r\x1b[K')).toBe(true);
  });

  test('--into warns if it drops fractions', async ({ folder }) => {
    const result = await folder.eval('x / 2', 'x=- --into x', { input: npy(Int32Array.of(3)) });
    expect(result).toMatchObject({ stdout: '1\n', stderr: expect.stringContaining('--dtype x=') });
  });
});

test('--tuning takes a UTF-16 file, and warns of one that is set aside', async ({ folder }) => {
  const { adapter } = JSON.parse((await folder.run(['info', '--json'])).stdout);
  const policy = { map: { block: 4, vectors: 2 } };
  const text = JSON.stringify({ format: 'lanework-tuning', version: 1, adapter, policy }, null, 2);
  folder.write({
    'good.json': Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`, 'utf16le'),
    'cut.json': text.slice(0, 50),
  });
  const run = (file) =>
    folder.eval('arange(1000) + 1', `--backend gpu --json --explain --tuning ${file}`);
  const tuned = await run('good.json');
  expect(JSON.parse(tuned.stdout).explain.kernels[0].block[0]).toBe(4);
  expect(tuned.stderr).not.toContain('lanework:');
  expect(await run('cut.json')).toMatchObject({
    status: 0,
    stderr: expect.stringMatching(/warning: cut.json: .*set aside/),
  });
});

describe("the core's advice is given in the command line's terms", () => {
  const noDriver = { VK_ICD_FILENAMES: '/no/such/driver.json' };

  test('in an error', async ({ folder }) => {
    const { status, stderr } = await folder.eval('1 + 1', '--backend gpu', { env: noDriver });
    expect(status).toBe(1);
    expect(stderr).toMatch(/^lanework: there is nothing to run on\..*"lanework info" says what/m);
  });

  test('in an explanation', async ({ folder }) => {
    const { stderr } = await folder.eval('arange(3) + 1', '--backend auto --explain', {
      env: noDriver,
    });
    expect(stderr).toContain('cpu: no GPU is in use (see lanework info)');
  });

  test('in a note', async ({ folder }) => {
    const { adapter, notes } = JSON.parse((await folder.run(['info', '--json'])).stdout);
    expect(notes.join().includes('Pass --backend gpu to use it')).toBe(
      adapter.class === 'software',
    );
  });

  test("and the user's own text is left as it is", async ({ folder }) => {
    const { stderr } = await folder.run(['eval', 'x', "x=backend 'gpu'.npy"]);
    expect(stderr).toContain("cannot read backend 'gpu'.npy");
  });
});

test('eval sets the engine flags, unless they are turned off', async ({ folder }) => {
  const preload = `const v8 = process.getBuiltinModule('node:v8');
    const set = v8.setFlagsFromString;
    v8.setFlagsFromString = (flag) => (console.error('set ' + flag), set(flag))`;
  const run = (flags) =>
    folder.eval('sum(arange(4))', `--backend cpu ${flags}`.trim(), { preload });
  const [on, off] = [await run(''), await run('--no-engine-flags')];
  const major = parseInt(process.versions.v8);
  const hasFlags = major <= 11 || (major >= 13 && process.arch === 'x64');
  expect(on).toMatchObject({ status: 0, stdout: '6\n' });
  expect(on.stderr.includes('set --experimental-wasm-')).toBe(hasFlags);
  expect(off).toMatchObject({ status: 0, stdout: '6\n', stderr: '' });
});

describe('info', () => {
  test('shows the adapter, its limits, threads and SIMD', async ({ folder }) => {
    const { status, stdout } = await folder.run(['info']);
    expect(status).toBe(0);
    expect(stdout).toMatch(/adapter +\S.*\((software|integrated|discrete)\)/);
    expect(stdout).not.toMatch(/backend:? '/);
    expect(stdout).toMatch(/largest buffer +[\d.]+ [MG]iB\n[^]*threads +\d+\n +SIMD +yes/);
  });

  test('shows the engine flags on, unless they are turned off', async ({ folder }) => {
    const cpuWith = async (...flags) => {
      const { stdout, stderr } = await folder.run(['info', '--json', ...flags]);
      expect(stderr).not.toMatch(/flag/i);
      return JSON.parse(stdout).cpu;
    };
    expect(await cpuWith()).toMatchObject({ relaxedSimd: true });
    const relaxedSimd = parseInt(process.versions.v8) > 11;
    expect(await cpuWith('--no-engine-flags')).toMatchObject({ relaxedSimd, vectorBits: 128 });
  });

  test.runIf(process.platform === 'linux')('says what to do with no driver', async ({ folder }) => {
    const env = {
      VK_ICD_FILENAMES: folder.path('none.json'),
      VK_DRIVER_FILES: folder.path('none.json'),
    };
    const { status, stdout } = await folder.run(['info', '--json'], { env });
    expect(status).toBe(0);
    expect(JSON.parse(stdout)).toMatchObject({
      adapter: null,
      usesGpu: false,
      cpu: { simd: true },
    });
    expect(JSON.parse(stdout).advice.join()).toMatch(/libvulkan1.*container/);

    const refused = await folder.eval('arange(3)', '--backend gpu', { env });
    expect(refused).toMatchObject({
      status: 1,
      stdout: '',
      stderr: expect.stringMatching(/^lanework: .*WebGPU/m),
    });
  });
});
