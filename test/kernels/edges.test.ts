// roll, pad and tile inside each kind of reader, at sizes where the CPU loads whole vectors between
// the edges and a GPU reads through windows.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { expectResult, withTensors } from '../oracle/compare.js';
import { oracle } from '../oracle/index.js';
import { at, range, tabulate } from '../oracle/plain.js';
import { dtypesOn, forAll, Random } from '../oracle/sampling.js';
import { onEachPlanner } from '../support/contexts.js';

const modes = ['constant', 'edge', 'reflect', 'symmetric', 'wrap'];

/** Walks back onto the axis one bounce at a time. */
function fold(i, n, mode) {
  if (i >= 0 && i < n) return i;
  if (mode === 'constant') return undefined;
  if (mode === 'edge' || n === 1) return i < 0 ? 0 : n - 1;
  if (mode === 'wrap') return fold(i < 0 ? i + n : i - n, n, mode);
  const twice = Number(mode === 'symmetric');
  return fold(i < 0 ? -i - twice : 2 * (n - 1) + twice - i, n, mode);
}

/** `shape` elements of `x`, from `starts` on. */
const shifted = (x, starts, mode, shape = x.shape) =>
  tabulate(x.dtype, shape, (index) => {
    const from = index.map((i, axis) => fold(i + starts[axis], x.shape[axis], mode));
    return from.includes(undefined) ? 0 : at(x, from);
  });

const rolled = (x, shifts) =>
  shifted(
    x,
    shifts.map((shift) => -shift),
    'wrap',
  );
const total = (terms) => terms.reduce((a, b) => oracle.add(a, b));

onEachPlanner('edges', (get, backend) => {
  const many = (count) => (backend === 'cpu' ? 5 * count : count);
  const dtype = fc.constantFrom(...dtypesOn(backend, ['float32', 'uint8', 'int16', 'float64']));
  const side = fc.constantFrom(1, 3, 33, 70, 131, 260);

  test('a padded array has any width on either side', () => {
    const width = fc.constantFrom(0, 1, 2, 17, 150);
    const drawn = {
      dtype,
      cols: side,
      mode: fc.constantFrom(...modes),
      widths: fc.tuple(width, width),
    };
    return forAll(many(12), drawn, ({ random, dtype, cols, mode, widths }) => {
      const x = random.small(dtype, [5, cols], 99);
      const expected = shifted(x, [-2, -widths[0]], mode, [14, widths[0] + cols + widths[1]]);
      return withTensors(get(), [x], (t) =>
        expectResult(t.pad([[2, 7], widths], { mode }), expected),
      );
    });
  });

  test('a sum of rolls is one kernel, in place too', () => {
    const shift = fc.oneof(
      { arbitrary: fc.integer({ min: -2, max: 2 }), weight: 9 },
      fc.integer({ min: -300, max: 300 }),
    );
    const shifts = fc.array(fc.tuple(shift, shift), { minLength: 4, maxLength: 6 });
    return forAll(
      many(8),
      { dtype, cols: side, planes: fc.constantFrom(1, 2), shifts },
      ({ random, dtype, cols, planes, shifts }) => {
        const x = random.small(dtype, [planes, 67, cols]);
        const expected = total(shifts.map((by) => rolled(x, [0, ...by])));
        return withTensors(get(), [x], async (t) => {
          const sum = shifts.map((by) => t.roll(by, { axis: [1, 2] })).reduce((a, b) => a.add(b));
          await expectResult(sum, expected);
          expect(t.explain(sum).kernels).toHaveLength(1);
          t.assign(sum);
          await expectResult(t, oracle.astype(expected, dtype));
        });
      },
    );
  });

  // With two modes, the reads of one array disagree at its edges, and must not share a window.
  test.each([...modes.map((mode) => [mode, mode]), ['edge', 'wrap']])(
    'a stencil reads %s and %s padding',
    (...pair) => {
      const x = new Random().small('float32', [70, 131]);
      const taps = [
        [0, 1],
        [1, 0],
        [1, 1],
        [1, 3],
        [2, 1],
        [3, 3],
      ];
      const expected = total(taps.map(([i, j], tap) => shifted(x, [i - 1, j - 1], pair[tap % 2])));
      return withTensors(get(), [x], (t) => {
        const terms = taps.map(([i, j], tap) =>
          t.pad([1, 2], { mode: pair[tap % 2] }).slice([i, i + 70], [j, j + 131]),
        );
        return expectResult(
          terms.reduce((a, b) => a.add(b)),
          expected,
        );
      });
    },
  );

  test('a read that runs on into the next row is not taken for a wrapped one', () => {
    const x = new Random().small('float32', [71, 64]);
    const top = oracle.slice(x, [0, 70]);
    const ahead = oracle.reshape(oracle.slice(oracle.reshape(x, [-1]), [1, 1 + 70 * 64]), [70, 64]);
    const expected = total([top, rolled(top, [0, 1]), rolled(top, [0, 2]), ahead]);
    const text =
      't = x[:70]; t + roll(t, 1, 1) + roll(t, 2, 1) + ravel(x)[1:1 + 70 * 64].reshape((70, 64))';
    return withTensors(get(), [x], (x) => expectResult(get().formula(text, { x }), expected));
  });

  test.each([
    ['sum', (y) => y.sum({ axis: 1 }), (y) => oracle.sum(y, { axis: 1 })],
    ['sum down columns', (y) => y.sum({ axis: 0 }), (y) => oracle.sum(y, { axis: 0 })],
    ['argmax', (y) => y.argmax(), (y) => oracle.argmax(y)],
    ['cumsum', (y) => y.cumsum({ axis: 1 }), (y) => oracle.cumsum(y, { axis: 1 })],
    ['product', (y) => y.T.matmul(y), (y) => oracle.matmul(oracle.transpose(y), y)],
    ['compaction', (y) => y.compact(y.gt(2)), (y) => oracle.compact(y, oracle.gt(y, 2))],
    ['sort', (y) => y.sort(), (y) => oracle.sort(y)],
    [
      'flip',
      (y) => y.flip().slice('::3, ::2'),
      (y) => oracle.slice(oracle.flip(y), [null, null, 3], [null, null, 2]),
    ],
    ['reshape', (y) => y.reshape([150, 40]), (y) => oracle.reshape(y, [150, 40])],
    ['second roll', (y) => y.roll(-111, { axis: 1 }), (y) => rolled(y, [0, -111])],
    ['tile', (y) => y.tile([1, 3]), (y) => oracle.concat([y, y, y], { axis: 1 })],
    [
      'reflection',
      (y) => y.pad([[0], [40]], { mode: 'reflect' }),
      (y) => shifted(y, [0, -40], 'reflect', [20, 380]),
    ],
  ])('a %s reads through a roll', (_, ours, plain) => {
    const x = new Random().small('int32', [20, 300]);
    return withTensors(get(), [x], (t) =>
      expectResult(ours(t.roll([3, 77], { axis: [0, 1] })), plain(rolled(x, [3, 77]))),
    );
  });

  test('a loop rolls its state, and rolls a table by its round', () => {
    const x = new Random().small('int32', [100]);
    return withTensors(get(), [x], async (t) => {
      const { moved, sum } = get().loop(
        { moved: t, sum: 0 },
        (s, i) => ({ moved: s.moved.roll(3), sum: s.sum.add(t.roll(i.neg())).add(t.roll(1)) }),
        { times: 5 },
      );
      await expectResult(moved, rolled(x, [15]));
      await expectResult(sum, total(range(5).flatMap((i) => [rolled(x, [-i]), rolled(x, [1])])));
    });
  });

  test('a new shift or width compiles nothing', () =>
    withTensors(get(), [new Random().small('float32', [200])], async (t) => {
      const run = (by) => get().read([t.roll(by), t.pad([by % 9, 9], { mode: 'edge' })]);
      await run(1);
      const { compiles } = get().stats();
      for (const by of [3, 101, 199]) await run(by);
      expect(get().stats().compiles).toBe(compiles);
    }));
});
