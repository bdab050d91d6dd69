// The rules of docs/numerics.md, in its order.
import { describe, expect, test } from 'vitest';
import { expectCall, outcomeOf } from '../oracle/calls.js';
import { expectData, expectResult, upload, withTensors } from '../oracle/compare.js';
import { oracle } from '../oracle/index.js';
import { allDTypes, fill, isFloat, isPlain, limits, plain } from '../oracle/plain.js';
import { dtypesOn, Random } from '../oracle/sampling.js';
import { codeOf, onEachBackend } from '../support/contexts.js';
import { promisedAccuracy } from './accuracy.js';

onEachBackend('numerics', (get, backend) => {
  const dtypes = dtypesOn(backend);
  const tensor = (dtype, values, shape?) => upload(get(), plain(dtype, values, shape));
  const values = async (expr) => Array.from(await expr.read());

  /** Reads every `[name, ...args]` at once, with `x` and `y` standing for their tensors. */
  const expectCalls = (x, y, callsOn) =>
    withTensors(get(), [x, y], async (...tensors) => {
      const results = await get().read(
        callsOn(...tensors).map(([name, receiver, ...rest]) => receiver[name](...rest)),
      );
      callsOn(x, y).forEach(([name, ...args], i) => {
        const label = `${name}(${args.map((arg) => arg.dtype ?? arg)})`;
        expectData(results[i], oracle[name](...args), {}, label);
      });
    });

  describe('integers', () => {
    test.each(['int32', 'uint32'])(
      '%s arithmetic is exact over the whole range, and wraps',
      (dtype) => {
        const random = new Random();
        const edges = [...limits[dtype], 0, 1, -1, 31, 32, 2 ** 24 + 1];
        const operand = () =>
          random.sprinkle(
            fill(dtype, [20_001], () => (random.bits() | 0) >> random.integer(0, 31)),
            4000,
            edges,
          );
        const names =
          'add sub mul floorDiv mod pow shl shr and or xor minimum maximum lt ge eq'.split(' ');
        return expectCalls(operand(), operand(), (x, y) => names.map((name) => [name, x, y]));
      },
    );

    test.each(['int32', 'uint32'])('%s division by a constant is exact', async (dtype) => {
      const random = new Random();
      const x = random.sprinkle(random.wide(dtype, [5001]), 50, [...limits[dtype], 0, 16_777_217]);
      const divisors = [
        0,
        1,
        2,
        3,
        7,
        256,
        641,
        2 ** 31 - 1,
        ...(dtype === 'int32' ? [-1, -2, -7, -(2 ** 31)] : [2 ** 31, 2 ** 32 - 1]),
      ];
      for (const by of divisors)
        await expectCalls(x, x, (a) => [
          ['floorDiv', a, by],
          ['mod', a, by],
        ]);
    });

    test('a shift by a constant of 32 or more leaves only the sign', async () => {
      const x = plain('int32', [1, -1, 2 ** 31 - 1, -(2 ** 31), 12_345]);
      for (const by of [0, 1, 31, 32, 33, 256, -1])
        await expectCalls(x, x, (a) => [
          ['shl', a, by],
          ['shr', a, by],
        ]);
    });

    test('an index past 2^24 is exact', async () => {
      const at = 2 ** 24 + 1;
      const positions = get().arange(at + 4);
      expect(await positions.sub(at).abs().argmin().item()).toBe(at);
    });

    test('isclose tells apart integers that float32 cannot', () =>
      expectCall(get(), 'isclose', [
        plain('int32', [16_777_217, 2 ** 31 - 1, 5]),
        plain('int32', [16_777_216, 2 ** 31 - 2, 5]),
        { rtol: 0, atol: 0 },
      ]));

    test('a negative constant exponent is refused', async () => {
      expect(await codeOf(() => tensor('int32', [2]).pow(-1))).toBe('dtype');
    });
  });

  describe('promotion', () => {
    test.each(['add', 'div', 'minimum', 'xor', 'lt', 'atan2'])(
      '%s of every pair of dtypes',
      async (name) => {
        for (const [left, right] of dtypes.flatMap((a) => dtypes.map((b) => [a, b]))) {
          const expected = outcomeOf(name, [plain(left, [1]), plain(right, [1])]);
          const build = () => tensor(left, [1])[name](tensor(right, [1]));
          if (isPlain(expected)) expect(build().dtype, `${left}, ${right}`).toBe(expected.dtype);
          else expect(await codeOf(build), `${left}, ${right}`).toBe(expected.code);
        }
      },
    );

    test.each(dtypes)('a number takes the dtype of %s, and a fraction makes a float', (dtype) => {
      for (const number of [2, 0.5, NaN, Infinity]) {
        expect(tensor(dtype, [1]).mul(number).dtype).toBe(
          oracle.mul(plain(dtype, [1]), number).dtype,
        );
      }
    });

    test('a number is rounded to float32 before it is compared with float32', async () => {
      expect(await values(tensor('float32', [0.1, 0.2]).eq(0.1))).toEqual([1, 0]);
    });

    test.each(['int32', 'uint32', 'uint8'])(
      'a whole number that %s cannot hold compares exactly',
      async (dtype) => {
        const x = plain(dtype, [...limits[dtype], 0, 1]);
        for (const number of [-1, 256, 2 ** 31, 2 ** 32, -(2 ** 31) - 1, 1e20]) {
          await expectCalls(x, x, (a) => ['lt', 'ge', 'eq', 'ne'].map((name) => [name, a, number]));
        }
      },
    );

    test('a whole number that does not fit is refused in arithmetic', async () => {
      expect(await codeOf(() => tensor('int32', [1]).add(2 ** 31))).toBe('dtype');
      expect(await codeOf(() => tensor('uint32', [1]).mul(-1))).toBe('dtype');
    });

    test('int32 and uint32 compare exactly', () =>
      expectCalls(
        plain('int32', [-1, -1, 2 ** 31 - 1, -(2 ** 31), 16_777_217, 5]),
        plain('uint32', [2 ** 32 - 1, 0, 2 ** 31, 2 ** 31, 16_777_216, 5]),
        (x, y) =>
          ['lt', 'le', 'gt', 'ge', 'eq', 'ne'].flatMap((name) => [
            [name, x, y],
            [name, y, x],
          ]),
      ));

    test('narrow integers widen in arithmetic, and assign casts them back', async () => {
      const x = tensor('uint8', [200, 255, 0]);
      await expectResult(x.add(100), plain('int32', [300, 355, 100]));
      x.assign(x.add(100));
      expect(await values(x)).toEqual([44, 99, 100]);
      x.assign(x.mul(2.6).sub(150));
      expect(await values(x)).toEqual([0, 107, 110]);
    });

    test.each(allDTypes.filter((dtype) => dtype !== 'float64'))('%s is stored packed', (dtype) => {
      const before = get().stats().liveBytes;
      const x = get().zeros([4096], dtype);
      expect(get().stats().liveBytes - before).toBe(fill(dtype, [4096], () => 0).data.byteLength);
      x.dispose();
    });

    test('float64 is computed in full on the CPU, and refused when the GPU is demanded', async () => {
      const read = () =>
        tensor('float32', [1])
          .astype('float64')
          .add(2 ** -40)
          .item();
      if (backend === 'gpu') expect(await codeOf(read)).toBe('dtype');
      else expect(await read()).toBe(1 + 2 ** -40);
    });
  });

  describe('casts', () => {
    test.each(dtypes)('%s to every dtype', (dtype) => {
      const random = new Random();
      const bounds = Object.values(limits).flatMap((pair) =>
        pair.flatMap((bound) => [-128, -1, -0.5, 0, 0.5, 1].map((by) => bound + by)),
      );
      const edges = [...bounds, NaN, Infinity, -Infinity, -0, 2 ** 24 + 1, 2 ** 31 + 129];
      const x =
        dtype === 'bool'
          ? random.mask([1001], 0.5)
          : random.sprinkle(random.wide(dtype, [1001]), 900, edges);
      return expectCalls(x, x, (a) => dtypes.map((to) => ['astype', a, to]));
    });

    test('a cast takes effect in the middle of a fused expression', async () => {
      const x = tensor('int32', [300, -1, 16_777_217]);
      expect(await values(x.astype('uint8').add(1))).toEqual([45, 256, 2]);
      expect(await values(x.astype('int8').lt(0))).toEqual([0, 1, 0]);
      expect(await values(x.astype('float32').astype('int32'))).toEqual([300, -1, 16_777_216]);
      expect(await values(x.astype('uint8').not().astype('int32'))).toEqual([211, 0, 254]);
    });
  });

  describe('overflow', () => {
    test.each([
      ['int32', [2 ** 31 - 1, 1]],
      ['int32', [-(2 ** 31), -1]],
      ['int32', [2 ** 30, 2 ** 30, 2 ** 30, 2 ** 30]],
      ['uint32', [2 ** 32 - 1, 1]],
    ])('the %s sum of %j is an error that suggests float64', (dtype, addends) =>
      expect(tensor(dtype, addends).sum().item()).rejects.toMatchObject({
        code: 'overflow',
        message: expect.stringContaining('float64'),
      }),
    );

    test('a sum at the very limit is exact', async () => {
      expect(
        await tensor('int32', [2 ** 31 - 2, 5, -4])
          .sum()
          .item(),
      ).toBe(2 ** 31 - 1);
      expect(
        await tensor('int32', [-1, 1 - 2 ** 31])
          .sum()
          .item(),
      ).toBe(-(2 ** 31));
      expect(
        await tensor('uint32', [2 ** 31, 2 ** 31 - 1])
          .sum()
          .item(),
      ).toBe(2 ** 32 - 1);
    });

    test('one overflowing row, or a sum of narrow integers, is an error too', async () => {
      await expectCall(get(), 'sum', [plain('int32', [1, 2, 2 ** 31 - 1, 1], [2, 2]), { axis: 1 }]);
      await expectCall(get(), 'sum', [fill('uint16', [40_000], () => 65_535)]);
    });

    test('an assign that overflows changes nothing, and rejects the next finish', async () => {
      const total = tensor('int32', [7, 7]);
      total.assign(tensor('int32', [1, 2, 2 ** 31 - 1, 1], [2, 2]).sum({ axis: 1 }));
      expect(await codeOf(() => get().finish())).toBe('overflow');
      expect(await values(total)).toEqual([7, 7]);
    });

    test('mean never overflows an integer', () =>
      expectCall(get(), 'mean', [fill('int32', [1000], (i) => 2 ** 31 - 1 - i)], { ulps: 4 }));
  });

  describe('indices', () => {
    test.each([[3], [-4], [2 ** 31 - 1], [-(2 ** 31)]])(
      'index %i of 3 is an error unless wrapped or clipped',
      async (index) => {
        const [x, indices] = [plain('float32', [10, 20, 30]), plain('int32', [0, index])];
        for (const mode of ['raise', 'wrap', 'clip']) {
          await expectCall(get(), 'take', [x, indices, { mode }]);
          await expectCall(get(), 'scatter', [x, indices, 5, { mode }]);
        }
      },
    );

    test('a large uint32 index is not taken for a negative one', async () => {
      for (const mode of ['raise', 'wrap', 'clip']) {
        await expectCall(get(), 'take', [
          plain('int32', [1, 2, 3, 4, 5, 6, 7]),
          plain('uint32', [2 ** 32 - 2]),
          { mode },
        ]);
      }
    });

    test('float indices are refused', async () => {
      expect(await codeOf(() => tensor('float32', [1, 2]).take(tensor('float32', [0.5])))).toBe(
        'dtype',
      );
    });

    test('an assign with a bad index changes nothing, and later work runs', async () => {
      const x = tensor('float32', [1, 2, 3]);
      x.assign(tensor('float32', [7, 8, 9]).take(tensor('int32', [0, 5, 1])));
      expect(await codeOf(() => x.read())).toBe('index');
      expect(await values(x)).toEqual([1, 2, 3]);
    });
  });

  describe('NaN', () => {
    test('is not simplified away', async () => {
      const x = tensor('float32', [NaN, Infinity, 1]);
      const results = await get().read([
        x.mul(0),
        x.sub(x),
        x.eq(x),
        x.ne(x),
        x.lt(1).not(),
        x.maximum(Infinity),
        x.minimum(NaN),
      ]);
      expect(results.map((result) => Array.from(result))).toEqual([
        [NaN, NaN, 0],
        [NaN, NaN, 0],
        [0, 1, 1],
        [1, 0, 0],
        [1, 1, 1],
        [NaN, Infinity, Infinity],
        [NaN, NaN, NaN],
      ]);
    });

    test('is the argmin, and the nan forms skip it', async () => {
      const x = tensor('float32', [3, NaN, 1]);
      expect([await x.argmin().item(), await x.nanargmin().item()]).toEqual([1, 2]);
      expect(await tensor('float32', [NaN, Infinity, NaN]).nanargmin().item()).toBe(1);
    });

    test.each([
      'nansum',
      'nanprod',
      'nanmean',
      'nanvar',
      'nanmin',
      'nanmax',
      'nanargmin',
      'nanargmax',
    ])('%s of a row of nothing else', (name) =>
      expectCall(get(), name, [plain('float32', [NaN, NaN, 2, NaN], [2, 2]), { axis: 1 }], {
        ulps: 4,
      }),
    );
  });

  describe('empty shapes', () => {
    const names =
      'sum prod mean var min argmax nanmin all any count norm cumsum cummax sort argsort'.split(
        ' ',
      );
    test.each(names)('%s along an empty axis and across one', async (name) => {
      for (const axis of [0, 1])
        await expectCall(get(), name, [plain('float32', [], [0, 3]), { axis }]);
    });

    test('elementwise work, views, indexing and joins', async () => {
      const [none, row, noIndices] = [
        plain('float32', [], [0, 3]),
        plain('float32', [1, 2, 3], [1, 3]),
        plain('int32', []),
      ];
      for (const [name, ...args] of [
        ['add', none, row],
        ['exp', none],
        ['transpose', none],
        ['reshape', none, [3, 0, 5]],
        ['concat', [none, row, none]],
        ['stack', [none, none]],
        ['take', row, noIndices],
        ['take', none, noIndices, { axis: 0 }],
        ['take', none, plain('int32', [0])],
        ['lookup', plain('float32', [1]), none],
        ['compact', none, plain('bool', [])],
        ['compact', plain('float32', [], [2, 0]), plain('bool', [1, 1])],
        ['nonzero', none],
        ['unique', none],
        ['scatter', row, noIndices, 1],
        ['bincount', noIndices],
        ['histogram', none, { bins: 2, range: [0, 1] }],
        ['searchsorted', plain('float32', []), row],
        ['sqdist', none, row],
        ['nearest', none, row],
        ['nearest', row, none],
        ['allclose', none, none],
      ]) {
        await expectCall(get(), name, args);
      }
    });
  });

  describe('float sums', () => {
    test('10,000,000 copies of 5.5 sum to 55,000,000', () =>
      withTensors(get(), [fill('float32', [10_000_000], () => 5.5)], async (x) => {
        expect(await x.sum().item()).toBe(55_000_000);
      }));

    test.each([
      ['sum', [1_000_003], 0],
      ['sum', [300_001, 3], 0],
      ['sum', [3, 300_001], 1],
      ['sum', [20_001, 70], 0],
      ['mean', [1_000_003], 0],
      ['cumsum', [100_001, 3], 0],
      ['cumsum', [20_001, 40], 0],
    ])('%s of %j along axis %i does not drift', (name, shape, axis) =>
      expectCall(get(), name, [fill('float32', shape, () => 0.1), { axis }], { relative: 1e-5 }),
    );

    test.each(dtypes.filter(isFloat))('%s var stays accurate far from zero', async (dtype) => {
      const [centre, relative] = dtype === 'float32' ? [1e6, 1e-4] : [1e13, 1e-9];
      const random = new Random();
      for (const [shape, axis] of [
        [[100_000], 0],
        [[5000, 3], 0],
        [[300, 7], 1],
      ]) {
        await expectCall(
          get(),
          'var',
          [random.reals(dtype, shape, centre - 1, centre + 1), { axis }],
          { relative },
        );
      }
    });

    test('var of large integers is not lost to their rounding', () =>
      expectCall(get(), 'var', [fill('int32', [100], (i) => 2_000_000_000 + i)], {
        relative: 1e-5,
      }));
  });

  test.each([
    ['tanh', 1000, 1],
    ['tanh', -1000, -1],
    ['exp', 0, 1],
    ['log', 1, 0],
    ['log', 0, -Infinity],
    ['sqrt', -1, NaN],
    ['cos', 0, 1],
  ])('%s(%d) is exactly %d', async (name, x, expected) => {
    expect(await tensor('float32', [x])[name]().item()).toBe(expected);
  });

  test.each([
    ['pow', 'float32', -2, 3, -8],
    ['mod', 'float32', 6, 6, 0],
    ['div', 'float32', 1, 0, Infinity],
    ['floorDiv', 'uint32', 16_777_217, 1, 16_777_217],
    ['floorDiv', 'int32', -7, 2, -4],
    ['floorDiv', 'float32', -7, 2, -4],
  ])('%s of %s %d and %d is exactly %d', async (name, dtype, a, b, expected) => {
    for (const operand of [b, tensor(dtype, [b])]) {
      const result = tensor(dtype, [a])[name](operand);
      expect(await result.item()).toBe(expected);
    }
  });

  test('dividing by a constant is as accurate as dividing by data', async () => {
    const x = new Random().wide('float32', [1001]);
    for (const by of [3, 0.1, 2 ** 127, 2 ** -126, 0, -0, Infinity]) {
      await expectCall(get(), 'div', [x, by], promisedAccuracy(backend));
    }
  });

  test('copies, gathers and sorts keep subnormals and the sign of zero', async () => {
    const x = plain('float32', [2 ** -149, 0, -(2 ** -149), -0, 2 ** -130, 0, 2 ** -148]);
    for (const [name, ...args] of [
      ['flip', x],
      ['concat', [x, x]],
      ['take', x, plain('int32', [4, 3, 0])],
      ['sort', x],
      ['argsort', x],
      ['argmax', x],
    ]) {
      await expectCall(get(), name, args, { signedZero: true });
    }
  });
});
