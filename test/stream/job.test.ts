import { openArray, streamFormula, encodeNpy } from 'lanework/io';
import { expect, test } from 'vitest';
import { codeOf, onEach, onEachBackend } from '../support/contexts.js';
import { arrayOf, collect, inOrder, noise, onDisk, streamed, withJob } from './support.js';

const onCpu = onEach({ cpu: async () => ({ backend: 'cpu', threads: 2 }) });
const small = { pieceBytes: 256 };

onEachBackend('pieces against plain loops', (context) => {
  // Whole numbers, so that any order of addition gives the same floats.
  const x = arrayOf('float32', [1000], (i) => Math.floor(noise(1)(i) * 16) - 8);
  const a = arrayOf('float32', [500, 2], (i) => x.data[i]);
  const values = [...x.data];
  const total = values.reduce((sum, value) => sum + value);
  const product = (p, q) =>
    values.reduce((sum, value, i) => (i % 2 === p ? sum + value * values[i - p + q] : sum), 0);
  let running = 0;
  const expected = {
    'x * 2 + 1': values.map((value) => value * 2 + 1),
    'lookup([5, 7, 9], x + 8)': values.map((value) => [5, 7, 9][(value + 8) % 3]),
    'sum(x)': [total],
    'argmin(x)': [values.indexOf(-8)],
    'cumsum(x)': values.map((value) => (running += value)),
    'x[x > 5]': values.filter((value) => value > 5),
    'nonzero(x == 7)': values.flatMap((value, i) => (value === 7 ? i : [])),
    'histogram(x, 2, [-8, 8])': [0, 1].map((i) => values.filter((v) => v >= 0 === !!i).length),
    'x - mean(x)': values.map((value) => Math.fround(value - Math.fround(total / 1000))),
    'a @ [1, 10]': values.flatMap((value, i) => (i % 2 ? values[i - 1] + 10 * value : [])),
    'a.T @ a': [product(0, 0), product(0, 1), product(1, 0), product(1, 1)],
  };
  test.each(Object.keys(expected))('%s', async (text) => {
    const sources = { x: onDisk('x', x), a: onDisk('a', a) };
    const { values: actual, cut } = await streamed(context(), text, sources, small);
    expect(cut).not.toBe('');
    expect(actual).toEqual(expected[text]);
  });
});

onCpu('a streamed job', (context) => {
  const x = arrayOf('float32', [5000], (i) => noise(2)(i) * 10 ** (i % 7));
  const failure = (text, bindings, options = {}) =>
    streamed(context(), text, bindings, { ...small, ...options }).then(
      () => 'no error',
      ({ code, message }) => `${code}: ${message}`,
    );

  test('has the same bits at any limit, and from any kind of source', async () => {
    const text = 'cumsum(x - mean(x)) / std(x)';
    const { values } = await streamed(context(), text, { x: onDisk('x', x) }, small);
    for (const memory of [1, 1e9]) {
      for (const source of [onDisk('x', x), inOrder('x', x), inOrder('x', x, 'once')]) {
        const again = await streamed(context(), text, { x: source }, { ...small, memory });
        expect(again.values).toEqual(values);
      }
    }
  });

  test('keeps a running float sum from falling between pieces', async () => {
    const weights = arrayOf('float32', [5000], (i) => (i % 64 === 0 ? 0 : x.data[i]));
    const { values } = await streamed(context(), 'cumsum(w)', { w: onDisk('w', weights) }, small);
    const steps = values.slice(1).map((value, i) => value - values[i]);
    expect(steps.every((step, i) => (weights.data[i + 1] === 0 ? step === 0 : step >= 0))).toBe(
      true,
    );
  });

  test('makes several results in as few passes as they need', async () => {
    const text = 'm = mean(x); top = max(x); twice = 2 * x; d = x - m';
    const seen = new Set();
    const onProgress = ({ pass, passes }) => seen.add(`${pass}/${passes}`);
    const options = { ...small, results: ['d', 'top', 'twice'], onProgress };
    const results = await withJob(context(), text, { x: onDisk('x', x) }, options, collect);
    expect([...seen]).toEqual(['1/2', '2/2']);
    expect(Object.keys(results)).toEqual(['twice', 'd', 'top']);
    expect(results.top.values).toEqual([Math.max(...x.data)]);
    expect(results.twice.values).toEqual([...x.data].map((value) => 2 * value));
  });

  /** A table of 48 MB, which is past what any limit allows for pieces. */
  const long = (access) => ({
    name: 'long.csv',
    dtype: 'float64',
    shape: [null],
    access,
    heldBytes: 0,
    readings: 0,
    async read(start, count, into) {
      if (start === 0) this.readings++;
      const rows = Math.min(count, 6e6 - start);
      into.fill(3, 0, rows);
      return rows;
    },
  });
  const twice = 'sum(x - mean(x) + 1)';

  test('reads text once if it fits, and else again', async () => {
    for (const [memory, readings] of [
      [1e9, 1],
      [1e6, 2],
    ]) {
      const source = long('forward');
      expect((await streamed(context(), twice, { x: source }, { memory })).values).toEqual([6e6]);
      expect(source.readings).toBe(readings);
    }
  });

  test('refuses by name a pipe that is needed twice and does not fit', async () => {
    const options = { pieceBytes: undefined, memory: 1e6 };
    expect(await failure(twice, { x: long('once') }, options)).toMatch(
      /^limit: long.csv can be read only once, and the formula needs 2 passes/,
    );
    expect((await streamed(context(), 'std(x)', { x: long('once') }, options)).values).toEqual([0]);
  });

  test.each([
    ['sort(x)', 'sort'],
    ['x - median(x)', 'median'],
    ['unique(x * 2)', 'unique'],
    ['reversed(x)', 'reversed'],
  ])('refuses %s before reading anything', async (text, operation) => {
    const read = () => expect.unreachable();
    const huge = { ...onDisk('huge.npy', x), shape: [2e8], read };
    const bindings = { x: huge, reversed: (array) => array.flip() };
    expect(await failure(text, bindings, { memory: 256e6 })).toMatch(
      new RegExp(
        `^limit: ${operation} cannot be streamed here: it needs all of huge.npy at once. That would need about [\\d.]+ GB of memory, and the memory limit is 256 MB.$`,
      ),
    );
  });

  test('finds lengths that differ, even where only the end shows them', async () => {
    const short = arrayOf('float32', [4992], () => 1);
    const sources = () => ({ x: inOrder('x.csv', x), y: inOrder('y.csv', short) });
    expect(await failure('x + y', sources())).toBe(
      'shape: The inputs differ in length: y (y.csv) ends after 4992 rows, and x (x.csv) has more.',
    );
    for (const length of [4992, 5001])
      expect(await failure(`sum(x * arange(${length}))`, sources())).toMatch(/^shape: .* meets/);
  });

  test.each([
    ['min(x[x < 0])', 'shape'],
    ['nanargmin(x * nan)', 'index'],
    ['x[int32(min(x)) + 5000]', 'index'],
    ['histogram(x / 0)', 'shape'],
    ['take([1, 2], int32(x))', 'index'],
  ])('fails in %s as it does in memory, and frees all', async (text, code) => {
    const before = context().stats().liveBytes;
    expect(await failure(text, { x: onDisk('x', x) })).toMatch(new RegExp(`^${code}: `));
    expect(context().stats().liveBytes).toBe(before);
  });

  test('computes a costly whole operand once', async () => {
    const dispatches = async (text) => {
      const before = context().stats().dispatches;
      const T = onDisk('T', arrayOf('float32', [8], noise(3)));
      await streamed(context(), text, { x: onDisk('x', x), T }, small);
      return context().stats().dispatches - before;
    };
    const extra = (await dispatches('lookup(sort(T), x)')) - (await dispatches('lookup(T, x)'));
    expect(extra).toBe(await dispatches('sort(T)'));
  });

  test('gives indices and counts past 2^31 exactly, as int64', async () => {
    const [length, at] = [2 ** 31 + 1000, 2 ** 31 + 77];
    // It leaves the zeros that the buffers start with, and the one that is not zero is in the last piece.
    const read = async (start, count, into) => {
      if (at >= start && at < start + count) into[at - start] = 9;
      return Math.min(count, length - start);
    };
    const u = { name: 'u', dtype: 'uint8', shape: [length], access: 'random', heldBytes: 0, read };
    const text = 'i = argmax(u); both = [i + 1, count(u == 0)]; places = nonzero(u)';
    const options = { results: ['i', 'both', 'places'] };
    expect(await withJob(context(), text, { u }, options, collect)).toMatchObject({
      i: { values: [at], int64: true },
      both: { values: [at + 1, length - 1], int64: true },
      places: { values: [at], int64: true },
    });
  });

  test('sums integers past 32 bits exactly', async () => {
    const big = onDisk(
      'big',
      arrayOf('int32', [1000], (i) => 2e9 + i),
    );
    expect(await streamed(context(), 'sum(big)', { big }, small)).toMatchObject({
      values: [2e12 + 499_500],
      int64: true,
    });
  });

  test('is open to programs, which may stop it', async () => {
    const data = new Float32Array(3e6).fill(2);
    const x = await openArray(new Blob([encodeNpy({ data, shape: [data.length] })]));
    const before = context().stats().liveBytes;
    const blocks = [];
    for await (const rows of streamFormula(context(), 'x * k / mean(x)', { x, k: 3 }))
      blocks.push(rows);
    expect(blocks.map(({ start }) => start)).toEqual([0, 2 ** 20, 2 ** 21]);
    expect(blocks[2]).toMatchObject({
      name: '',
      wholeShape: [3e6],
      dtype: 'float32',
      int64: false,
    });
    expect(blocks.every((rows) => rows.data.every((value) => value === 3))).toBe(true);

    for await (const { start } of streamFormula(context(), 'x + 1', { x })) if (start === 0) break;
    const stop = new AbortController();
    const options = { signal: stop.signal, onProgress: () => stop.abort(new Error('enough')) };
    await expect(streamFormula(context(), 'sum(x)', { x }, options).next()).rejects.toThrow(
      'enough',
    );
    expect(context().stats().liveBytes).toBe(before);
    expect(await codeOf(() => streamFormula(context(), 'x', { x }, { limit: 1 }).next())).toBe(
      'shape',
    );
    expect(
      await codeOf(() => streamFormula(context(), 'x', { x }, { results: ['y'] }).next()),
    ).toBe('formula');
  });
});
