// SwiftShader runs a workgroup's invocations in one order, and Dawn clamps a stray index, so neither
// fault need show in a result. These tests look for them in the log of every access.
import { readdirSync, readFileSync } from 'node:fs';
import { createContext } from 'lanework';
import * as linalg from 'lanework/linalg';
import * as signal from 'lanework/signal';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { range } from '../../src/tensor/shape.js';
import { contextUnder } from '../counters/support.js';
import { withTensors } from '../oracle/compare.js';
import { Random, runs } from '../oracle/sampling.js';
import { plainDevice, withRow } from '../support/contexts.js';
import { audited, hazardsOf } from './hazards.js';

vi.mock('../../src/counters/count.js', async (original) => {
  const { auditWith } = await import('./hazards.js');
  return { countDispatch: auditWith((await original()).logDispatch) };
});

const uniform = (shapes) => shapes.map((shape) => new Random().reals('float32', shape, 0, 1));

const formulaHazards = (cx, text, shapes) =>
  withTensors(cx, uniform(shapes), (a, b = a) =>
    hazardsOf(cx, () => cx.formula(text, { a, b }).read()),
  );

describe('the audit', () => {
  const get = contextUnder('discrete');

  test.for([
    ['tile[i] = 1; workgroupBarrier(); y[at] = tile[63 - i];', undefined],
    ['tile[i] = 1; y[at] = tile[63 - i];', 'race on tile'],
    ['y[i] = 1;', 'race on y'],
    ['y[at - 1] = 1;', 'out of range in y'],
  ])('of %s finds %s', async ([body, hazard]) => {
    const kernel = await get().kernel({
      wgsl: `@group(0) @binding(0) var<storage, read_write> y: array<u32>;
        var<workgroup> tile: array<u32, 64>;
        @compute @workgroup_size(64)
        fn main(@builtin(global_invocation_id) id: vec3u, @builtin(local_invocation_index) i: u32) {
          let at = id.x;
          ${body}
        }`,
    });
    const y = get().tensor(new Uint32Array(128));
    const found = await hazardsOf(get(), () => kernel.run({ y }, { grid: 2 }));
    expect(found.map((text) => text.split(':')[0])).toEqual(hazard ? [hazard] : []);
  });
});

/** Every algorithm, at sizes that end inside a vector, a tile and a workgroup. */
const jobs = [
  ['5 * lookup(b, 100 * a[1:]) - 3', [[3002], [101]]],
  ['uint8(255 * a)', [[1021]]],
  ['int16(255 * a).T', [[37, 35]]],
  ['a[:-2, :-2] + a[2:, 2:] + a[1:-1, 1:-1] + a[2:, :-2]', [[67, 71]]],
  ['a.T * b', [[67, 71], [71, 67]]],
  ['argmax(a, axis=1)', [[2, 20_001]]],
  ['sum(a, axis=1)', [[65, 101]]],
  ['sum(a, axis=0)', [[257, 67]]],
  ['norm(a, axis=0)', [[257, 67]]],
  ['cumsum(a, axis=1)', [[65, 101]]],
  ['cumsum(a, axis=0)', [[1001, 7]]],
  ['a[a < 0.5]', [[9003]]],
  ['a[a[:, 2] < 0.5]', [[4101, 3]]],
  ['compact(a, a < 0.5, size=4000)', [[9001]]],
  ['argsort(uint8(255 * a))', [[5001]]],
  ['sort(a, axis=1)', [[40, 37]]],
  ['bincount(int32(999 * a), weights=a, length=999)', [[5001]]],
  ['bincount(int32(9001 * a), weights=a, length=9001)', [[5001]]],
  ['bincount(int32(99 * a), length=99)', [[5001]]],
  ['scatter(b, int32(99 * a), a, op="max")', [[5001], [99]]],
  ['a @ b', [[131, 37], [37, 67]]],
  ['a.T @ b.T', [[37, 131], [68, 37]]],
  ['nearest(a, b)', [[131, 9], [133, 9]]],
]; // prettier-ignore

/** Symmetric and positive definite. */
const gram = (a) => a.matmul(a.T);
/** Jacobi's method is done with it in a sweep. */
const nearlyDiagonal = (a) =>
  a.mul(1e-5).add(range(a.shape[0]).map((i, _, all) => all.map((j) => (i === j ? 1 + i : 0))));
const parts = Object.values;

/** The kernels of `lanework/signal` and `lanework/linalg`. A large matrix goes by panels. */
const calls = [
  ['fft', [[3, 360]], (a) => signal.fft(a)],
  ['fft down columns', [[48, 19]], (a) => signal.fft(a, { axis: 0 })],
  ['fft of a prime length', [[3, 17]], (a) => signal.fft(a)],
  ['rfft and back', [[3, 60]], (a) => signal.irfft(signal.rfft(a))],
  ['convolve', [[1001], [31]], (a, b) => signal.convolve(a, b, { method: 'direct' })],
  ['gaussianFilter', [[67, 71]], (a) => signal.gaussianFilter(a, 1)],
  ['medianFilter', [[19, 21]], (a) => signal.medianFilter(a, { size: 9 })],
  ['mapCoordinates', [[19, 21], [2, 301]], (a, b) => signal.mapCoordinates(a, b.mul(18), { order: 1 })],
  ['solve', [[3, 9, 9], [3, 9, 2]], (a, b) => linalg.solve(a, b)],
  ['det', [[3, 9, 9]], (a) => linalg.det(a)],
  ['det', [[35, 35]], (a) => linalg.det(a)],
  ['cholesky', [[11, 31]], (a) => linalg.cholesky(gram(a))],
  ['qr', [[13, 9]], (a) => parts(linalg.qr(a))],
  ['qr', [[35, 33]], (a) => parts(linalg.qr(a))],
  ['eigh', [[9, 9]], (a) => parts(linalg.eigh(a))],
  ['eigh', [[33, 33]], (a) => linalg.eigvalsh(nearlyDiagonal(a))],
  ['svd', [[11, 9]], (a) => parts(linalg.svd(a))],
]; // prettier-ignore

// Instrumented kernels are slow to compile, so the other rows wait for a longer run.
const rows = ['discrete', 'integrated', 'software'].slice(0, runs(1));

describe.each(rows)('under the %s row', (row) => {
  const get = contextUnder(row);

  test.for(jobs)('%s of %j has no hazard', async ([text, shapes]) => {
    expect(await formulaHazards(get(), text, shapes)).toEqual([]);
  });

  test.for(calls)('%s of %j has no hazard', ([, shapes, call]) =>
    withTensors(get(), uniform(shapes), async (...inputs) => {
      expect(await hazardsOf(get(), () => get().read([call(...inputs)].flat()))).toEqual([]);
    }),
  );

  test('a picture on its way to a texture and back has no hazard', () =>
    withTensors(get(), uniform([[35, 37, 3]]), async (picture) => {
      // Every usage but that of a storage binding.
      const texture = get().device.createTexture({
        size: [37, 35],
        format: 'rgba8unorm',
        usage: 23,
      });
      onTestFinished(() => texture.destroy());
      const roundTrip = async () => {
        await picture.draw(texture);
        (await get().image(texture)).dispose();
      };
      expect(await hazardsOf(get(), roundTrip)).toEqual([]);
    }));

  test.for([
    [0, false],
    [1, false],
    [1, true],
  ])('accumulate along axis %i, with reverse %s, has no hazard', ([axis, reverse]) =>
    withTensors(get(), uniform([[67, 71]]), async (x) => {
      const step = (s, { x }) => ({ y: s.y.mul(x).add(s.z), z: s.y });
      const { y, z } = get().accumulate({ y: 0, z: 1 }, step, { over: { x }, axis, reverse });
      expect(await hazardsOf(get(), () => get().read([y, z]))).toEqual([]);
    }),
  );

  test.for([
    [
      'a loop',
      'float32',
      (x) => x.assign(get().loop({ x }, (s) => ({ x: s.x.mul(s.x) }), { times: 3 }).x),
    ],
    ['a map', 'float32', (x) => x.assign(x.mul(2))],
    ['a map of bytes', 'uint8', (x) => x.slice([1, -1]).assign(x.slice([1, -1]).add(1))],
    ['an unaligned scan', 'float32', (x) => x.slice([1, null]).assign(x.slice([1, null]).cumsum())],
  ])('%s in place has no hazard', ([, dtype, update]) =>
    withTensors(get(), [new Random().small(dtype, [9001])], async (x) => {
      expect(await hazardsOf(get(), () => update(x))).toEqual([]);
    }),
  );
});

describe('under the software row', () => {
  const get = contextUnder('software');

  test('a product with no tiles has no hazard', async () => {
    expect(await formulaHazards(get(), 'a @ b', [[35, 37], [37, 19]])).toEqual([]); // prettier-ignore
  });
});

test('a scan on a device with no subgroups has no hazard', async () => {
  const device = await plainDevice();
  const cx = await createContext({ ...(await withRow('discrete')()), device });
  onTestFinished(() => cx.dispose().then(() => device.destroy()));
  expect(await formulaHazards(cx, 'cumsum(a)', [[9001]])).toEqual([]);
});

const read = (path) => readFileSync(path, 'utf8');
const filesIn = (folders, ending) =>
  folders.flatMap((folder) =>
    readdirSync(folder, { recursive: true })
      .filter((path) => path.endsWith(ending) && !/(node_modules|dist)\b/.test(path))
      .map((path) => `${folder}/${path}`),
  );

describe('a compute shader of the demo or the examples', () => {
  const get = contextUnder('discrete');
  const paths = filesIn(['demo', 'examples'], '.wgsl').filter((path) =>
    /@compute/.test(read(path)),
  );

  test.for(paths)('%s has no hazard', (path) =>
    withTensors(get(), uniform([[1001], [1001]]), async (x, y) => {
      const kernel = await get().kernel({ wgsl: read(path) });
      expect(await hazardsOf(get(), () => kernel.run({ x, y }, { grid: 16 }))).toEqual([]);
    }),
  );
});

describe('the tests above have audited', () => {
  test('every file of shaders/', () => {
    const isAudited = (path) => {
      const lines = read(path)
        .split('\n')
        .map((line) => line.trim());
      // The generator drops comments, and unrolls the loops that are marked.
      const kept = lines.filter((line) => !line.includes('//'));
      return audited.some(({ code }) => kept.every((line) => code.includes(line)));
    };
    expect(filesIn(['shaders'], '.wgsl').filter((path) => !isAudited(path))).toEqual([]);
  });

  test('every kernel that is written in phases', () => {
    const declared = /(?:phased\(\{|Algorithm\b[^]*?\{)\s+name: '(.+?)'/g;
    const names = filesIn(['src'], '.ts').flatMap((path) =>
      [...read(path).matchAll(declared)].map(([, name]) => name),
    );
    expect(names).toEqual(expect.arrayContaining(['fft', 'lu panel', 'substitution']));
    const missed = names.filter((name) => !audited.some((source) => source.name === name));
    // Only the CPU makes a table of twiddles.
    expect(missed).toEqual(['twiddles']);
  });
});
