// What test/fixtures/numpy/complex.py cannot record: storage, assignment, loops and errors.
import { createContext } from 'lanework';
import { expect, onTestFinished, test } from 'vitest';
import { methods } from '../../src/operations/index.js';
import { codeOf, onEachBackend } from '../support/contexts.js';

onEachBackend('complex arrays', (get, backend) => {
  const pairs = (data, shape?) => get().tensor(data, shape, 'complex64');

  test('are stored and read as pairs, flat or nested', async () => {
    const nested = [
      [1, 2],
      [3, -4],
    ];
    for (const z of [
      pairs(nested),
      pairs(nested.flat()),
      pairs(Float64Array.from(nested.flat()), [2]),
    ]) {
      expect([String(z), z.size, z.ndim]).toEqual(['Tensor complex64 [2]', 2, 1]);
      expect(await z.read()).toEqual(Float32Array.of(1, 2, 3, -4));
      expect(await z.toArray()).toEqual(nested);
      expect(await z.sum().toArray()).toEqual([4, -2]);
      expect((await z.toNdarray()).shape).toEqual([2, 2]);
    }
  });

  test('are written, mapped, computed and disposed as other tensors are', async () => {
    // In a context of its own, where no other test's tensors are collected meanwhile.
    const cx = await createContext({ backend, threads: 1 });
    onTestFinished(() => cx.dispose());
    const z = cx.zeros([2], 'complex64');
    z.write([1, 2, 3, 4]);
    await z.map((view) => void (view[3] = 0));
    const kept = await z.compact(z.imag().gt(0)).conj().compute();
    expect([String(kept), await kept.toArray()]).toEqual(['Tensor complex64 [1]', [[1, -2]]]);
    expect(cx.stats().liveBytes).toBe(24);
    for (const tensor of [z, kept]) tensor.dispose();
    expect(cx.stats().liveBytes).toBe(0);
    expect(await codeOf(() => z.abs())).toBe('disposed');
  });

  test('are assigned whole, through views and by part, from their own old values', async () => {
    const z = pairs([1, 2, 3, 4, 5, 6]);
    const turn = get().formula('z * 1j', { z });
    expect(z.explain(turn).kernels).toHaveLength(1);
    z.assign(turn);
    expect([...(await z.read())]).toEqual([-2, 1, -4, 3, -6, 5]);
    z.slice('1:').assign(z.slice(':-1'));
    z.slice(0).assign(9);
    z.imag().assign(z.real().flip());
    expect([...(await z.read())]).toEqual([9, -4, -2, -2, -4, 9]);
  });

  test('keep the sign of a zero on the branch cut', async () => {
    expect([...(await pairs([-4, 0, -4, -0]).sqrt().imag().read())]).toEqual([2, -2]);
  });

  test('divide by zero, and meet infinities, as NumPy does', async () => {
    expect([
      ...(await pairs([1, -2, 0, 0])
        .div(pairs([0, 0]))
        .read()),
    ]).toEqual([Infinity, -Infinity, NaN, NaN]);
    const z = pairs([Infinity, NaN, -Infinity, 1, 1, Infinity]);
    expect([...(await z.abs().read())]).toEqual([Infinity, Infinity, Infinity]);
    expect([...(await z.slice('1:').sqrt().read())]).toEqual([0, Infinity, Infinity, Infinity]);
  });

  test('a long product and its scan stay on the unit circle', async () => {
    const steps = get().formula('exp(2j * pi * full(4000, 1 / 1000))');
    const expectNear = (actual, expected) =>
      actual.forEach((x, i) => expect(x).toBeCloseTo(expected[i], 3));
    expectNear(await steps.prod().read(), [1, 0]);
    expectNear(await steps.cumprod().take([249, 2499, 3999]).read(), [0, 1, -1, 0, 1, 0]);
  });

  test("a loop's state becomes complex, and the loop is one kernel", async () => {
    const c = pairs([0, 1, 1, 0, -2, 0.1, 0.3, 0.6]);
    const { z, count } = get().loop(
      { z: 0, count: 0 },
      (s) => ({ z: s.z.square().add(c), count: s.count.add(1) }),
      { times: 50, while: (s) => s.z.abs().le(2) },
    );
    expect([...(await count.read())]).toEqual([50, 3, 1, 15]);
    expect([z.dtype, await z.slice(':2').toArray()]).toEqual([
      'complex64',
      [
        [-1, 1],
        [5, 0],
      ],
    ]);
    expect(count.explain().kernels).toHaveLength(1);
  });

  test('a replayed loop and a recurrence take them too', async () => {
    const x = pairs([1, 0, 0, 1, 2, 0]);
    const { y } = get().accumulate({ y: 1 }, ({ y }, { x }) => ({ y: y.mul(x) }), { over: { x } });
    expect([...(await y.read())].map((part) => part + 0)).toEqual([1, 0, 0, 1, 0, 2]);
    const { s } = get().loop({ s: x }, ({ s }) => ({ s: s.cumsum() }), { times: 2 });
    expect([...(await s.read())]).toEqual([1, 0, 2, 1, 5, 2]);
  });

  test('a shader takes one as an array of vec2f', async () => {
    const wgsl = `@group(0) @binding(0) var<storage, read_write> z: array<vec2f>;
      @compute @workgroup_size(1) fn main(@builtin(global_invocation_id) id: vec3u) {
        z[id.x] = vec2f(-z[id.x].y, z[id.x].x);
      }`;
    const turn = await get().kernel({ wgsl, equivalent: { z: '1j * z' } });
    const z = pairs([1, 2, 3, 4]);
    turn.run({ z });
    expect([...(await z.read())]).toEqual([-2, 1, -4, 3]);
  });

  test('complex128 runs on the CPU only', async () => {
    const third = get().zeros([], 'complex128').add(get().formula('1j / 3'));
    if (backend === 'cpu') expect(await third.read()).toEqual(Float64Array.of(0, 1 / 3));
    else expect(await codeOf(() => third.read())).toBe('dtype');
  });

  test.each([
    'z < 1',
    'maximum(x, z)',
    'max(z)',
    'argmin(z)',
    'sort(z)',
    'topk(z, 1)',
    'median(z)',
    'unique(z)',
    'clip(x, z)',
    'cummax(z)',
    'searchsorted(x, z)',
    "scatter(z, [0], 1, op='max')",
  ])('%s is refused, since they have no order', (text) => {
    const bindings = { z: pairs([1, 2, 3, 4]), x: get().tensor([1, 2]) };
    expect(() => get().formula(text, bindings)).toThrow(
      expect.objectContaining({ code: 'dtype', message: expect.stringContaining('have no order') }),
    );
  });

  test.each<[string, (z, x, cx) => unknown]>([
    ['item', (z) => z.slice(0).item()],
    ['a cast to a real dtype', (z) => z.astype('float32')],
    ['an assignment to a real tensor', (z, x) => x.assign(z)],
    ['a scatter into a real array', (z, x) => x.scatter([0, 1], z)],
    ['a real constant array', (z, x, cx) => cx.fullLike(x, z)],
    ['an index', (z, x) => x.take(z)],
    ['a subscript', (z, x, cx) => cx.formula('x[z]', { x, z })],
    ['a mask', (z, x) => x.compact(z)],
    ['weights', (z, x) => x.average({ weights: z })],
    ['a part', (z, x, cx) => cx.complex(z, x)],
    ['pixels', (z) => z.reshape([1, 2]).toImageData()],
    ["a loop's condition", (z, x, cx) => cx.loop({ z }, (s) => s, { times: 1, while: (s) => s.z })],
    ['a lazy table', (z, x, cx) => cx.lazy(2, 'complex64', () => z)],
    [
      'a sparse product',
      (z, x, cx) => cx.csr({ shape: [1, 2], indptr: [0, 1], indices: [0], data: [1] }).matmul(z),
    ],
  ])('%s is a dtype error, and drops no imaginary part', async (_, misuse) => {
    expect(await codeOf(() => misuse(pairs([1, 2, 3, 4]), get().tensor([1, 2]), get()))).toBe(
      'dtype',
    );
  });

  test('data that is not pairs is refused', async () => {
    for (const [data, shape] of [[[1, 2, 3]], [[[1, 2, 3]]], [[1, 2], [2]], [5]])
      expect(() => pairs(data, shape)).toThrow('[re, im] pairs');
  });

  test('every operation either takes one or names the cause', () => {
    const z = pairs([1, 2, 3, 4, 5, 6, 7, 8], [2, 2]);
    for (const [name, { operands }] of Object.entries(methods)) {
      if (operands.length === 0) continue;
      try {
        const result = z[name](...operands.slice(1).map(() => z));
        for (const each of result.shape ? [result] : Object.values(result)) each.explain();
      } catch (error) {
        expect(`${name}: ${error.code}`, error.message).toMatch(/: (dtype|shape)$/);
        expect(error.message, name).not.toContain('A cast');
      }
    }
  });
});
