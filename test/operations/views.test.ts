import fc from 'fast-check';
import ndarray from 'ndarray';
import { expect, test } from 'vitest';
import { expectCall } from '../oracle/calls.js';
import { expectResult, withTensors } from '../oracle/compare.js';
import { oracle } from '../oracle/index.js';
import { fill, plain, tabulate } from '../oracle/plain.js';
import { dtypesOn, forAll } from '../oracle/sampling.js';
import { codeOf, onEachBackend } from '../support/contexts.js';

const counting = (shape) => fill('int32', shape, (i) => i);

onEachBackend('views', (get, backend) => {
  test('slice clamps any start, stop and step as Python does', () => {
    const bound = fc.option(fc.integer({ min: -12, max: 12 }));
    const step = fc.constantFrom(null, 1, 2, 5, 100, -1, -2, -100);
    return forAll(
      150,
      { length: fc.nat(9), selector: fc.tuple(bound, bound, step) },
      ({ length, selector }) => expectCall(get(), 'slice', [counting([length]), selector]),
    );
  });

  test('slice takes NumPy text, an ellipsis and new axes', () => {
    const x = counting([3, 4, 5]);
    return withTensors(get(), [x], async (tensor) => {
      const expected = oracle.slice(x, [1], [null, null, -2]);
      await expectResult(tensor.slice('1:', '::-2'), expected);
      await expectResult(tensor.slice('1:, ::-2'), expected);
      await expectResult(tensor.slice('...', -1, null), oracle.slice(x, [], [], -1, null));
    });
  });

  test('a view copies nothing, and follows its tensor', () =>
    withTensors(get(), [counting([4, 6])], async (x) => {
      const before = get().stats();
      const view = x.reshape([2, 12]).T.flip({ axis: 0 }).slice([0, 2]).broadcastTo([1, 2, 2]);
      expect(get().stats()).toEqual(before);
      x.assign(x.neg());
      await expectResult(view, plain('int32', [-11, -23, -10, -22], [1, 2, 2]));
    }));

  test('a reshape that no strides can express still reads in row-major order', () => {
    const x = counting([6, 10]);
    const expected = oracle.slice(
      oracle.reshape(oracle.transpose(x), [4, 15]),
      [null, null, -1],
      [1, null, 2],
    );
    return withTensors(get(), [x], (tensor) =>
      expectResult(tensor.T.reshape([4, -1]).slice('::-1, 1::2'), expected),
    );
  });

  test('rank 8 works, and rank 9 is past the limit', async () => {
    const x = counting([2, 3, 2, 2, 3, 2, 2, 3]);
    await expectCall(get(), 'transpose', [x, [7, 0, 5, 2, 4, 1, 6, 3]]);
    await withTensors(get(), [x], async (tensor) =>
      expect(await codeOf(() => tensor.slice(null))).toBe('limit'),
    );
  });

  test.each([
    ['an index past the end', 'index', (x) => x.slice(2)],
    ['too many indices', 'shape', (x) => x.slice(0, 0, 0)],
    ['a repeated axis', 'shape', (x) => x.transpose([0, 0])],
    ['a reshape to another size', 'shape', (x) => x.reshape([4, -1])],
    ['two unknown lengths', 'shape', (x) => x.reshape([-1, -1])],
    ['a broadcast that shrinks', 'shape', (x) => x.broadcastTo([1, 3])],
    ['operands that do not broadcast', 'shape', (x) => x.add(x.T)],
    ['an axis past the rank', 'shape', (x) => x.sum({ axis: 2 })],
    ['an axis reduced twice', 'shape', (x) => x.sum({ axis: [1, -1] })],
    ['a ragged concat', 'shape', (x) => get().concat([x, x.T])],
    ['to store more than 2^31 - 1 elements', 'limit', (x) => x.broadcastTo([2 ** 30, 2, 3]).read()],
    ['more than 2^40 elements', 'limit', (x) => x.broadcastTo([2 ** 30, 2 ** 8, 2, 3])],
  ])('refuses %s with code %s', (_, code, build) =>
    withTensors(get(), [counting([2, 3])], async (x) =>
      expect(await codeOf(() => build(x))).toBe(code),
    ),
  );

  test('reads any view made by the ndarray package', () => {
    const side = fc.integer({ min: 2, max: 7 });
    const step = fc.constantFrom(1, -1, 2, -2, 3);
    const dtype = fc.constantFrom(...dtypesOn(backend).filter((each) => each !== 'bool'));
    const arbitraries = {
      shape: fc.tuple(side, side, side),
      steps: fc.tuple(step, step, step),
      dtype,
      picks: fc.boolean(),
    };
    return forAll(60, arbitraries, async ({ shape, steps, dtype, picks, random }) => {
      const whole = ndarray(random.wide(dtype, shape).data, shape);
      const strided = whole
        .lo(1, 0, 1)
        .step(...steps)
        .transpose(...random.permutation(3));
      const view = picks ? strided.pick(null, 0, null) : strided;
      const tensor = get().tensor(view);
      await expectResult(
        tensor,
        tabulate(dtype, view.shape, (index) => view.get(...index)),
      );
      tensor.dispose();
    });
  });

  test('refuses an ndarray whose strides leave its data', async () => {
    const data = new Float32Array(6);
    expect(await codeOf(() => get().tensor(ndarray(data, [2, 3], [4, 1])))).toBe('shape');
    expect(await codeOf(() => get().tensor(ndarray(data, [3], [-1], 1)))).toBe('shape');
  });

  test('toNdarray gives a real ndarray', () =>
    withTensors(get(), [counting([2, 3])], async (x) => {
      const result = await x.T.mul(10).toNdarray();
      expect(result.shape).toEqual([3, 2]);
      expect(result.dtype).toBe('int32');
      expect([result.get(2, 0), result.pick(1, null).get(1), result.step(-1, 1).get(0, 1)]).toEqual(
        [20, 40, 50],
      );
    }));
});
